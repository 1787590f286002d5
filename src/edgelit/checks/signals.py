"""The levels of a run, one whole cycle at a time, for the checks to watch."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from edgelit_rtl.spec import Timing
from edgelit_rtl.spec.timing import SECOND

#: Cycles before and after any run.
LONG_AGO = -(1 << 60)
NEVER = 1 << 60

#: Names, beside the chip's ports and the surroundings' conditions, that can be watched.
SAMPLE_PERIOD = "sample_period"
WAVE = "wave"

#: (cycle, name, value), or (cycle, function, arguments) for a call that is due in that cycle.
Event = tuple[int, Any, Any]
Callback = Callable[[], None]

_END: Event = (NEVER, "", 0)


class Signals:
    """Applies all of a cycle's changes before it tells anyone, and tells them in a fixed order.

    That makes the findings independent of how an engine orders and batches its changes.
    """

    def __init__(self, timing: Timing, first: Mapping[str, Any]) -> None:
        """`first` has the level of every port and condition. Any other name raises."""
        self.timing = timing
        self.cycle = 0
        self.levels: dict[str, Any] = {**first, SAMPLE_PERIOD: None, WAVE: 0}
        #: The cycle of each level's last change.
        self.since = dict.fromkeys(self.levels, LONG_AGO)
        self._callbacks: list[Callback] = []
        self._watchers: dict[str, list[int]] = {name: [] for name in self.levels}
        self._skipping_bits: set[int] = set()
        self._pulsed = ""
        self._take_low: Callable[[int, int], bool] = lambda fall, rise: False
        self._alarms: dict[Callback, int] = {}
        self._next_alarm = NEVER
        self._last_sample_period_s = 0.0
        self.watch(self._note_sample_period, SAMPLE_PERIOD)

    def watch(self, callback: Callback, *names: str, skips_bits: bool = False) -> None:
        """Call back once in each cycle in which any of `names` changes. "" is left out.

        With `skips_bits`, it need not hear of the short lows in the middle of an EasyScale frame,
        or of those that `offer_lows` gives away.
        """
        if skips_bits:
            self._skipping_bits.add(len(self._callbacks))
        for name in filter(None, names):
            self._watchers[name].append(len(self._callbacks))
        self._callbacks.append(callback)

    def may_skip_bits(self, name: str) -> bool:
        return self._skipping_bits.issuperset(self._watchers[name])

    def offer_lows(self, name: str, take_low: Callable[[int, int], bool]) -> None:
        """For speed alone: if `take_low` takes a fall and a rise of `name`, no watcher is told."""
        self._pulsed, self._take_low = name, take_low

    def unwatch(self, callback: Callback) -> None:
        index = self._callbacks.index(callback)
        for name, indices in self._watchers.items():
            self._watchers[name] = [other for other in indices if other != index]

    def alarm(self, callback: Callback, cycle: int) -> None:
        """Call back when everything before `cycle` has happened. Replaces the callback's last."""
        self._alarms[callback] = cycle
        if cycle < self._next_alarm:
            self._next_alarm = cycle

    @property
    def next_alarm(self) -> int:
        return min(self._alarms.values(), default=NEVER)

    def cancel(self, callback: Callback) -> None:
        self._alarms.pop(callback, None)

    def play(self, events: Iterable[Event], until: int) -> None:
        """Take the events, in cycle order, that make every cycle before `until` complete."""
        levels: dict[str, Any] = {}
        pulsed = self._pulsed if self._pulsed and self.may_skip_bits(self._pulsed) else None
        padded = [*events, _END, _END]
        with_next_two = zip(padded, padded[1:], padded[2:], strict=False)
        for (cycle, name, value), second, third in with_next_two:
            if cycle != self.cycle:
                if levels:
                    self._apply(levels)
                if cycle >= self._next_alarm:
                    self._ring(cycle)
                self.cycle = cycle
            if not isinstance(name, str):
                if levels:
                    self._apply(levels)
                name(*value)
            elif levels or second[0] == cycle:
                levels[name] = value
            elif name == pulsed and not value and self._skips_low(cycle, second, third[0]):
                next(with_next_two)
            elif value != self.levels[name]:
                # Most changes are alone in their cycle, and need no gathering.
                self.levels[name], self.since[name] = value, cycle
                for index in self._watchers[name]:
                    self._callbacks[index]()
        self._apply(levels)
        self._ring(until)

    def _skips_low(self, fall: int, event: Event, next_cycle: int) -> bool:
        """Whether `event` ends a low in which nothing else happens, and the low has been taken."""
        rise, name, value = event
        if name != self._pulsed or not value or value != self.levels[name]:
            return False
        if rise >= next_cycle or rise >= self._next_alarm or not self._take_low(fall, rise):
            return False
        self.cycle = self.since[name] = rise
        return True

    def _apply(self, levels: dict[str, Any]) -> None:
        due: list[int] = []
        for name, value in levels.items():
            if value != self.levels[name]:
                self.levels[name] = value
                self.since[name] = self.cycle
                if watchers := self._watchers[name]:
                    due = sorted({*due, *watchers}) if due else watchers
        levels.clear()
        for index in due:
            self._callbacks[index]()

    def _ring(self, until: int) -> None:
        while self._next_alarm <= until:
            self._next_alarm = self.next_alarm
            if self._next_alarm <= until:
                callback = min(self._alarms, key=self._alarms.__getitem__)
                self.cycle = self._alarms.pop(callback)
                callback()

    def seconds(self, cycles: float) -> float:
        return cycles / self.timing.clock_hz

    def _note_sample_period(self) -> None:
        if self.levels[SAMPLE_PERIOD] is not None:
            self._last_sample_period_s = self.levels[SAMPLE_PERIOD]

    def replayed(self, start: int) -> bool:
        """Whether a capture drove the pins at any time since cycle `start`."""
        return self.levels[SAMPLE_PERIOD] is not None or start <= self.since[SAMPLE_PERIOD]

    def sample_period_s(self, start: int) -> float:
        """How coarsely the edges since cycle `start` were sampled; 0 if they are exact."""
        return self._last_sample_period_s if self.replayed(start) else 0.0

    def doubt(self, start: int) -> float:
        """A span from `start` is known to within less than this many cycles."""
        if not self.replayed(start):
            return 1
        # Two recorded edges that each lie half way between cycles can be a whole cycle out.
        return 1.001 + self._last_sample_period_s * self.timing.clock_hz

    def shorter(self, start: int, cycles: int, limit_ns: float) -> bool:
        """Whether a span is certainly under a limit, for all rounding and sampling."""
        return cycles + self.doubt(start) <= limit_ns * self.timing.clock_hz / SECOND + 1e-6

    def longer(self, start: int, cycles: int, limit_ns: float) -> bool:
        """Whether a span is certainly over a limit, for all rounding and sampling."""
        return cycles - self.doubt(start) >= limit_ns * self.timing.clock_hz / SECOND - 1e-6
