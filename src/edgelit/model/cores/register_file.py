"""Registers in RAM alone."""

from collections.abc import Sequence

from edgelit.model.kernel import Part, Signal, Simulator
from edgelit.model.waves import NEVER
from edgelit_rtl.spec.schema import Register


class RegisterFile(Part):
    def __init__(
        self,
        sim: Simulator,
        clear: Signal,
        address: Signal,
        write: Signal,
        wdata: Signal,
        *,
        registers: Sequence[Register],
    ) -> None:
        self.codes = {register.port: Signal(sim) for register in registers}
        self.rdata = Signal(sim)
        super().__init__(sim, clear, address, *self.codes.values(), strobes=(write,))
        self._clear, self._address, self._write, self._wdata = clear, address, write, wdata
        self._ram = {register.address: self.codes[register.port] for register in registers}
        self._masks = {register.address: register.mask for register in registers}

    def react(self, now: int) -> int:
        address = self._address.value
        register = self._ram.get(address)
        self.rdata.next(register.value if register else 0)
        if self._clear.value:
            for code in self._ram.values():
                code.next(0)
        elif register and self._write.value:
            register.next(self._wdata.value & self._masks[address])
        return NEVER
