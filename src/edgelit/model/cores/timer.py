"""A condition that must last for some ticks without a break."""

from edgelit.model.kernel import Part, Signal, Simulator
from edgelit.model.ticks import Ticks
from edgelit.model.waves import NEVER


class Timer(Part):
    def __init__(self, sim: Simulator, run: Signal, tick: Ticks, *, ticks: int) -> None:
        super().__init__(sim, run, *tick.nets)
        self._run, self._tick, self._ticks = run, tick, ticks
        self._last_tick: int | None = None
        self.done = Signal(sim)

    def react(self, now: int) -> int:
        if self._run.value:
            if self._last_tick is None:
                self._last_tick = self._tick.count(now - 1) + self._ticks
            end = self._tick.cycle_of(self._last_tick)
        else:
            self._last_tick, end = None, NEVER
        self.done.next(end <= now)
        return end
