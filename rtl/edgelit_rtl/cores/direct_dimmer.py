"""Direct dimming: the sinks follow the PWM input."""

from amaranth.hdl import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..spec.timing import Timing


class DirectDimmer(wiring.Component):
    """Passes whole pulses of `pwm`, one cycle late.

    Parameters
    ----------
    timing : Timing
    shortest : int
        Shorter pulses are stretched to this many nanoseconds.

    Members
    -------
    enable : In(1)
        Without it `on` falls at once.
    run : In(1)
        Without it no pulse starts, but a running one is finished.
    pwm : In(1)
    toggling : In(1)
        Another rise is to be expected, so wait for it rather than join a pulse part-way.
    on : Out(1)
    """

    def __init__(self, *, timing: Timing, shortest: int = 0) -> None:
        if shortest < 0:
            raise ValueError(f"the shortest pulse cannot be {shortest} ns")
        self.shortest_cycles = max(1, timing.cycles_up(shortest))
        self._last = Signal(name="last")
        self._owed = Signal(range(self.shortest_cycles), name="owed")
        super().__init__(
            {"enable": In(1), "run": In(1), "pwm": In(1), "toggling": In(1), "on": Out(1)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        starts = self.run & self.pwm & ~(self._last & self.toggling)
        lasts = self.pwm | self._owed.any()
        m.d.sync += [
            self._last.eq(self.pwm),
            self.on.eq(self.enable & (self.on & lasts | starts)),
        ]
        with m.If(~self.on):
            m.d.sync += self._owed.eq(self.shortest_cycles - 1)
        with m.Elif(self._owed.any()):
            m.d.sync += self._owed.eq(self._owed - 1)
        return m
