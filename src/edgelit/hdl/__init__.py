"""A packaged chip on its board, as Verilog for a user's own bench."""

from .packaged import packaged_chip

__all__ = ["packaged_chip"]
