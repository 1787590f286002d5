"""Bringing asynchronous pins into the clock domain."""

from amaranth.hdl import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out


def synchronise(m: Module, pin: Signal) -> Signal:
    """`pin`, two cycles later. Its bits are synchronised separately."""
    synced = Signal(len(pin), name=f"{pin.name}_synced")
    m.submodules[f"{pin.name}_sync"] = FFSynchronizer(pin, synced)
    return synced


class InputFilter(wiring.Component):
    """Synchronises a pin and ignores pulses shorter than `samples` cycles.

    Both edges are delayed by `samples + 2` cycles, so a pulse that passes keeps its width.

    Parameters
    ----------
    samples : int

    Members
    -------
    i : In(1)
    o : Out(1)
        Starts low.

    Attributes
    ----------
    rising, falling : Signal
        `o` will change in the next cycle. A user that is short of time registers these.
    """

    def __init__(self, *, samples: int) -> None:
        if samples < 2:
            raise ValueError(f"a filter needs at least 2 samples, not {samples}")
        self._history = Signal(samples - 1, name="history")
        self.rising = Signal()
        self.falling = Signal()
        super().__init__({"i": In(1), "o": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        samples = Cat(synchronise(m, self.i), self._history)
        m.d.comb += [
            self.rising.eq(samples.all() & ~self.o),
            self.falling.eq(~samples.any() & self.o),
        ]
        m.d.sync += [
            self._history.eq(samples[:-1]),
            self.o.eq(samples.all() | self.o & samples.any()),
        ]
        return m
