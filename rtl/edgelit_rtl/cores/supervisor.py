"""The TPS65154's two reset outputs, RST (5.3.7) and XAO (5.3.6)."""

from amaranth.hdl import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..spec.timing import Timing
from .ramp_timer import RampTimer, Scale


class Supervisor(wiring.Component):
    """Only the supply takes RST low again once it has risen: a fault or overheating does not.

    Parameters
    ----------
    timing : Timing

    Members
    -------
    enable : In(1)
        The supply is above UVLO and the registers are loaded.
    tick : In(1)
    vin_det : In(1)
        The supply is above VDET.
    rmode : In(1)
        RST is low below VDET too.
    dly6 : In(3)
    reset_done : In(1)
    rst_n, xao_n : Out(1)
    """

    def __init__(self, *, timing: Timing) -> None:
        self._released = Signal(name="released")
        self._timer = RampTimer(timing=timing, width=3)
        super().__init__(
            {
                "enable": In(1),
                "tick": In(1),
                "vin_det": In(1),
                "rmode": In(1),
                "dly6": In(3),
                "reset_done": In(1),
                "rst_n": Out(1),
                "xao_n": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        released = self.enable & (self._released | self.reset_done)
        m.d.sync += [
            self._released.eq(released),
            self.rst_n.eq(released & (self.vin_det | ~self.rmode)),
        ]

        m.submodules.timer = timer = self._timer
        m.d.comb += [
            timer.run.eq(self.enable & self.vin_det),
            timer.tick.eq(self.tick),
            timer.scale.eq(Scale.DELAY),
            timer.code.eq(self.dly6),
            self.xao_n.eq(timer.done),
        ]
        return m
