"""The duty decoder."""

from amaranth.hdl import Cat, Mux, Signal, Value

from edgelit_rtl.cores import DutyDecoder

from .harness import REAL, Proof, SlowClock


class Duty(Proof):
    """At full size. The quotient is multiplied back a bit a cycle, which a solver can follow."""

    depth = 3
    cover_depth = 60
    timing = REAL
    coarser_above_hz = (5_000, 10_000)

    def build(self) -> None:
        small = self.covering or self.timing is not REAL
        timing = SlowClock(1_000) if small else REAL
        coarser = (100, 200) if small else self.coarser_above_hz
        self.dut = dut = DutyDecoder(timing=timing, coarser_above_hz=coarser)
        self.add(dut)
        m, timeout = self.m, timing.cycles(20_000_000)
        pwm = dut.pwm & dut.enable
        edge, rise = self.changed(pwm), self.rose(pwm)
        age = self.since(edge, timeout) + 1
        high_now = self.held(age, when=self.fell(pwm))

        steady = dut.enable & ~edge & (age >= timeout)
        self.claim(
            "An input that is still for 20 ms gives 0 % or 100 %",
            (dut.duty == self.past(pwm) << 10) & dut.idle,
            when=self.past(steady),
        )

        # A period counts if the rise that began it was seen as a rise, and neither level timed out.
        begun, step = Signal(), Signal(range(13))
        m.d.sync += begun.eq(dut.enable & ~steady & Mux(rise, self.past(dut.enable), begun))
        starts = rise & begun & (step == 0)
        m.d.sync += step.eq(Mux(~dut.enable | (step == 12), 0, step + (starts | (step != 0))))
        high, period = self.held(high_now, when=starts), self.held(high_now + age, when=starts)
        quotient = dut._quotient[:11]
        product = self._product(period, step, starts)
        finishes = (step == 12) & dut.enable

        self.claim(
            "13 cycles after each whole period, the quotient is 2048 × high / period, rounded down",
            (product <= high << 11) & (high << 11 < product + period),
            when=step == 12,
        )
        lost = sum(period < timing.clock_hz // hz for hz in coarser)
        self.claim(
            "The duty is then that, rounded to the nearest of 1024, 512 or 256 steps by frequency",
            dut.duty == self.past(((quotient >> lost) + 1) >> 1 << lost),
            when=self.past(finishes),
        )
        self.claim(
            "It changes at no other time, so it is never older than the last period or 20 ms",
            self.past(finishes | steady | ~dut.enable),
            when=self.changed(dut.duty),
        )

        self.lemma(step <= 12, dut._dividing == (step != 0), dut._in_period == begun)
        self.lemma(dut._last == self.past(pwm), dut._enabled == self.past(dut.enable))
        self.lemma(
            dut._age == age, age <= timeout, dut._expired == (age == timeout), when=~dut.idle
        )
        self.lemma(~dut._expired, ~begun, dut.duty == dut._last << 10, step == 0, when=dut.idle)
        self.lemma(dut._high == high_now, high_now <= timeout, when=begun & ~dut._last)
        self.lemma(high_now != 0, when=begun & ~dut._last)
        self.lemma(~dut._not_period == period, dut._remainder < period, age <= step, when=step != 0)
        self.lemma(
            dut._coarser == Cat(period < limit for limit in dut.coarser_below), when=step > 1
        )
        for done in range(12):
            exact = high << done == product + dut._remainder
            self.lemma(dut._quotient[done:] == 1, exact, when=step == done + 1)

        self.steer(dut.enable)
        self.cover("A third is measured at full resolution", dut.duty == 341)
        self.cover("A third is measured at the coarsest", (dut.duty == 340) & (lost == 2))
        self.cover(
            "A running input stops high", self.rose(dut.idle) & self.past(dut.toggling) & pwm
        )

    def _product(self, period: Value, step: Value, starts: Value) -> Value:
        """The quotient so far times the period, by Horner's rule."""
        before = Signal(len(period) + 11)
        product = Mux(step > 1, 2 * before + Mux(self.dut._quotient[0], period, 0), 0)
        self.m.d.sync += before.eq(product)
        return product


class DutySmall(Duty):
    """With a 20-cycle timeout, small enough to multiply back with the solver's own `×`."""

    timing = SlowClock(1_000)

    def _product(self, period: Value, step: Value, starts: Value) -> Value:
        bits = Cat(bit & (step > place + 1) for place, bit in enumerate(self.dut._quotient[:11]))
        return bits * period
