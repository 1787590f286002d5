"""Decode the chip's bus, and say which datasheet rules the traffic broke."""

from .checker import Checker
from .describe import describe_transfers

__all__ = ["Checker", "describe_transfers"]
