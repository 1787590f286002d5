"""A converter's switching clock."""

from collections.abc import Sequence

from amaranth.hdl import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..spec.timing import Timing
from .lookup import index_width, lookup

# Keeps 400 kHz within 0.4 % at a 50 MHz clock, which is the worst case.
ANGLE_BITS = 14


class ClockDivider(wiring.Component):
    """A square wave of a selectable frequency, and two phases that never overlap.

    Edges fall on clock cycles, so single periods differ by a cycle and only their mean is exact.

    Parameters
    ----------
    timing : Timing
    frequencies : sequence of int
        In hertz, at most an eighth of the clock.

    Members
    -------
    enable : In(1)
        Without it all outputs are low.
    select : In
        Index into `frequencies`.
    clock, phase1, phase2 : Out(1)
        The phases each last three eighths of a period.
    """

    def __init__(self, *, timing: Timing, frequencies: Sequence[int]) -> None:
        clock = timing.clock_hz
        if any(not 0 < 8 * hz <= clock for hz in frequencies):
            raise ValueError("each frequency must be above 0 and at most an eighth of the clock")
        self._steps = [((hz << (ANGLE_BITS + 1)) + clock) // (2 * clock) for hz in frequencies]
        super().__init__(
            {
                "enable": In(1),
                "select": In(index_width(frequencies)),
                "clock": Out(1),
                "phase1": Out(1),
                "phase2": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        angle = Signal(ANGLE_BITS)
        step = lookup(m, self._steps, self.select, name="step")
        conducts = self.enable & angle[-3:-1].any()
        m.d.comb += self.clock.eq(angle[-1])
        m.d.sync += [
            angle.eq(angle + step),
            self.phase1.eq(conducts & ~angle[-1]),
            self.phase2.eq(conducts & angle[-1]),
        ]
        with m.If(~self.enable):
            m.d.sync += angle.eq(0)
        return m
