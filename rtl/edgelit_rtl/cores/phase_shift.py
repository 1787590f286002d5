"""Phase-shift dimming (TPS65154, 5.4.1.2)."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..spec.timing import DUTY_BITS, FULL_DUTY, Timing
from .lookup import index_width, lookup
from .timer import reached

#: From a string's slot to the loading of its pulse, which leaves time to work out the width.
SLOT_DELAY = 13


class PhaseShift(wiring.Component):
    """Gives each live string one pulse a period, spread evenly over it in pin order.

    The inputs are read once a period, and each string counts out its own pulse, so a change never
    cuts one short. The first pulse starts 16 cycles into the period. At 0 % and 100 % the outputs
    are steady and the generator rests.

    Parameters
    ----------
    timing : Timing
    count : int
        Strings, 1 to 16.
    frequencies : sequence of int
        In hertz. A period must be over 512 cycles, which keeps the frequency within 0.1 %.

    Members
    -------
    enable : In(1)
        Without it every output falls at once.
    run : In(1)
        Without it no period starts, but a running one is finished.
    duty : In(11)
        0 to 1024.
    select : In
        Index into `frequencies`.
    live : In(count)
        A string that is not live goes off at once.
    on : Out(count)
    """

    def __init__(self, *, timing: Timing, count: int, frequencies: Sequence[int]) -> None:
        if not 1 <= count <= 16:
            raise ValueError(f"there must be 1 to 16 strings, not {count}")
        select_width = index_width(frequencies)
        for hz in frequencies:
            if hz <= 0 or timing.period(hz) <= FULL_DUTY // 2:
                raise ValueError(f"{hz} Hz is not above 0 and below 1/512 of the clock")
        self.periods = [timing.period(hz) for hz in frequencies]

        self._free = Signal(name="free")
        self._starts = Signal(name="starts")
        self._busy = Signal(name="busy")
        self._full = Signal(name="full")
        self._period = Signal(range(max(self.periods) + 1), name="period")
        self._not_strings = Signal(range(count + 1), name="not_strings")
        self._loads = Signal(count, name="loads")
        self._waiting = Signal(count, name="waiting")
        self._credit = Signal(signed(len(self._period) + 1), name="credit")
        self._delay = Signal(range(SLOT_DELAY), name="delay")
        self._fires = Signal(name="fires")
        self._factor = Signal(DUTY_BITS, name="factor")
        self._multiplying = Signal(name="multiplying")
        self._width = Signal.like(self._period, name="width")
        self._left = [Signal.like(self._period, name=f"left{string}") for string in range(count)]
        super().__init__(
            {
                "enable": In(1),
                "run": In(1),
                "duty": In(DUTY_BITS + 1),
                "select": In(select_width),
                "live": In(count),
                "on": Out(count),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        starts, free = self._starts, self._free
        self._space_slots(m, starts, free)
        self._multiply(m, starts)
        self._count_pulses(m)

        full = self.duty[DUTY_BITS]
        wanted = Mux(full, ~self._full, self.duty[:DUTY_BITS].any())
        m.d.comb += starts.eq(free & self.run & self.live.any() & wanted)
        with m.If(free):
            m.d.sync += [self._full.eq(self.run & full), self._busy.eq(starts)]
        with m.If(~self.enable):
            m.d.sync += [self._full.eq(0), self._busy.eq(0), self._delay.eq(0), self._fires.eq(0)]
        return m

    def _space_slots(self, m: Module, starts: Signal, free: Signal) -> None:
        """Bresenham's way to share a period among N strings: spend N a cycle, earn P a slot."""
        credit, delay = self._credit, self._delay
        overdrawn = credit[-1]
        m.d.comb += free.eq(~self._busy | overdrawn & ~self._waiting.any())

        with m.If(free):
            m.d.sync += [
                self._period.eq(lookup(m, self.periods, self.select, name="selected_period")),
                self._not_strings.eq(~sum(self.live)),
                self._waiting.eq(self.live),
                credit.eq(-1),
            ]
        with m.Else():
            # credit − N, and one less in a slot: a frame's first cycle goes to reading the inputs.
            # The carry comes in through bit 0, so that this is one adder.
            spent = (Cat(1, credit) + Cat(~overdrawn, self._not_strings, [1] * len(credit)))[1:]
            m.d.sync += [
                credit.eq(Mux(overdrawn, spent + self._period, spent)),
                self._waiting.eq(self._waiting & ~self._loads),
            ]

        due = reached(delay, SLOT_DELAY - 1)
        m.d.sync += self._fires.eq(due)
        with m.If(due):
            m.d.sync += delay.eq(0)
        with m.Elif(delay.any() | ~free & overdrawn):
            m.d.sync += delay.eq(delay + 1)

    def _multiply(self, m: Module, starts: Signal) -> None:
        """Width = duty × period, a bit of the duty a cycle, during the first slot's delay."""
        with m.If(starts):
            m.d.sync += [
                self._factor.eq(self.duty),
                # Half of the 1024 that the shifts divide by, to round.
                self._width.eq(FULL_DUTY // 2),
                self._multiplying.eq(self.enable),
            ]
        with m.Elif(self._multiplying):
            m.d.sync += [
                self._factor.eq(self._factor >> 1),
                self._width.eq(Mux(self._factor[0], self._width + self._period, self._width) >> 1),
                self._multiplying.eq(self._busy & (self._delay != DUTY_BITS - 1)),
            ]

    def _count_pulses(self, m: Module) -> None:
        for string, left in enumerate(self._left):
            in_use = self.enable & self.live[string]
            loads = self._loads[string]
            m.d.comb += loads.eq(
                self._fires & self._waiting[string] & ~self._waiting[:string].any()
            )
            # Adding ~loads to each bit counts down, and lets one LUT a bit do the loading too.
            lower = Signal(len(left) + 1, name=f"lower{string}")
            m.d.comb += lower.eq(left + Cat([~loads] * len(left)))
            pulse = left.any()
            with m.If(~in_use):
                m.d.sync += left.eq(0)
            with m.Elif(loads | pulse):
                m.d.sync += left.eq(Mux(loads, self._width, lower))
            m.d.sync += self.on[string].eq(in_use & (self._full | pulse))
