"""TPS61177A: six-string backlight driver with direct, analog and mixed dimming."""

from collections.abc import Mapping
from types import SimpleNamespace

from amaranth.hdl import Cat, Module, Mux, Signal

from .. import cores
from ..cores.timer import add_timer
from ..spec import tps61177a as spec
from ..spec.timing import Timing
from .logic import ConverterClock, Logic, wire


class TPS61177A(Logic):
    """`eeprom` gives the cells, by register name, that differ from the factory's."""

    spec = spec.SPEC

    def __init__(
        self, *, timing: Timing, eeprom: Mapping[str, int] | None = None, service: bool = False
    ) -> None:
        super().__init__(timing=timing, service=service)
        self._i2c = cores.I2CTarget(timing=timing, addresses=[spec.ADDRESS])
        self._eeprom = cores.Eeprom(
            timing=timing,
            registers=spec.SETTINGS,
            control=spec.CONTROL,
            image=eeprom,
            service=service,
        )
        detection_ticks = timing.ticks(spec.DETECTION_TIME)
        self._detection = cores.Timer(ticks=detection_ticks)
        # Grounded strings must be gone before the detection time lets the sinks start.
        self._strings = cores.StringMonitor(count=spec.STRINGS, ticks=detection_ticks - 2)
        # The first tick may come at once, and the time is a minimum.
        self._overcurrent = cores.Timer(ticks=timing.ticks(spec.OVERCURRENT_TIME) + 1)
        self._deglitch = cores.InputFilter(samples=timing.cycles_up(spec.DEGLITCH) + 1)
        self._dimmer = cores.MixedDimmer(timing=timing, count=spec.STRINGS)

    def converter_clocks(self) -> list[ConverterClock]:
        outputs = {"boost_clk": "clock"}
        return [ConverterClock(spec.SWITCHING_HZ, self.switching, self.freq_code, outputs)]

    def elaborate(self, platform: object) -> Module:
        m = Module()
        pins = self._synchronise_inputs(m, but=["pwm"])
        self._registers(m, pins)
        self._backlight(m, pins)
        return m

    def _registers(self, m: Module, pins: SimpleNamespace) -> None:
        m.submodules.eeprom = eeprom = self._eeprom
        i2c = self._i2c
        self._serve(m, i2c, eeprom.bus)
        wire(m, i2c, stretch=self.saving)
        wire(m, eeprom, powered=pins.vin_ok & pins.en, save_ok=1, tick=self.tick, stop=i2c.stop)
        self._show(m, i2c, "scl_oe")
        self._show(m, eeprom, "ready", "saving", "saved")
        self._show(m, eeprom, *(register.port for register in self.spec.registers))
        if self.service:
            wire(m, eeprom, nv_index=self.nv_index, nv_write=self.nv_write, nv_wdata=self.nv_wdata)
            self._show(m, eeprom, "nv_rdata")

    def _backlight(self, m: Module, pins: SimpleNamespace) -> None:
        m.submodules.strings = strings = self._strings
        wire(m, strings, enable=self.ready, tick=self.tick, suspect=pins.grounded)
        wire(m, strings, drop=Mux(pins.ovp & self.boost_en, pins.no_current, 0))
        self._show(m, strings, "live")

        detected = add_timer(m, "detection", self._detection, run=self.ready, tick=self.tick)
        limiting = self.ilim_code & pins.overcurrent & self.boost_en
        trips = add_timer(m, "overcurrent", self._overcurrent, run=limiting, tick=self.tick)
        light = Signal()
        healthy = pins.vin_up & ~pins.hot & ~self.fault & self.live.any()
        m.d.comb += light.eq(self.ready & detected & healthy)
        m.d.sync += [
            self.fault.eq(self.ready & (self.fault | trips)),
            self.boost_en.eq(light),
            self.switching.eq(light & ~pins.ovp),
        ]

        m.submodules.deglitch = deglitch = self._deglitch
        m.submodules.dimmer = dimmer = self._dimmer
        wire(m, deglitch, i=self.pwm)
        wire(m, dimmer, enable=self.ready, light=light, tick=self.tick, mode=self.mode_code)
        wire(m, dimmer, pwm=deglitch.o, live=self.live)
        self._show(m, dimmer, "level")
        m.d.comb += Cat(self._leds()).eq(dimmer.on)
