"""cocotb drivers, monitors and scoreboards for the chips. See docs/guides/testbench.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .clock import CycleClock, now_ns
from .easyscale import EasyScaleDriver, EasyScaleMonitor, EasyScaleTiming
from .i2c import FAST_MODE, STANDARD_MODE, I2CController, I2CMonitor, I2CNack, I2CTiming
from .pwm import PwmDriver
from .signals import Inverted
from .virtual import VirtualChip

if TYPE_CHECKING:
    from .bench import Bench
    from .chip import ChipBench
    from .scoreboard import ModelScoreboard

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

# cocotb-bus's scoreboard imports Scapy, which takes longer than most tests of a `VirtualChip`.
_IMPORTED_WHEN_USED = {"Bench": ".bench", "ChipBench": ".chip", "ModelScoreboard": ".scoreboard"}


def __getattr__(name: str) -> Any:
    if name not in _IMPORTED_WHEN_USED:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_IMPORTED_WHEN_USED[name], __name__), name)
