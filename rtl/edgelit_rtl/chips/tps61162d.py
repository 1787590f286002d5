"""TPS61162D: two-string backlight driver, dimmed by EasyScale or by PWM duty."""

from types import SimpleNamespace

from amaranth.hdl import Cat, Module, Mux, Signal

from .. import cores
from ..cores.timer import add_timer
from ..spec import tps61162d as spec
from ..spec.timing import Timing
from .logic import ConverterClock, Logic, wire


class TPS61162D(Logic):
    spec = spec.SPEC

    def __init__(self, *, timing: Timing, service: bool = False) -> None:
        super().__init__(timing=timing, service=service)
        # Counted in cycles: a low of exactly the stated time shuts down, and no shorter one does.
        en_time = max(timing.shortened(spec.EN_SHUTDOWN), spec.EN_SHUTDOWN_FLOOR)
        self._en_low = cores.Timer(ticks=timing.cycles_down(en_time))
        self._pwm_low = cores.Timer(ticks=timing.cycles_down(timing.shortened(spec.PWM_SHUTDOWN)))
        self._easyscale = cores.EasyScaleDecoder(timing=timing)
        # PWM was high to wake the chip, and if it stays so there is no period to wait for.
        self._decoder = cores.DutyDecoder(timing=timing, init=1, steady_after=spec.PWM_STEADY)
        self._soft_start = cores.Timer(ticks=timing.ticks(spec.HALF_LIMIT_TIME))
        self._overvoltage = cores.Timer(ticks=spec.OVERVOLTAGE_TICKS)
        self._strings = cores.StringMonitor(count=spec.STRINGS, ticks=None)
        self._checked = Signal(name="checked")

    def converter_clocks(self) -> list[ConverterClock]:
        return [ConverterClock(spec.SWITCHING_HZ, self.boost_en, 0, {"boost_clk": "clock"})]

    def elaborate(self, platform: object) -> Module:
        m = Module()
        pins = self._synchronise_inputs(m)
        self._wake(m, pins)
        self._dim(m, pins)
        self._protect(m, pins)
        return m

    def _wake(self, m: Module, pins: SimpleNamespace) -> None:
        en_low = add_timer(m, "en_low", self._en_low, run=self.awake & ~pins.en_i, tick=1)
        pwm_low = add_timer(m, "pwm_low", self._pwm_low, run=self.awake & ~pins.pwm, tick=1)
        wanted = Mux(self.awake, ~en_low & ~pwm_low, pins.en_i & pins.pwm)
        m.d.sync += self.awake.eq(pins.vin_ok & wanted)

    def _dim(self, m: Module, pins: SimpleNamespace) -> None:
        m.submodules.easyscale_decoder = easyscale = self._easyscale
        m.submodules.duty_decoder = decoder = self._decoder
        wire(m, easyscale, enable=self.awake, line=pins.en_i)
        wire(m, decoder, enable=self.awake & ~self.easyscale, pwm=pins.pwm)
        self._show(m, easyscale, "accepted", "code", en_oe="pull", easyscale="selected")

        running = self.awake & self._checked & ~pins.hot & ~self.fault & self.live.any()
        level = Mux(self.easyscale, self.code, decoder.duty)
        m.d.sync += [
            self.boost_en.eq(running),
            self.level.eq(Mux(running, level, 0)),
            Cat(self._leds()).eq(Mux(running & level.any(), self.live, 0)),
        ]
        started = add_timer(m, "soft_start", self._soft_start, run=self.boost_en, tick=self.tick)
        m.d.comb += self.half_limit.eq(self.boost_en & ~started)

    def _protect(self, m: Module, pins: SimpleNamespace) -> None:
        timer = self._overvoltage
        over = self.boost_en & (pins.sw_ovp | (pins.ifb_ovp & self.live).any())
        lasted = add_timer(m, "overvoltage", timer, run=over & ~timer.done, tick=self.tick)
        starved = pins.no_current & self.live
        blamed, trips = Signal(spec.STRINGS), Signal()
        with m.If(lasted):
            # Of two strings, an odd number is exactly one.
            with m.If(starved.xor()):
                m.d.comb += blamed.eq(starved)
            with m.Elif(pins.sw_ovp):
                m.d.comb += trips.eq(1)
            with m.Else():
                m.d.comb += blamed.eq(pins.ifb_ovp)

        window_over = self._easyscale.window_over
        m.d.sync += [
            self._checked.eq(self.awake & window_over),
            self.fault.eq(self.awake & (self.fault | trips)),
        ]
        m.submodules.strings = strings = self._strings
        unused = Mux(window_over & ~self._checked, pins.grounded, 0)
        wire(m, strings, enable=self.awake, drop=blamed | unused)
        self._show(m, strings, "live")
