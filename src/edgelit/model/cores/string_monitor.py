"""Which LED strings are still in use. One is dropped at once, or after being suspect for a time."""

from edgelit.model.kernel import Part, Signal, Simulator
from edgelit.model.ticks import Ticks
from edgelit.model.waves import NEVER

from .timer import Timer


class StringMonitor(Part):
    def __init__(
        self,
        sim: Simulator,
        enable: Signal,
        tick: Ticks,
        suspect: Signal,
        drop: Signal,
        *,
        count: int,
        ticks: int | None,
    ) -> None:
        self._enable, self._drop = enable, drop
        self._all = (1 << count) - 1
        self.live = Signal(sim, self._all)
        self._watched = Signal(sim)
        self._suspect = self._expired = Signal(sim)
        if ticks is not None:
            self._suspect = suspect
            self._expired = Timer(sim, self._watched, tick, ticks=ticks).done
        super().__init__(sim, enable, drop, self._suspect, self._watched, self._expired, self.live)

    def react(self, now: int) -> int:
        live, watched = self.live.value, self._watched.value
        suspects = self._suspect.value & live
        live &= ~self._drop.value
        if not self._enable.value:
            live, watched = self._all, 0
        elif not watched:
            watched = suspects
        elif self._expired.value:
            live, watched = live & ~watched, 0
        else:
            watched &= suspects
        self.live.next(live)
        self._watched.next(watched)
        return NEVER
