"""Cycle-accurate models of four TI backlight chips. Start with `Board`."""

import sys

from .base.errors import EdgelitError, InputError, MismatchError, ToolError
from .base.observer import Observer
from .base.records import Finding, Frame, LedReading, Measurement, Transfer
from .bench.board import Board
from .bench.easyscale_controller import EasyScaleTiming
from .bench.i2c_controller import BusTimeout, I2CRead, I2CWrite, Nack
from .moved import OldModules, moved_from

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

sys.meta_path.append(OldModules())
__getattr__ = moved_from(__name__)
