"""A fixed delay."""

from amaranth.hdl import Cat, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out


def reached(counter: Value, target: int) -> Value:
    """`counter == target`, for a counter that climbs by ones and never passes `target`.

    No smaller number has all of the target's 1 bits, so the others need no logic.
    """
    return Cat(bit for place, bit in enumerate(counter) if target >> place & 1).all()


class Timer(wiring.Component):
    """Says when `run` has lasted for a number of ticks. It rests when done, and when not run.

    Parameters
    ----------
    ticks : int

    Members
    -------
    run : In(1)
        One cycle without it starts the timer afresh.
    tick : In(1)
    done : Out(1)
        From the cycle after the last tick to the first cycle without `run`.

    Attributes
    ----------
    count : Signal
        The ticks so far.
    """

    def __init__(self, *, ticks: int) -> None:
        if ticks < 1:
            raise ValueError(f"a timer needs at least 1 tick, not {ticks}")
        self.ticks = ticks
        self.count = Signal(range(ticks + 1))
        super().__init__({"run": In(1), "tick": In(1), "done": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        with m.If(~self.run):
            m.d.sync += [self.count.eq(0), self.done.eq(0)]
        with m.Elif(self.tick & ~self.done):
            m.d.sync += [
                self.count.eq(self.count + 1),
                self.done.eq(reached(self.count, self.ticks - 1)),
            ]
        return m


def add_timer(m: Module, name: str, timer: Timer, *, run: Value, tick: Value | int) -> Signal:
    """Add `timer` to `m`, and give its `done`."""
    m.submodules[name] = timer
    m.d.comb += [timer.run.eq(run), timer.tick.eq(tick)]
    return timer.done
