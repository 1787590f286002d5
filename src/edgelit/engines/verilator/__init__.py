"""The RTL on Verilator, under a compiled loop."""

from .engine import VerilatorEngine

__all__ = ["VerilatorEngine"]
