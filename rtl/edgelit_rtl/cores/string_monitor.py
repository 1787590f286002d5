"""Which LED strings are still in use."""

from amaranth.hdl import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .timer import Timer, add_timer


class StringMonitor(wiring.Component):
    """Drops faulty strings, at once or after a time, until it is disabled.

    Suspects share one timer. A string that turns suspect while it runs waits for the next round, so
    it is dropped after one to two times `ticks`, and never sooner.

    Parameters
    ----------
    count : int
    ticks : int or None
        With None there is neither `tick` nor `suspect`.

    Members
    -------
    enable : In(1)
        Without it every string is live.
    tick : In(1)
    suspect : In(count)
        Dropped if it lasts.
    drop : In(count)
        Dropped in the next cycle.
    live : Out(count)
    """

    def __init__(self, *, count: int, ticks: int | None) -> None:
        if count < 1:
            raise ValueError(f"there must be at least 1 string, not {count}")
        self._timer = None if ticks is None else Timer(ticks=ticks)
        self._dead = Signal(count, name="dead")
        self._watched = Signal(count, name="watched")
        timed = {} if ticks is None else {"tick": In(1), "suspect": In(count)}
        super().__init__({"enable": In(1), **timed, "drop": In(count), "live": Out(count)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        dead, watched = self._dead, self._watched
        m.d.comb += self.live.eq(~dead)
        m.d.sync += dead.eq(dead | self.drop)

        if self._timer is not None:
            done = add_timer(m, "timer", self._timer, run=watched.any(), tick=self.tick)
            with m.If(~watched.any()):
                m.d.sync += watched.eq(self.suspect & ~dead)
            with m.Elif(done):
                m.d.sync += [watched.eq(0), dead.eq(dead | self.drop | watched)]
            with m.Else():
                m.d.sync += watched.eq(watched & self.suspect & ~dead)
            with m.If(~self.enable):
                m.d.sync += watched.eq(0)

        with m.If(~self.enable):
            m.d.sync += dead.eq(0)
        return m
