"""The TPS61177A's three dimming methods (7.4) and their start-up delay (7.3.5)."""

from amaranth.hdl import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..spec import tps61177a as spec
from ..spec.timing import DUTY_BITS, FULL_DUTY, TICK, Timing
from .direct_dimmer import DirectDimmer
from .duty_decoder import DutyDecoder
from .timer import Timer, add_timer

#: Below one part in this many, mixed mode holds the current and stretches the pulses instead.
STRETCH = 4
QUARTER = FULL_DUTY // STRETCH


class MixedDimmer(wiring.Component):
    """Turns a PWM input into the sinks' on-times and current.

    A change of mode lets a running pulse finish at its own current.

    Parameters
    ----------
    timing : Timing
    count : int
        Strings.

    Members
    -------
    enable : In(1)
        Decode the input.
    light : In(1)
        Without it the sinks go off at once, but decoding goes on.
    tick : In(1)
    mode : In(2)
        0 is direct, 1 mixed, 2 and 3 analog.
    pwm : In(1)
        Synchronous to the clock.
    live : In(count)
    on : Out(count)
    level : Out(11)
        The current while on, 0 to 1024.
    """

    def __init__(self, *, timing: Timing, count: int) -> None:
        if count < 1:
            raise ValueError(f"there must be at least 1 string, not {count}")
        self._decoder = DutyDecoder(timing=timing, coarser_above_hz=spec.COARSER_ABOVE_HZ)
        self._direct = DirectDimmer(timing=timing, shortest=spec.SHORTEST_PULSE)
        # The first tick may come at once, and the time is a minimum.
        self._delay = Timer(ticks=spec.DECODER_DELAY // TICK + 1)
        self._last = Signal(name="last")
        self._rises = Signal(2, name="rises")
        self._started = Signal(name="was_started")
        # The decoder goes idle, and ends the pulse, before this can overflow.
        self._owed = Signal(range(STRETCH * (self._decoder.timeout + 2)), name="owed")
        self._stretched = Signal(name="stretched")
        super().__init__(
            {
                "enable": In(1),
                "light": In(1),
                "tick": In(1),
                "mode": In(2),
                "pwm": In(1),
                "live": In(count),
                "on": Out(count),
                "level": Out(DUTY_BITS + 1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.decoder = decoder = self._decoder
        m.submodules.direct = direct = self._direct
        active = self.enable & self.light
        mixed = self.mode == spec.MIXED
        rise = self.pwm & ~self._last
        m.d.sync += self._last.eq(self.pwm)
        m.d.comb += [
            decoder.enable.eq(self.enable),
            decoder.pwm.eq(self.pwm),
            direct.enable.eq(active),
            direct.run.eq(self.mode == spec.DIRECT),
            direct.pwm.eq(self.pwm),
            direct.toggling.eq(decoder.toggling),
        ]

        started = self._wait_for_decoder(m, rise)
        self._stretch(m, rise, starts=active & started & mixed, ends=~active | decoder.idle)
        bright = decoder.duty[DUTY_BITS - 2 :].any()
        steady = started & Mux(mixed, bright, (self.mode >= spec.ANALOG) & decoder.duty.any())

        lit = active & (direct.on | steady | self._stretched)
        m.d.sync += self.on.eq(Mux(lit, self.live, 0))
        with m.If(~active):
            m.d.sync += self.level.eq(0)
        with m.Elif(direct.on):
            m.d.sync += self.level.eq(FULL_DUTY)
        with m.Elif(steady):
            m.d.sync += self.level.eq(decoder.duty)
        with m.Elif(self._stretched | mixed):
            m.d.sync += self.level.eq(QUARTER)
        with m.Else():
            m.d.sync += self.level.eq(Mux(direct.run, FULL_DUTY, 0))
        return m

    def _wait_for_decoder(self, m: Module, rise: Value) -> Value:
        """Two input periods and at least 400 µs, or until a high level counts as 100 %."""
        decoder, rises = self._decoder, self._rises
        with m.If(~self.enable):
            m.d.sync += rises.eq(0)
        with m.Elif(decoder.idle):
            m.d.sync += rises.eq(rise)
        with m.Elif(rise & ~rises.all()):
            m.d.sync += rises.eq(rises + 1)

        waited = add_timer(m, "delay", self._delay, run=rises.any(), tick=self.tick)
        two_periods = rises[1] & (rises[0] | rise)
        started = self._started | waited & two_periods | decoder.idle & decoder.duty[DUTY_BITS]
        m.d.sync += self._started.eq(self.enable & started)
        return started

    def _stretch(self, m: Module, rise: Value, *, starts: Value, ends: Value) -> None:
        """Each cycle of the input's pulse owes the output three more after it."""
        owed = self._owed
        with m.If(rise):
            m.d.sync += [owed.eq(STRETCH - 1), self._stretched.eq(starts)]
        with m.Elif(self._stretched):
            m.d.sync += [
                owed.eq(owed + Mux(self.pwm, STRETCH - 1, -1)),
                self._stretched.eq(~ends & owed.any()),
            ]
