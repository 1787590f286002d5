"""A run as one HTML page that needs no network."""

from .recorder import ReportRecorder

__all__ = ["ReportRecorder"]
