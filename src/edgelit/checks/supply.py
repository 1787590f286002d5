"""A supply that is there, but too low. Ramps that pass through on their way are not blamed."""

from collections.abc import Callable

from edgelit_rtl.spec.timing import MS, SECOND

from .log import Entry, Log, volts

#: A supply under this is off.
OFF_VOLTS = 0.5
#: The comparators and the threshold's register have settled after this long.
_NOTICE = 1 * MS
#: The longest ramp.
_RAMP = 1 * SECOND

_OFF, _LOW, _GOOD = range(3)


class Threshold:
    def __init__(
        self, log: Log, rule: str, good: str, needs: tuple[str, ...], limit: Callable[[], str]
    ) -> None:
        """While every level in `needs` is high, `good` should be too."""
        self._log, self._signals = log, log.signals
        self._rule, self._good, self._needs, self._limit = rule, good, needs, limit
        self._state = self._came_from = _OFF
        self._entered = 0
        self._excusable: Entry | None = None
        log.signals.watch(self._changed, "supply", good, *needs)

    def _changed(self) -> None:
        signals, levels, timing = self._signals, self._signals.levels, self._signals.timing
        wanted = levels["supply"] >= OFF_VOLTS and all(levels[name] for name in self._needs)
        state = _OFF if not wanted else _GOOD if levels[self._good] else _LOW
        if state == self._state:
            return
        lasted = signals.cycle - self._entered
        if state == _LOW:
            # While RAM loads, the supply is compared with a threshold of code 0 for a moment.
            was_good = self._state == _GOOD and lasted >= timing.cycles(_NOTICE)
            self._came_from = _GOOD if was_good else _OFF
            signals.alarm(self._noticed, signals.cycle + timing.cycles(_NOTICE))
        else:
            signals.cancel(self._noticed)
            if state != self._came_from and lasted <= timing.cycles(_RAMP):
                self._log.withdraw(self._excusable)
        self._state, self._entered, self._excusable = state, signals.cycle, None

    def _noticed(self) -> None:
        what = f"The supply was {volts(self._signals.levels['supply'])}; {self._limit()}"
        self._excusable = self._log.report(self._rule, what, at=self._entered)


def watch_lockout(log: Log, limit: Callable[[], str], *needs: str) -> None:
    Threshold(log, "sequence.undervoltage", log.roles.above_lockout, needs, limit)


def starts_and_stops(rising: float, falling: float) -> str:
    return f"the chip starts at {volts(rising)} and stops below {volts(falling)}"
