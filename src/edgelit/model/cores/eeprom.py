"""Registers in RAM with an EEPROM behind them, and the CONTROL register that joins the two."""

from collections.abc import Mapping, Sequence

from edgelit.model.kernel import Part, Signal, Simulator
from edgelit.model.ticks import Ticks
from edgelit.model.waves import NEVER
from edgelit_rtl.spec import Timing
from edgelit_rtl.spec.schema import Register

from .save import Save


class Eeprom(Part):
    def __init__(
        self,
        sim: Simulator,
        powered: Signal,
        save_ok: Signal,
        tick: Ticks,
        address: Signal,
        write: Signal,
        wdata: Signal,
        stop: Signal,
        *,
        timing: Timing,
        registers: Sequence[Register],
        control: Register,
        image: Mapping[str, int] | None = None,
    ) -> None:
        super().__init__(sim, powered, save_ok, address, *tick.nets, strobes=(write, stop))
        self._powered, self._save_ok, self._stop = powered, save_ok, stop
        self._address, self._write, self._wdata = address, write, wdata
        self._registers = registers
        self._control_address = control.address
        self._red, self._wed = control.field("RED").mask, control.field("WED").mask
        self._masks = {register.address: register.mask for register in registers}
        self._ram = {register.address: Signal(sim) for register in registers}
        self._cells = {
            each.address: (image or {}).get(each.name, each.default) & each.stored_mask
            for each in registers
        }
        self._snapshot = self._cells
        self._save = Save(sim, tick, timing)
        self._control = Signal(sim)
        self._powered_since = NEVER
        #: The first cycle in which RAM is neither being loaded nor being copied for a save.
        self._served_from = NEVER
        self._armed = False
        self._reads_cells = False
        self._read = 0

        self.rdata, self.ready = Signal(sim), Signal(sim)
        self.saving, self.saved = self._save.saving, self._save.saved
        self.codes = {register.port: self._ram[register.address] for register in registers}
        self.codes[control.port] = self._control

    def contents(self) -> dict[str, int]:
        return {register.name: self._cells[register.address] for register in self._registers}

    def react(self, now: int) -> int:
        powered, save = self._powered.value, self._save
        served = powered and now >= self._served_from
        read = self._held(self._address.value) if served else 0
        if read != self._read:
            self._read = read
            self.rdata.later(now + 2, read)

        # What a read gives may differ in the cycle after anything that happens below.
        due = NEVER
        if self.saving.value and save.completes(now, powered and self._save_ok.value):
            self._cells, due = self._snapshot, now + 1
        if not powered:
            self._lose_power()
        elif not self.ready.value:
            due = self._load(now)
        elif not served:
            due = min(due, self._served_from)
        elif self._write.value or (self._armed and self._stop.value):
            self._serve(now)
            due = now + 1

        busy = self._armed or self.saving.planned
        control = (self._red if self._reads_cells else 0) | (self._wed if busy else 0)
        if control != self._control.value:
            self._control.next(control)
            due = now + 1
        return min(due, save.end) if busy else due

    def _held(self, address: int) -> int:
        if address in self._ram:
            return self._cells[address] if self._reads_cells else self._ram[address].value
        return self._control.value if address == self._control_address else 0

    def _lose_power(self) -> None:
        if self._powered_since != NEVER:
            self._powered_since = self._served_from = NEVER
            self._armed = self._reads_cells = False
            for output in (self.ready, *self._ram.values()):
                output.next(0)

    def _load(self, now: int) -> int:
        """Copy one cell to RAM in each cycle."""
        self._powered_since = min(self._powered_since, now)
        index = now - self._powered_since - 1
        if index == len(self._registers):
            self.ready.next(1)
            self._served_from = now + 1
        elif index >= 0:
            address = self._registers[index].address
            self._ram[address].next(self._cells[address])
        return now + 1

    def _serve(self, now: int) -> None:
        starts = self._armed and self._stop.value and self._save_ok.value
        if self._stop.value:
            self._armed = False
        if self._write.value:
            address, data = self._address.value, self._wdata.value
            if address in self._ram:
                self._ram[address].next(data & self._masks[address])
            elif address == self._control_address:
                self._reads_cells = bool(data & self._red)
                self._armed |= bool(data & self._wed)
        if starts:
            self._snapshot = {
                register.address: self._ram[register.address].planned & register.stored_mask
                for register in self._registers
            }
            self._served_from = now + len(self._registers) + 2
            self._save.start(now)
