"""Decode the chip's bus, and say which datasheet rules the traffic broke."""

from .checker import Checker

__all__ = ["Checker"]
