"""TPS60251: charge pump for seven LEDs in three banks."""

from types import SimpleNamespace

from amaranth.hdl import Cat, Module, Mux, Signal, Value

from .. import cores
from ..cores.register_file import field_of
from ..cores.timer import add_timer
from ..spec import tps60251 as spec
from ..spec.timing import Timing
from .logic import ConverterClock, Logic, wire

_DEFAULTS = spec.SPEC.parameters


def _enabled(enable_register: Value) -> Value:
    field = spec.ENABLE.field("DM5")
    return enable_register[field.lsb : field.lsb + field.width].matches(spec.DM5_MAIN, spec.DM5_AUX)


class TPS60251(Logic):
    """With `shutdown_clears`, writing a shutdown code clears all registers; else it keeps them."""

    spec = spec.SPEC

    def __init__(
        self,
        *,
        timing: Timing,
        address: int = _DEFAULTS["address"],
        shutdown_clears: int = _DEFAULTS["shutdown_clears"],
        service: bool = False,
    ) -> None:
        super().__init__(timing=timing, service=service)
        self._shutdown_clears = bool(shutdown_clears)
        self._i2c = cores.I2CTarget(timing=timing, addresses=[address])
        self._file = cores.RegisterFile(registers=spec.REGISTERS)
        self._pump = cores.ChargePump()
        self._lamps = cores.StringMonitor(count=len(spec.LEDS), ticks=None)
        self._recheck = cores.Timer(ticks=spec.RECHECK_TICKS)

    def converter_clocks(self) -> list[ConverterClock]:
        outputs = {"phase1": "phase1", "phase2": "phase2"}
        return [ConverterClock(spec.SWITCHING_HZ, self.pump_boost, 0, outputs)]

    def elaborate(self, platform: object) -> Module:
        m = Module()
        pins = self._synchronise_inputs(m)
        m.d.sync += self.ready.eq(pins.vin_ok & pins.en)
        self._registers(m)
        self._banks(m, pins)
        return m

    def _registers(self, m: Module) -> None:
        m.submodules.registers = registers = self._file
        self._serve(m, self._i2c, registers.bus)
        clear = ~self.ready
        if self._shutdown_clears:
            at_enable = registers.address == spec.ENABLE.address
            clear |= registers.write & at_enable & ~_enabled(registers.wdata)
        wire(m, registers, clear=clear)
        self._show(m, registers, *(register.port for register in spec.REGISTERS))

    def _banks(self, m: Module, pins: SimpleNamespace) -> None:
        m.submodules.pump = pump = self._pump
        wire(m, pump, enable=self.ready & pins.vin_up & _enabled(self.enable_code), tick=self.tick)
        wire(m, pump, headroom_low=pins.headroom_low, vin_high=pins.vin_high)
        self._show(m, pump, "pump_en", "soft_start", pump_boost="boost")

        dm5, main, aux, sub1, sub2, detects = (
            field_of(self, spec.ENABLE, name)
            for name in ("DM5", "ENMAIN", "ENAUX", "ENSUB1", "ENSUB2", "ENOLD")
        )
        switched_on = Cat(main.replicate(4), aux, sub1, sub2)
        m.submodules.lamps = lamps = self._lamps
        wire(m, lamps, enable=pump.up & detects, drop=pins.open_lamp & switched_on)
        self._show(m, lamps, "live")
        wire(m, pump, mode=self._mode(m, dropping=lamps.enable & (lamps.drop & self.live).any()))

        # As aux, DM5's lowest step is 20 %, not zero.
        dm5_conducts = (dm5 == spec.DM5_AUX) | field_of(self, spec.AUX, "IAUX").any()
        conducts = Cat(
            self.main_code.any().replicate(4), dm5_conducts, self.sub_code.any().replicate(2)
        )
        lit = Mux(pump.enable & pump.up, switched_on & self.live & conducts, 0)
        m.d.sync += Cat(self._leds()).eq(lit)

    def _mode(self, m: Module, *, dropping: Value) -> Value:
        """An open lamp takes the pump to 1.5×, and its hysteresis would keep it there.

        So a drop is followed by a spell at 1×, in which the comparator settles without that lamp.
        """
        rechecking = Signal()
        done = add_timer(m, "recheck", self._recheck, run=rechecking & ~dropping, tick=self.tick)
        m.d.sync += rechecking.eq(self._pump.up & (dropping | rechecking & ~done))
        mode = field_of(self, spec.AUX, "MODE")
        return Mux((dropping | rechecking) & (mode != spec.FORCE_1X5), spec.FORCE_1X, mode)
