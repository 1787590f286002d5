"""TPS61162D: two-string backlight driver, dimmed by EasyScale or by PWM duty."""

from edgelit_rtl.spec import Timing
from edgelit_rtl.spec import tps61162d as spec

from ..cores import DutyDecoder, EasyScaleDecoder, StringMonitor, Timer
from ..glue import all_of, delayed, latched, none_of, only_while, wire
from ..kernel import Line, Part, Signal
from ..waves import LOW, NEVER
from .chip import Chip
from .sinks import Sinks


class _Shutdown(Part):
    """The chip wakes on supply, EN and PWM, and sleeps when either pin has been low too long."""

    def __init__(self, vin_ok: Signal, en: Signal, pwm: Line, timing: Timing) -> None:
        super().__init__(vin_ok.sim, vin_ok, en, pwm)
        self._vin_ok, self._en, self._pwm = vin_ok, en, pwm
        en_time = max(timing.shortened(spec.EN_SHUTDOWN), spec.EN_SHUTDOWN_FLOOR)
        self._en_limit = timing.cycles_down(en_time)
        self._pwm_limit = timing.cycles_down(timing.shortened(spec.PWM_SHUTDOWN))
        #: The cycle in which each pin will have been low too long, if it stays as it is.
        self._en_expires = self._pwm_expires = NEVER
        self._wave = LOW
        self._pwm_edge = NEVER
        self.awake = Signal(vin_ok.sim)

    def react(self, now: int) -> int:
        if self._pwm_edge < now:
            old = self._wave
            fell = NEVER if old.at(now - 1) else old.last_edge(now - 1)
            self._pwm_expires = fell + self._pwm_limit
        expired = min(self._en_expires, self._pwm_expires) <= now

        self._wave = wave = self._pwm.value
        en, pwm, self._pwm_edge = self._en.value, wave.at(now), wave.next_edge(now)
        self._en_expires = NEVER if en else min(self._en_expires, now + self._en_limit)
        self._pwm_expires = NEVER if pwm else min(self._pwm_expires, now + self._pwm_limit)

        supplied, was_awake = self._vin_ok.value, self.awake.value
        awake = supplied and (not expired if was_awake else en and pwm)
        self.awake.next(awake)
        if awake:
            return min(self._en_expires, self._pwm_expires, self._pwm_edge + self._pwm_limit)
        if was_awake:
            return now + 1
        return self._pwm_edge if supplied and en else NEVER


def _dropped_by_overvoltage(live: int, no_current: int, sw_ovp: int, ifb_ovp: int) -> int:
    dark = live & no_current
    return dark if dark.bit_count() == 1 else 0 if sw_ovp else ifb_ovp


def _latches_off(live: int, no_current: int, sw_ovp: int) -> int:
    return sw_ovp and (live & no_current).bit_count() != 1


class Tps61162d(Chip):
    def wire_up(self) -> None:
        sim, timing = self.sim, self.timing
        given, pulled, pwm = self.pin("en_i"), Signal(sim), self.pwm_pin()
        en = wire(lambda high, pulled: high and not pulled, given, pulled)
        awake = _Shutdown(self.pin("vin_ok"), en, pwm, timing).awake
        decoder = EasyScaleDecoder(sim, awake, en, timing=timing)
        if self.open_drain:
            # The chip sees its own acknowledge through the pin's synchroniser.
            delayed(delayed(decoder.pull), into=pulled)
        by_duty = all_of(awake, none_of(decoder.selected))
        duty = DutyDecoder(sim, by_duty, pwm, timing=timing, init=1).duty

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
            half_limit=wire(lambda on, started: on and not started, boost_en, started),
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
