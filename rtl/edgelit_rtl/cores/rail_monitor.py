"""Under-voltage and short-circuit protection (TPS65154, 5.3.1.3 to 5.3.4.3)."""

from amaranth.hdl import Cat, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..spec.timing import Timing
from ..spec.tps65154 import UNDERVOLTAGE_TIME
from .timer import Timer, add_timer


class RailMonitor(wiring.Component):
    """Latches a fault for a rail that is shorted, or low for longer than 50 ms.

    Parameters
    ----------
    timing : Timing
    count : int

    Members
    -------
    enable : In(1)
        Only a cycle without it clears the faults.
    tick : In(1)
    watch : In(count)
        The rail has finished its soft start.
    low, shorted : In(count)
    fault : Out(count)
    """

    def __init__(self, *, timing: Timing, count: int) -> None:
        if count < 1:
            raise ValueError(f"there must be at least 1 rail, not {count}")
        # The first tick may come at once, and the time is a minimum.
        ticks = timing.ticks(UNDERVOLTAGE_TIME) + 1
        self._timers = [Timer(ticks=ticks) for _ in range(count)]
        super().__init__(
            {
                "enable": In(1),
                "tick": In(1),
                "watch": In(count),
                "low": In(count),
                "shorted": In(count),
                "fault": Out(count),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sagging = self.watch & self.low
        expired = Cat(
            add_timer(m, f"timer{rail}", timer, run=self.enable & sagging[rail], tick=self.tick)
            for rail, timer in enumerate(self._timers)
        )
        m.d.sync += self.fault.eq(self.fault | self.watch & self.shorted | expired)
        with m.If(~self.enable):
            m.d.sync += self.fault.eq(0)
        return m
