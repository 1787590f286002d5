"""Where timers get their ticks: a closed form in a chip, a driven input for a core alone.

Ticks are numbered from 1. A timer notes the number of its last tick, and asks for that one's cycle.
"""

from edgelit_rtl.spec import Timing
from edgelit_rtl.spec.timing import TICK_HZ

from .kernel import Signal
from .waves import NEVER


class Ticks:
    #: What a part must listen to, because `cycle_of` changes with it.
    nets: tuple[Signal, ...] = ()

    def count(self, cycle: int) -> int:
        """The ticks up to and including `cycle`, which is the present one or the one before."""
        raise NotImplementedError

    def cycle_of(self, number: int) -> int:
        """When that tick comes, as far as is known. For one that is past, any past cycle."""
        raise NotImplementedError


class RegularTicks(Ticks):
    """The timebase's: one every 4 µs."""

    def __init__(self, timing: Timing) -> None:
        self._clock_hz = timing.clock_hz

    def count(self, cycle: int) -> int:
        return max(cycle, 0) * TICK_HZ // self._clock_hz

    def cycle_of(self, number: int) -> int:
        return -(-number * self._clock_hz // TICK_HZ)


class EveryCycle(Ticks):
    """For a time that is too short or too exact for the timebase."""

    def count(self, cycle: int) -> int:
        return cycle

    def cycle_of(self, number: int) -> int:
        return number


class DrivenTicks(Ticks):
    """One in every cycle in which `tick` is 1."""

    def __init__(self, tick: Signal) -> None:
        self.nets = (tick,)
        self._tick = tick
        self._level = self._since = self._earlier = 0
        tick.watchers.append(self._moved)

    def _moved(self) -> None:
        now = self._tick.sim.cycle
        self._earlier = self.count(now - 1)
        self._level, self._since = self._tick.value, now

    def count(self, cycle: int) -> int:
        return self._earlier + self._level * (cycle + 1 - self._since)

    def cycle_of(self, number: int) -> int:
        if number <= self._earlier:
            return self._since - 1
        return self._since - 1 + number - self._earlier if self._level else NEVER
