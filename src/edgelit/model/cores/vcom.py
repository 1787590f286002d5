"""The TPS65154's VCOM registers: the wiper WR, its non-volatile initial value IVR, and CR."""

from edgelit.model.kernel import Part, Signal, Simulator
from edgelit.model.ticks import Ticks
from edgelit_rtl.spec import Timing
from edgelit_rtl.spec.tps65154 import VCOM, VCOM_CONTROL

from .save import Save

_VALUE_MASK = VCOM.mask
_SEL = VCOM_CONTROL.field("SEL").mask


class Vcom(Part):
    def __init__(
        self,
        sim: Simulator,
        powered: Signal,
        save_ok: Signal,
        tick: Ticks,
        address: Signal,
        write: Signal,
        wdata: Signal,
        *,
        timing: Timing,
        initial: int = VCOM.default,
    ) -> None:
        self._save = Save(sim, tick, timing)
        self.saving, self.saved = self._save.saving, self._save.saved
        self.rdata, self.vcom_code, self.cr_code = Signal(sim), Signal(sim), Signal(sim)
        readable = (self.vcom_code, self.cr_code, self.saving)
        super().__init__(sim, powered, save_ok, address, *readable, *tick.nets, strobes=(write,))
        self._powered, self._save_ok = powered, save_ok
        self._address, self._write, self._wdata = address, write, wdata
        self.ivr = self._being_saved = initial & _VALUE_MASK
        self._was_powered = 0

    def react(self, now: int) -> int:
        powered, address, save = self._powered.value, self._address.value, self._save
        wiper_only = self.cr_code.value
        if address != VCOM.address:
            self.rdata.next(0)
        elif wiper_only:
            self.rdata.next(self.vcom_code.value)
        else:
            self.rdata.next(self._being_saved if self.saving.value else self.ivr)

        if self.saving.value and save.completes(now, powered and self._save_ok.value):
            self.ivr = self._being_saved
        was_powered, self._was_powered = self._was_powered, powered
        if not powered:
            self.vcom_code.next(0)
            self.cr_code.next(0)
        elif not was_powered:
            self.vcom_code.next(self.ivr)
        elif self._write.value and address == VCOM_CONTROL.address:
            self.cr_code.next(self._wdata.value & _SEL)
        elif self._write.value and address == VCOM.address:
            self.vcom_code.next(self._wdata.value & _VALUE_MASK)
            if not wiper_only and self._save_ok.value:
                self._being_saved = self.vcom_code.planned
                save.start(now)
                return now + 1
        return save.end
