"""The TPS65154's programmable delays and soft starts."""

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import enum, wiring
from amaranth.lib.wiring import In, Out

from ..spec.timing import RAMP_STEPS, TICK, Timing
from ..spec.tps65154 import DELAY_STEP, RESET_STEP
from .timer import reached


class Scale(enum.Enum, shape=2):  # type: ignore[call-arg]
    """What a code means."""

    #: 5 ms each, and 0 is no time.
    DELAY = 0
    #: 1 ms each, and 0 is no time.
    RESET = 1
    #: 5 ms each, and 0 is 0.5 ms.
    BOOST_RAMP = 2
    #: 5 ms each, and 0 is 0.256 ms.
    GATE_RAMP = 3


class RampTimer(wiring.Component):
    """Counts a time as 125 equal steps, so that the count doubles as a soft-start code.

    A step is `code` rounds of a fixed number of ticks, which needs no table and no multiplier.

    Parameters
    ----------
    timing : Timing
    width : int
        Of `code`.

    Members
    -------
    run : In(1)
        A cycle without it clears both outputs.
    tick : In(1)
    scale : In(Scale)
        Must hold still while running.
    code : In(width)
        Read in the first cycle of `run`.
    ramp : Out(7)
        0 to 125.
    done : Out(1)
    """

    def __init__(self, *, timing: Timing, width: int) -> None:
        self._rise = timing.speedup
        self._started = Signal(name="started")
        self._code = Signal(width, name="held_code")
        self._ticks = Signal(range(DELAY_STEP // TICK // RAMP_STEPS), name="ticks")
        self._rounds = Signal(width, name="rounds")
        super().__init__(
            {
                "run": In(1),
                "tick": In(1),
                "scale": In(Scale),
                "code": In(width),
                "ramp": Out(range(RAMP_STEPS + 1)),
                "done": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        ticks, rounds, ramp = self._ticks, self._rounds, self.ramp
        is_ramp = (self.scale == Scale.BOOST_RAMP) | (self.scale == Scale.GATE_RAMP)
        counts = self._started & self.tick & ~self.done

        m.d.sync += self._started.eq(self.run)
        delay_last, reset_last = (
            step // TICK // RAMP_STEPS - 1 for step in (DELAY_STEP, RESET_STEP)
        )
        round_ends = Mux(
            self.scale == Scale.RESET, reached(ticks, reset_last), reached(ticks, delay_last)
        )
        step_ends = round_ends & (rounds == self._code)
        with m.If(~self._started):
            m.d.sync += self._code.eq(self.code)
        with m.If(~self._started | counts):
            m.d.sync += ticks.eq(Mux(~self._started | round_ends, 0, ticks + 1))
        with m.If(~self._started | counts & round_ends):
            m.d.sync += rounds.eq(Mux(~self._started | step_ends, 1, rounds + 1))

        # With code 0 every tick is a step. 0.256 ms is 64 of them: one idle, then 62 double ones
        # and a single.
        shortest = self._code == 0
        doubles = shortest & (self.scale == Scale.GATE_RAMP)
        idles = doubles & (ramp == 0) & ~ticks[0]
        last = Mux(doubles, reached(ramp, RAMP_STEPS - 1), reached(ramp, RAMP_STEPS - self._rise))
        with m.If(~self.run):
            m.d.sync += [ramp.eq(0), self.done.eq(0)]
        with m.Elif(~self._started):
            m.d.sync += self.done.eq((self.code == 0) & ~is_ramp)
        with m.Elif(counts & (shortest | step_ends) & ~idles):
            rise = Mux(doubles, Mux(last, 1, 2), self._rise)
            m.d.sync += [ramp.eq(ramp + rise), self.done.eq(last)]
        return m
