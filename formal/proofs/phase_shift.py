"""The phase-shift generator. Its spacing and its width are proved apart, to spare the solver."""

from amaranth.asserts import AnyConst
from amaranth.hdl import Array, Cat, Mux, Signal, Value

from edgelit_rtl.cores import PhaseShift
from edgelit_rtl.spec.timing import Timing

from .harness import REAL, Proof

STRINGS = 6
FREQUENCIES = range(15_000, 23_000, 1_000)


class Frames(Proof):
    depth = 1

    def generator(self) -> tuple[PhaseShift, Value]:
        """The design, and the period in cycles that its `select` input asks for."""
        timing = Timing(12_000_000) if self.covering else REAL
        dut = PhaseShift(timing=timing, count=STRINGS, frequencies=FREQUENCIES)
        duty = Mux(self.free(), 20, 1024)
        steady = {"enable": 1, "run": 1, "live": 0b111111, "select": 7, "duty": duty}
        self.add(dut, **(steady if self.covering else {}))
        periods = Array(int(timing.clock_hz / hz + 0.5) for hz in FREQUENCIES)
        return dut, periods[dut.select]


class Phases(Frames):
    """One arbitrary string stands for all, against a clock that counts through each frame."""

    cover_depth = 122

    def build(self) -> None:
        dut, asked_period = self.generator()
        m, string = self.m, Signal(3)
        m.d.comb += string.eq(AnyConst(3))
        self.assume("The string under watch exists", string < STRINGS)

        # `now` counts the cycles since the inputs were read, and is 0 between frames.
        now, full = Signal(11), Signal()
        framed = now != 0
        wanted = Mux(dut.duty[10], ~full, dut.duty != 0)
        starts = ~framed & dut.enable & dut.run & dut.live.any() & wanted
        period, live = self.held(asked_period, when=starts), self.held(dut.live, when=starts)
        strings = self.held(sum(dut.live)[:3], when=starts)
        m.d.sync += [
            now.eq(Mux(framed, Mux(dut.enable & (now + 1 != period), now + 1, 0), starts)),
            full.eq(dut.enable & Mux(framed, full, dut.run & dut.duty[10])),
        ]

        # Slot k comes when (now − 1) × N reaches k × (period − 1). Both are kept as running sums.
        slots, progress, target = Signal(3), Signal(14), Signal(14)
        slot = framed & (progress >= target)
        m.d.sync += [
            progress.eq(Mux(framed, progress + strings, 0)),
            target.eq(Mux(framed, Mux(slot, target + period - 1, target), 0)),
            slots.eq(Mux(framed, slots + slot, 0)),
        ]
        waited = self.since(slot, 13) + 1
        pending = framed & (slots != 0) & (waited <= 13)
        place = sum(bit & (number < string) for number, bit in enumerate(live))
        due = pending & (waited == 13) & live.bit_select(string, 1) & (place + 1 == slots)

        in_use = dut.enable & dut.live.bit_select(string, 1)
        left = Signal(11)
        m.d.sync += left.eq(Mux(in_use, Mux(due, dut._width, left - (left != 0)), 0))
        on = dut.on.bit_select(string, 1)
        self.claim(
            "The k-th of N live strings starts k/N of a period after the first, once a period, and "
            "is on for the whole width, whatever changes meanwhile: no runt",
            on == self.past(in_use & (full | (left != 0))),
        )
        self.claim("A dead string stays off", ~on, when=~self.past(in_use))
        self.claim(
            "The inputs are read only as a frame starts", (dut._starts & dut.enable) == starts
        )
        self.claim("No pulse starts before the width is ready", now > 10, when=due)

        credit, delay = dut._credit, dut._delay
        self.lemma(left == Array(dut._left)[string], full == dut._full)
        self.lemma(~dut._busy | credit[-1] & (dut._waiting == 0), when=~framed)
        self.lemma(
            dut._busy,
            now < period,
            period.matches(*dut.periods),
            dut._period == period,
            when=framed,
        )
        self.lemma(live != 0, strings == sum(live), ~dut._not_strings == strings, when=framed)
        self.lemma(slots <= strings, (slots == 0) == (now == 1), when=framed)
        self.lemma(credit == target - 1 - progress, credit + strings >= 0, when=framed)
        for count in range(STRINGS + 1):
            self.lemma(progress == (now - 1) * count, when=framed & (strings == count))
            self.lemma(target == (period - 1) * count, when=framed & (slots == count))
        self.lemma(credit >= 400 - 8 * waited, now > waited, when=pending)
        self.lemma(delay == Mux(pending & (waited < 13), waited, 0))
        self.lemma(dut._fires == pending & (waited == 13))
        unfired = Cat(
            bit & (sum(live[:number]) >= slots - pending) for number, bit in enumerate(live)
        )
        self.lemma(dut._waiting == unfired, when=framed)

        self.cover("The second string's pulse ends", self.fell(on) & (string == 1) & (now > 100))
        self.cover("All are steadily on", dut.on.all())


class Widths(Frames):
    """Phases shows that no frame starts within another, and no pulse in its first ten cycles."""

    def build(self) -> None:
        dut, asked_period = self.generator()
        starts = dut._starts & dut.enable
        steps = self.since(starts, 10)
        duty, period = self.held(dut.duty[:10], when=starts), self.held(asked_period, when=starts)
        framed = ~dut._free
        self.claim(
            "From then on the width is duty × period, to the nearest cycle",
            dut._width == (duty * period + 512) >> 10,
            when=framed & (steps == 10),
        )
        self.lemma(dut._period == period, dut._multiplying == (steps < 10), when=framed)
        self.lemma(dut._delay == steps, ~dut._fires, when=framed & (steps < 10))
        self.lemma(dut._credit == -1, dut._waiting != 0, when=dut._busy & (steps == 0))
        self.lemma(dut._delay == 0, ~dut._fires, when=dut._free)
        self.lemma(dut._credit >= 400 - 8 * dut._delay, when=dut._delay != 0)
        self.lemma(dut._credit >= 200, when=dut._fires)
        self.lemma(period.matches(*dut.periods), dut._credit >= -8, when=framed)
        for done in range(10):
            partial = (duty[:done] * period + 512) >> done
            self.lemma(
                dut._width == partial, dut._factor == duty[done:], when=framed & (steps == done)
            )
        self.cover("A width is ready", framed & (steps == 10) & (dut._width == 11))
