"""The 4 µs tick as a signal. Chips have no use for it: their timers take `RegularTicks`."""

from edgelit.model.kernel import Part, Signal, Simulator
from edgelit.model.ticks import RegularTicks
from edgelit_rtl.spec import Timing


class Timebase(Part):
    def __init__(self, sim: Simulator, *, timing: Timing) -> None:
        super().__init__(sim)
        self._ticks = RegularTicks(timing)
        self.tick = Signal(sim)

    def react(self, now: int) -> int:
        ticks = self._ticks
        if ticks.count(now + 1) > ticks.count(now):
            self.tick.strobe(now)
        return ticks.cycle_of(ticks.count(now + 1) + 1) - 1
