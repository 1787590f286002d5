"""cocotb drivers, monitors and scoreboards for the chips. See docs/testbench.md."""

from .bench import Bench
from .chip import ChipBench
from .clock import CycleClock, now_ns
from .easyscale import EasyScaleDriver, EasyScaleMonitor, EasyScaleTiming
from .i2c import FAST_MODE, STANDARD_MODE, I2CController, I2CMonitor, I2CNack, I2CTiming
from .pwm import PwmDriver
from .scoreboard import ModelScoreboard
from .signals import Inverted
from .virtual import VirtualChip

__all__ = [
    "FAST_MODE",
    "STANDARD_MODE",
    "Bench",
    "ChipBench",
    "CycleClock",
    "EasyScaleDriver",
    "EasyScaleMonitor",
    "EasyScaleTiming",
    "I2CController",
    "I2CMonitor",
    "I2CNack",
    "I2CTiming",
    "Inverted",
    "ModelScoreboard",
    "PwmDriver",
    "VirtualChip",
    "now_ns",
]
