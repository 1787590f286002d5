"""TPS61162D: two-string backlight driver, dimmed by EasyScale or by PWM duty."""

from edgelit.model.cores import DutyDecoder, EasyScaleDecoder, StringMonitor, Timer
from edgelit.model.glue import all_of, delayed, latched, none_of, only_while, unless, wire
from edgelit.model.kernel import Line, Part, Signal
from edgelit.model.waves import LOW, NEVER
from edgelit_rtl.spec import Timing
from edgelit_rtl.spec import tps61162d as spec

from .chip import Chip
from .sinks import Sinks


class _EnLow(Part):
    """`too_long` is 1 after `limit` cycles of EN low."""

    def __init__(self, en: Signal, limit: int) -> None:
        super().__init__(en.sim, en)
        self._en, self._limit = en, limit
        self._end = NEVER
        self.too_long = Signal(en.sim)

    def react(self, now: int) -> int:
        if self._en.value:
            self._end = NEVER
        elif self._end == NEVER:
            self._end = now + self._limit - 1
        self.too_long.next(self._end <= now)
        return self._end


class _PwmLow(Part):
    """Likewise for PWM. Of a periodic wave it looks only at a low that could have lasted."""

    def __init__(self, pwm: Line, limit: int) -> None:
        super().__init__(pwm.sim, pwm)
        self._pwm, self._limit = pwm, limit
        self._wave = LOW
        self._fell = self._next_edge = NEVER
        self.too_long = Signal(pwm.sim)

    def react(self, now: int) -> int:
        if self._next_edge < now:
            self._fell = NEVER if self._wave.at(now - 1) else self._wave.last_edge(now - 1)
        self._wave = wave = self._pwm.value
        self._next_edge = wave.next_edge(now)
        self._fell = NEVER if wave.at(now) else min(self._fell, now)
        end = min(self._fell, self._next_edge) + self._limit - 1
        self.too_long.next(end <= now)
        return end if now < end else self._next_edge


class _Awake(Part):
    """The chip wakes on supply, EN and PWM, and sleeps when either pin has been low too long."""

    def __init__(self, vin_ok: Signal, en: Signal, pwm: Line, timing: Timing) -> None:
        self._vin_ok, self._en, self._pwm = vin_ok, en, pwm
        en_time = max(timing.shortened(spec.EN_SHUTDOWN), spec.EN_SHUTDOWN_FLOOR)
        en_low = _EnLow(en, timing.cycles_down(en_time))
        pwm_low = _PwmLow(pwm, timing.cycles_down(timing.shortened(spec.PWM_SHUTDOWN)))
        self._held = none_of(en_low.too_long, pwm_low.too_long)
        self.awake = Signal(en.sim)
        super().__init__(en.sim, vin_ok, pwm, self._held, self.awake, strobes=(en,))

    def react(self, now: int) -> int:
        supplied, wave = self._vin_ok.value, self._pwm.value
        if self.awake.value:
            self.awake.next(supplied and self._held.value)
            return NEVER
        wants_pwm = supplied and self._en.value
        self.awake.next(wants_pwm and wave.at(now))
        return wave.next_edge(now) if wants_pwm else NEVER


def _dropped_by_overvoltage(live: int, no_current: int, sw_ovp: int, ifb_ovp: int) -> int:
    dark = live & no_current
    return dark if dark.bit_count() == 1 else 0 if sw_ovp else ifb_ovp


def _latches_off(live: int, no_current: int, sw_ovp: int) -> int:
    return sw_ovp and (live & no_current).bit_count() != 1


class Tps61162d(Chip):
    def wire_up(self) -> None:
        sim, timing = self.sim, self.timing
        given, pulled, pwm = self.pin("en_i"), Signal(sim), self.pwm_pin()
        en = unless(given, pulled)
        awake = _Awake(self.pin("vin_ok"), en, pwm, timing).awake
        decoder = EasyScaleDecoder(sim, awake, en, timing=timing)
        if self.open_drain:
            # The chip sees its own acknowledge through the pin's synchroniser.
            delayed(delayed(decoder.pull), into=pulled)
        by_duty = unless(awake, decoder.selected)
        duty = DutyDecoder(
            sim, by_duty, pwm, timing=timing, init=1, steady_after=spec.PWM_STEADY
        ).duty

        # Grounded pins are looked for once, as the detection window closes.
        checked = delayed(all_of(awake, decoder.window_over))
        unused = only_while(self.pin("grounded"), decoder.window_over, none_of(checked))
        boost_en = Signal(sim)
        live, fault = self._protection(awake, boost_en, unused)
        running = all_of(awake, checked, none_of(self.pin("hot"), fault), live)
        delayed(running, into=boost_en)
        started = Timer(sim, boost_en, self.tick, ticks=timing.ticks(spec.HALF_LIMIT_TIME)).done

        level = wire(
            lambda running, by_code, code, duty: (code if by_code else duty) if running else 0,
            running,
            decoder.selected,
            decoder.code,
            duty,
        )
        self.light(Sinks(only_while(live, level), spec.STRINGS).on)
        self.outputs.update(
            en_oe=decoder.pull,
            awake=awake,
            easyscale=decoder.selected,
            accepted=decoder.accepted,
            boost_en=boost_en,
            half_limit=unless(boost_en, started),
            fault=fault,
            live=live,
            level=delayed(level),
            code=decoder.code,
        )
        self.clock(boost_en, self.zero, spec.SWITCHING_HZ, boost_clk="clock")

    def _protection(self, awake: Signal, boost_en: Signal, unused: Signal) -> tuple[Signal, Signal]:
        """The live strings, and the latch that over-voltage at SW sets."""
        sim = self.sim
        sw_ovp, ifb_ovp, no_current = map(self.pin, ("sw_ovp", "ifb_ovp", "no_current"))
        drop, timed = Signal(sim), Signal(sim)
        live = StringMonitor(
            sim, awake, self.tick, self.zero, drop, count=spec.STRINGS, ticks=None
        ).live
        lasted = Timer(sim, timed, self.tick, ticks=spec.OVERVOLTAGE_TICKS).done
        over = wire(lambda sw, ifb, live: sw or ifb & live, sw_ovp, ifb_ovp, live)
        all_of(boost_en, none_of(lasted), over, into=timed)
        victims = wire(_dropped_by_overvoltage, live, no_current, sw_ovp, ifb_ovp)
        wire(int.__or__, only_while(victims, lasted), unused, into=drop)
        return live, latched(awake, all_of(lasted, wire(_latches_off, live, no_current, sw_ovp)))
