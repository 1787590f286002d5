"""The time that a non-volatile write takes."""

from amaranth.hdl import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..spec.timing import EEPROM_SAVE, Timing
from .timer import Timer, add_timer


class SaveTimer(wiring.Component):
    """Times a 50 ms save, which either completes or leaves no trace.

    Parameters
    ----------
    timing : Timing

    Members
    -------
    allowed : In(1)
        A cycle without it abandons the save.
    start : In(1)
        Start, abandoning a save that is not committing in this very cycle.
    tick : In(1)
    saving : Out(1)
    saved : Out(1)
        Strobe, in the cycle after `commit`.

    Attributes
    ----------
    commit : Signal
        The owner makes the new contents current at the end of this cycle.
    """

    def __init__(self, *, timing: Timing) -> None:
        # One tick short, so that it is over 50 ms after the STOP although that is seen late.
        self._timer = Timer(ticks=timing.ticks(EEPROM_SAVE) - 1)
        self.commit = Signal()
        super().__init__(
            {"allowed": In(1), "start": In(1), "tick": In(1), "saving": Out(1), "saved": Out(1)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        done = add_timer(m, "timer", self._timer, run=self.saving & ~self.start, tick=self.tick)
        m.d.comb += self.commit.eq(self.allowed & self.saving & done)
        m.d.sync += [
            self.saving.eq(self.allowed & (self.start | self.saving & ~done)),
            self.saved.eq(self.commit),
        ]
        return m
