"""The sequencer, and the monitors that stop it."""

from itertools import pairwise

from amaranth.asserts import AnyConst
from amaranth.hdl import Cat, Mux, Signal

from edgelit_rtl.cores import RailMonitor, Sequencer, StringMonitor
from edgelit_rtl.cores.ramp_timer import RampTimer, Scale
from edgelit_rtl.spec.timing import Timing

from .harness import REAL, Proof, SlowClock


class Sequence(Proof):
    cover_depth = 50

    def build(self) -> None:
        dut = Sequencer(timing=Timing(speedup=125) if self.covering else REAL)
        self.add(dut)
        order = [dut.vcc_en, dut.reset_done, dut.avdd_en, dut.vgl_en, dut.vgh_en, dut.shaping_en]
        self.claim(
            "For any register values: VCC, RST, AVDD, VGL, VGH and gate shaping start one after "
            "another, and none runs without those before it",
            Cat(~later | earlier & self.past(earlier) for earlier, later in pairwise(order)).all(),
        )
        self.claim(
            "RST's delay starts only once VCC is good",
            self.past(dut.vcc_good),
            when=self.rose(dut.vcc_up),
        )
        self.claim(
            "VGH starts only when VGL has ramped", self.past(dut.vgl_ramp == 125), when=dut.vgh_en
        )
        self.claim(
            "Gate shaping starts only when VGH has ramped",
            self.past(dut.vgh_ramp == 125),
            when=dut.vgh_up,
        )
        ramps = [
            (dut.avdd_en, dut.avdd_ramp),
            (dut.vgl_en, dut.vgl_ramp),
            (dut.vgh_en, dut.vgh_ramp),
        ]
        self.claim(
            "A ramp is 0 while its rail is off, and otherwise climbs to 125 by at most 2 a cycle",
            Cat(
                Mux(on, (ramp - self.past(ramp)).matches(0, 1, 2) & (ramp <= 125), ramp == 0)
                for on, ramp in ramps
            ).all(),
        )
        self.claim("ADIS stops AVDD, VGL and VGH", ~dut.avdd_en, when=self.past(dut.adis))

        self.lemma((dut._reached >> 1 & ~dut._reached) == 0)
        self._ramp_lemmas(dut._timer)
        self._ramp_lemmas(dut._avdd_timer)

        self.cover("The sequence completes", dut.shaping_en & dut.avdd_up)
        self.cover("ADIS stops running rails", self.fell(dut.vgh_en) & dut.reset_done)

    def _ramp_lemmas(self, timer: RampTimer) -> None:
        ramps = (timer.scale == Scale.BOOST_RAMP) | (timer.scale == Scale.GATE_RAMP)
        self.lemma(timer.ramp < 125, when=~timer.done)
        self.lemma(timer.ramp == 125, when=timer.done & ramps)
        doubles = (timer.scale == Scale.GATE_RAMP) & (timer._code == 0)
        self.lemma(~timer.ramp[0], when=doubles & ~timer.done)


class Rails(Proof):
    def build(self) -> None:
        timing = SlowClock(speedup=2500) if self.covering else REAL
        dut = RailMonitor(timing=timing, count=4)
        self.add(dut)
        ticks, verdicts = 12_500 // timing.speedup + 1, []
        for rail, timer in enumerate(dut._timers):
            watched = dut.enable & dut.watch[rail]
            low_for = self.since(~(watched & dut.low[rail]), ticks, counting=dut.tick)
            trips = watched & dut.shorted[rail] | (low_for == ticks)
            verdicts.append(dut.enable & (dut.fault[rail] | trips))
            self.lemma(timer.count == low_for, timer.done == (low_for == ticks))
        self.claim(
            "A fault latches exactly when a watched rail is shorted, or low for over 50 ms",
            dut.fault == self.past(Cat(verdicts)),
        )
        self.steer(dut.shorted == 0)
        self.cover("A low rail latches", dut.fault == 0b0100)


class Strings(Proof):
    def build(self) -> None:
        ticks = 3 if self.covering else 1001
        dut = StringMonitor(count=6, ticks=ticks)
        self.add(dut)
        string = Signal(3)
        self.m.d.comb += string.eq(AnyConst(3))
        self.assume("The string under watch exists", string < 6)
        live, suspect, drop, watched = (
            bits.bit_select(string, 1) for bits in (dut.live, dut.suspect, dut.drop, dut._watched)
        )
        suspect_for = self.since(~suspect, ticks, counting=dut.tick)
        was_live = self.past(live, init=1)
        self.claim(
            "A string is dropped only on demand, or after being suspect for the whole time",
            self.past(drop | (suspect_for == ticks)),
            when=was_live & ~live,
        )
        self.claim(
            "It stays dropped until a disable", ~live, when=~was_live & self.past(dut.enable)
        )
        timer = dut._timer
        assert timer is not None
        self.lemma(timer.count <= ticks, timer.done == (timer.count == ticks))
        self.lemma(suspect_for >= timer.count, when=watched)
        self.steer(dut.drop == 0)
        self.cover("A suspect is dropped", dut.live == 0b111011)
