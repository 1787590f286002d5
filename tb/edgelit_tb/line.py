"""An open-drain wire, in the two forms in which a design may show it."""

import math
from typing import Any

import cocotb

from .clock import now_ns, sleep
from .signals import level_of, reaches

#: In nanoseconds. A wire that is still low this long after the bench let go is being held.
_LONGEST_RISE = 1000


class OpenDrain:
    """Drives `pin` high unless the bench or the design's `pull` output holds the wire low."""

    def __init__(self, pin: Any, pull: Any = None, level: int = 1) -> None:
        self.pin = pin
        self.pull = pull
        #: When the design last moved the wire, in nanoseconds.
        self.moved = -math.inf
        self._driven = level
        self._noise = 0
        self._pulled = False
        self._update()
        cocotb.start_soon(self._follow())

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

    async def rises(self, within: float) -> bool:
        """Wait until the wire, which the bench has let go, is high."""
        return bool(self.level) or await reaches(self.pin, 1, within, floating=1)

    async def is_held(self) -> bool:
        """Whether the design holds the wire low, now that the bench has let go."""
        return not self.level

    def _update(self) -> None:
        self.pin.value = self.level ^ self._noise

    async def _follow(self) -> None:
        while self.pull is not None:
            before, self._pulled = self.level, level_of(self.pull) == 1
            if self.level != before:
                self.moved = now_ns()
            self._update()
            await self.pull.value_change


class SharedWire(OpenDrain):
    """The HDL resolves the wire, which is `pin`. The bench has one of its drivers, `output`."""

    def __init__(self, pin: Any, output: Any, level: int = 1) -> None:
        self._output = output
        super().__init__(pin, None, level)

    @property
    def level(self) -> int:
        return self._driven and int(level_of(self.pin, floating=1) == 1)

    async def is_held(self) -> bool:
        return not await self.rises(within=_LONGEST_RISE)

    def _update(self) -> None:
        self._output.value = self._driven ^ self._noise
        self._written = now_ns()

    async def _follow(self) -> None:
        while True:
            await self.pin.value_change
            if now_ns() != self._written:
                self.moved = now_ns()


def open_drain(pin: Any, pull: Any, output: Any, level: int = 1) -> OpenDrain:
    """The wire at a design's input and its `pull`, or the one that is `pin` and has `output`."""
    if pull is not None and output is not None:
        raise TypeError(f"{pin._path}: give the design's pull-down or the bench's, but not both")
    return OpenDrain(pin, pull, level) if output is None else SharedWire(pin, output, level)
