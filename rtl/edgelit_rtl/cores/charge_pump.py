"""Soft start and the choice between 1× and 1.5× (TPS60251, Operating Principle)."""

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..spec.timing import TICK
from ..spec.tps60251 import FORCE_1X, FORCE_1X5, SOFT_START
from .timer import Timer, add_timer


class ChargePump(wiring.Component):
    """Starts the pump and picks its gain. The hysteresis lies between its two comparators.

    Members
    -------
    enable, tick : In(1)
    mode : In(2)
        1 forces 1×, 2 forces 1.5×, and the others choose.
    headroom_low : In(1)
        Go to 1.5×. It wins over `vin_high`.
    vin_high : In(1)
        Go back to 1×.
    pump_en, soft_start : Out(1)
    up : Out(1)
        The soft start is over.
    boost : Out(1)
        The gain is 1.5.
    """

    def __init__(self) -> None:
        self._timer = Timer(ticks=SOFT_START // TICK)
        super().__init__(
            {
                "enable": In(1),
                "tick": In(1),
                "mode": In(2),
                "headroom_low": In(1),
                "vin_high": In(1),
                "pump_en": Out(1),
                "soft_start": Out(1),
                "up": Out(1),
                "boost": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        up = add_timer(m, "timer", self._timer, run=self.enable & self.pump_en, tick=self.tick)
        m.d.sync += self.pump_en.eq(self.enable)
        m.d.comb += [self.up.eq(up), self.soft_start.eq(self.pump_en & ~up)]

        with m.If(~self.enable | (self.mode == FORCE_1X)):
            m.d.sync += self.boost.eq(0)
        with m.Elif(self.mode == FORCE_1X5):
            m.d.sync += self.boost.eq(1)
        with m.Else():
            # Every sink lacks headroom while the output is still rising.
            m.d.sync += self.boost.eq(up & (self.headroom_low | self.boost & ~self.vin_high))
        return m
