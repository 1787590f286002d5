"""The register pointer behind one I2C address."""

from amaranth.hdl import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .i2c_target import I2CTarget
from .interfaces import BYTES, REGISTER_BUS, bundle


class RegisterPointer(wiring.Component):
    """The first byte of a write sets the pointer, and each other byte read or written advances it.

    It survives a STOP, and wraps from FFh to 00h. Join its interface `bus` to the registers'.

    Members
    -------
    enable : In(1)
        Without it the pointer is 0.
    selected, addressed, received, sent : In(1)
    rx_data : In(8)
        As `I2CTarget` gives them. All but `selected` are also the interface `bytes`.
    pointer : Out(8)
    write : Out(1)
        Strobe, one cycle after `received`: put `rx_data` in the register at `pointer`.

    Attributes
    ----------
    rdata : Signal
        What the registers on `bus` answer, for the target's `tx_data`.
    """

    def __init__(self) -> None:
        self._pointed = Signal(name="pointed")
        inputs = {"enable": In(1), "selected": In(1), **BYTES.flip().members}
        super().__init__({**inputs, "pointer": Out(8), "write": Out(1)})
        self.bytes = bundle(BYTES.flip(), self)
        self.rdata = Signal(8)
        self.bus = bundle(REGISTER_BUS, self, address=self.pointer, wdata=self.rx_data)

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
        m.d.comb += [self.enable.eq(target.enable), self.selected.eq(target.selected[index])]
        wiring.connect(m, target.bytes, self.bytes)
