"""The register pointer behind one I2C address."""

from amaranth.hdl import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .i2c_target import I2CTarget


class RegisterPointer(wiring.Component):
    """The first byte of a write sets the pointer, and each other byte read or written advances it.

    It survives a STOP, and wraps from FFh to 00h.

    Members
    -------
    enable : In(1)
        Without it the pointer is 0.
    selected, addressed, received, sent : In(1)
    rx_data : In(8)
        As `I2CTarget` gives them.
    pointer : Out(8)
    write : Out(1)
        Strobe, one cycle after `received`: put `rx_data` in the register at `pointer`.
    """

    def __init__(self) -> None:
        self._pointed = Signal(name="pointed")
        super().__init__(
            {
                "enable": In(1),
                "selected": In(1),
                "addressed": In(1),
                "received": In(1),
                "sent": In(1),
                "rx_data": In(8),
                "pointer": Out(8),
                "write": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        received = self.received & self.selected
        m.d.sync += [
            self.write.eq(self.enable & received & self._pointed),
            self._pointed.eq(self.enable & ~self.addressed & (self._pointed | received)),
        ]
        with m.If(~self.enable):
            m.d.sync += self.pointer.eq(0)
        with m.Elif(received & ~self._pointed):
            m.d.sync += self.pointer.eq(self.rx_data)
        with m.Elif(self.write | self.sent & self.selected):
            m.d.sync += self.pointer.eq(self.pointer + 1)
        return m

    def follow(self, m: Module, target: I2CTarget, index: int = 0) -> None:
        """Wire this pointer to the address of `target` that has this index."""
        m.d.comb += [
            self.enable.eq(target.enable),
            self.selected.eq(target.selected[index]),
            self.addressed.eq(target.addressed),
            self.received.eq(target.received),
            self.sent.eq(target.sent),
            self.rx_data.eq(target.rx_data),
        ]
