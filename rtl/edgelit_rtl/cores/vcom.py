"""The VCOM calibrator's registers WR, IVR and CR (TPS65154, 5.3.8)."""

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..spec.timing import Timing
from ..spec.tps65154 import VCOM, VCOM_CONTROL
from .eeprom import SERVICE_PORT
from .interfaces import REGISTER_BUS, bundle
from .save_timer import SaveTimer


class Vcom(wiring.Component):
    """A write to IVR reads back at once, and is safe from a power cut 50 ms later.

    Parameters
    ----------
    timing : Timing
    initial : int
        IVR's first value.
    service : bool
        Add `SERVICE_PORT` for IVR, less its index.

    Members
    -------
    powered : In(1)
        Without it everything but IVR is lost.
    save_ok : In(1)
        The supply is high enough to write IVR.
    tick : In(1)
    address, write, wdata : In
        With `rdata`, these are also the interface `bus`.
    rdata : Out(8)
        What `address` held in the cycle before. CR is write-only.
    vcom_code : Out(7)
        WR.
    cr_code : Out(8)
    saving, saved : Out(1)
    """

    def __init__(
        self, *, timing: Timing, initial: int = VCOM.default, service: bool = False
    ) -> None:
        if not 0 <= initial <= VCOM.mask:
            raise ValueError(f"IVR holds 0 to {VCOM.mask}, not {initial}")
        self._service = service
        self._ivr = Signal(VCOM.width, init=initial, name="ivr")
        self._pending = Signal(VCOM.width, name="pending")
        self._loaded = Signal(name="loaded")
        self._save = SaveTimer(timing=timing)
        back_door = {name: port for name, port in SERVICE_PORT.items() if name != "nv_index"}
        super().__init__(
            {
                "powered": In(1),
                "save_ok": In(1),
                "tick": In(1),
                **REGISTER_BUS.flip().members,
                "vcom_code": Out(VCOM.width),
                "cr_code": Out(VCOM_CONTROL.width),
                "saving": Out(1),
                "saved": Out(1),
                **(back_door if service else {}),
            }
        )
        self.bus = bundle(REGISTER_BUS.flip(), self)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.save = save = self._save
        wiper, wiper_only = self.vcom_code, self.cr_code.any()
        at_data = self.address == VCOM.address
        writes = self.write & self._loaded

        m.d.sync += self._loaded.eq(self.powered)
        with m.If(~self.powered):
            m.d.sync += [wiper.eq(0), self.cr_code.eq(0)]
        with m.Elif(~self._loaded):
            m.d.sync += wiper.eq(self._ivr)
        with m.Elif(self.write & at_data):
            m.d.sync += wiper.eq(self.wdata)
        with m.Elif(self.write & (self.address == VCOM_CONTROL.address)):
            m.d.sync += self.cr_code.eq(self.wdata & VCOM_CONTROL.mask)

        m.d.comb += [
            save.tick.eq(self.tick),
            save.allowed.eq(self.powered & self.save_ok),
            save.start.eq(writes & at_data & ~wiper_only),
            self.saving.eq(save.saving),
            self.saved.eq(save.saved),
        ]
        with m.If(save.start):
            m.d.sync += self._pending.eq(self.wdata)
        with m.If(save.commit):
            m.d.sync += self._ivr.eq(self._pending)

        initial = Mux(save.saving, self._pending, self._ivr)
        m.d.sync += self.rdata.eq(Mux(at_data, Mux(wiper_only, wiper, initial), 0))

        if self._service:
            m.d.comb += self.nv_rdata.eq(self._ivr)
            with m.If(self.nv_write):
                m.d.sync += self._ivr.eq(self.nv_wdata)
        return m
