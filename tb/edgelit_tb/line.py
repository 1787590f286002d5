"""An open-drain wire, for a design that shows it as an input and a pull-low output."""

from typing import Any

import cocotb
from cocotb.triggers import ValueChange

from .clock import sleep


class OpenDrain:
    """Drives `pin` high unless the bench or the design's `pull` output holds the wire low."""

    def __init__(self, pin: Any, pull: Any = None, level: int = 1) -> None:
        self.pin = pin
        self.pull = pull
        self._driven = level
        self._noise = 0
        self._pulled = False
        self._update()
        if pull is not None:
            cocotb.start_soon(self._follow_pull())

    @property
    def level(self) -> int:
        """The level of the wire, without any spike."""
        return 0 if self._pulled else self._driven

    @property
    def value(self) -> int:
        """What the bench drives: 0, or 1 to let go. Assignable, like a cocotb signal's."""
        return self._driven

    @value.setter
    def value(self, level: int) -> None:
        if level != self._driven:
            self._driven = int(level)
            self._update()

    async def spike(self, ns: float) -> None:
        """Invert the wire for a moment, whoever drives it."""
        self._noise = 1
        self._update()
        await sleep(ns)
        self._noise = 0
        self._update()

    def _update(self) -> None:
        self.pin.value = self.level ^ self._noise

    async def _follow_pull(self) -> None:
        change = ValueChange(self.pull)
        while True:
            self._pulled = self.pull.value == 1
            self._update()
            await change
