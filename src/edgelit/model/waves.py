"""Lines described in closed form, so that a steady PWM costs nothing for each edge."""

from typing import NamedTuple, Protocol

#: Later than any cycle.
NEVER = 1 << 60


class Shape(Protocol):
    """The level of one line in every cycle."""

    def at(self, cycle: int) -> int: ...

    def next_edge(self, cycle: int) -> int:
        """The first later cycle in which the level may be another."""


class Wave(NamedTuple):
    """1 for `high` of every `period` cycles, from `phase`. Make one with `square`."""

    period: int
    phase: int
    high: int

    @property
    def steady(self) -> bool:
        return self.period == 1

    @property
    def low(self) -> int:
        return self.period - self.high

    def at(self, cycle: int) -> int:
        period, phase, high = self
        return 1 if (cycle - phase) % period < high else 0

    def next_edge(self, cycle: int) -> int:
        period, phase, high = self
        if period == 1:
            return NEVER
        into = (cycle - phase) % period
        return cycle - into + (high if into < high else period)

    def last_rise(self, cycle: int) -> int:
        """Of a wave that is not steady: its latest rise up to and including `cycle`."""
        return cycle - (cycle - self.phase) % self.period

    def last_edge(self, cycle: int) -> int:
        """Likewise, its latest rise or fall."""
        rise = self.last_rise(cycle)
        return rise if cycle < rise + self.high else rise + self.high

    def high_before(self, cycle: int) -> int:
        """A running count of the cycles at 1. Only differences have a meaning."""
        periods, into = divmod(cycle - self.phase, self.period)
        return periods * self.high + min(into, self.high)

    def delayed(self, cycles: int) -> "Wave":
        period, phase, high = self
        return self if period == 1 else Wave(period, (phase + cycles) % period, high)


LOW = Wave(1, 0, 0)
HIGH = Wave(1, 0, 1)
STEADY = (LOW, HIGH)


def square(period: int, rise: int, high: int) -> Wave:
    """The wave that rises in cycle `rise`. With no room for both levels it is `LOW` or `HIGH`."""
    return Wave(period, rise % period, high) if 0 < high < period else STEADY[high > 0]
