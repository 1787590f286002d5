"""Cycle-accurate models of four TI backlight chips. Start with `Board`."""

from .bench.board import Board
from .bench.easyscale import EasyScaleTiming
from .bench.i2c import BusTimeout, I2CRead, I2CWrite, Nack
from .bench.observer import Observer
from .bench.records import Finding, Frame, LedReading, Measurement, Transfer
from .errors import EdgelitError, InputError, MismatchError, ToolError

__all__ = [
    "Board",
    "BusTimeout",
    "EasyScaleTiming",
    "EdgelitError",
    "Finding",
    "Frame",
    "I2CRead",
    "I2CWrite",
    "InputError",
    "LedReading",
    "Measurement",
    "MismatchError",
    "Nack",
    "Observer",
    "ToolError",
    "Transfer",
]
