"""Gate-voltage shaping (TPS65154, 5.3.5)."""

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out


class GateShaper(wiring.Component):
    """Drives the four switches at VGHM, each from a flip-flop so that none can glitch.

    Members
    -------
    powered : In(1)
        Without it Q1 stays on, so that the panel's gates discharge its pixels.
    enable : In(1)
        Without it Q4 grounds VGHM.
    flk : In(1)
    q1, q2, q3, q4 : Out(1)
        One cycle after their cause.
    """

    def __init__(self) -> None:
        switches = {f"q{number}": Out(1) for number in range(1, 5)}
        super().__init__({"powered": In(1), "enable": In(1), "flk": In(1), **switches})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.d.sync += [
            self.q1.eq(~self.powered | self.enable & self.flk),
            self.q2.eq(self.powered & self.enable & ~self.flk),
            self.q4.eq(self.powered & ~self.enable),
        ]
        m.d.comb += self.q3.eq(self.q2)
        return m
