"""The 4 µs tick that every long timer counts."""

from math import gcd

from amaranth.hdl import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from ..spec.timing import TICK_HZ, Timing


class Timebase(wiring.Component):
    """Strobes `tick` every 4 µs, exactly so on average at any clock.

    Parameters
    ----------
    timing : Timing

    Members
    -------
    tick : Out(1)
    """

    def __init__(self, *, timing: Timing) -> None:
        common = gcd(timing.clock_hz, TICK_HZ)
        self._step = TICK_HZ // common
        self._modulus = timing.clock_hz // common
        self._elapsed = Signal(range(self._modulus), name="elapsed")
        super().__init__({"tick": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        elapsed = self._elapsed
        last = self._modulus - self._step
        wraps = elapsed == last if self._step == 1 else elapsed >= last
        m.d.sync += self.tick.eq(wraps)
        with m.If(wraps):
            m.d.sync += elapsed.eq(0 if self._step == 1 else elapsed - last)
        with m.Else():
            m.d.sync += elapsed.eq(elapsed + self._step)
        return m
