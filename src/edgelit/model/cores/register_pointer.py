"""The register address of an I2C transfer: the first byte written sets it, others move it on."""

from edgelit.model.kernel import Part, Signal, Simulator
from edgelit.model.waves import NEVER


class RegisterPointer(Part):
    def __init__(
        self,
        sim: Simulator,
        enable: Signal,
        selected: Signal,
        addressed: Signal,
        received: Signal,
        sent: Signal,
        rx_data: Signal,
    ) -> None:
        self.pointer, self.write = Signal(sim), Signal(sim)
        super().__init__(sim, enable, strobes=(addressed, received, sent, self.write))
        self._enable, self._selected, self._rx_data = enable, selected, rx_data
        self._addressed, self._received, self._sent = addressed, received, sent
        self._awaits_pointer = True

    def react(self, now: int) -> int:
        writing = self.write.value
        if writing:
            self.write.next(0)
        if not self._enable.value:
            self._awaits_pointer = True
            self.pointer.next(0)
            return NEVER
        if writing or (self._sent.value and self._selected.value):
            self.pointer.next((self.pointer.value + 1) & 0xFF)
        if self._addressed.value:
            self._awaits_pointer = True
        elif self._received.value and self._selected.value:
            if self._awaits_pointer:
                self._awaits_pointer = False
                self.pointer.next(self._rx_data.value)
            else:
                self.write.next(1)
                # Two writes in a row make no new rise of the strobe to wake us.
                return now + 1 if writing else NEVER
        return NEVER
