"""The cores that need only a claim or two."""

from amaranth.hdl import Cat, Const, Mux, Signal

from edgelit_rtl import cores
from edgelit_rtl.spec.timing import Timing

from .harness import REAL, Proof, SlowClock


class Ticks(Proof):
    cover_depth = 52

    def build(self) -> None:
        timing = Timing(12_000_000) if self.covering else REAL
        dut = cores.Timebase(timing=timing)
        self.add(dut)
        period = timing.clock_hz // 250_000
        now = Signal(range(period))
        self.m.d.sync += now.eq(Mux(now == period - 1, 0, now + 1))
        self.claim("There is one tick every 4 µs", dut.tick == self.past(now == period - 1))
        self.lemma(now < period, dut._elapsed == now)
        self.cover("A tick comes", dut.tick)


class PumpPhases(Proof):
    def build(self) -> None:
        timing = Timing(12_000_000) if self.covering else REAL
        dut = cores.ClockDivider(timing=timing, frequencies=[750_000])
        self.add(dut)
        phases = Cat(dut.phase1, dut.phase2)
        self.claim("There is a gap between the two phases", (phases | self.past(phases)) != 0b11)
        self.cover(
            "The second follows the first", dut.phase2 & self.held(Const(1), when=dut.phase1)
        )


class PumpModes(Proof):
    cover_depth = 132

    def build(self) -> None:
        dut = cores.ChargePump()
        self.add(dut, **({"enable": 1, "tick": 1, "mode": 0} if self.covering else {}))
        automatic = dut.enable & dut.mode.matches(0, 3)
        self.claim(
            "A forced mode is obeyed",
            dut.boost == self.past(dut.enable & (dut.mode == 2)),
            when=self.past(~automatic),
        )
        self.claim(
            "Left to itself it goes to 1.5× only for want of headroom, after the soft start",
            self.past(dut.headroom_low & dut.up),
            when=self.past(automatic) & self.rose(dut.boost),
        )
        self.claim(
            "It goes back only when VIN is high",
            self.past(dut.vin_high),
            when=self.past(automatic & dut.up) & self.fell(dut.boost),
        )
        self.cover("It goes to 1.5× and back", self.fell(dut.boost))


class Pointer(Proof):
    def build(self) -> None:
        dut = cores.RegisterPointer()
        self.add(dut)
        received = dut.received & dut.selected
        strobes = dut.addressed + dut.received + dut.sent
        self.assume("The I2C target's strobes come one at a time", strobes <= 1)
        bytes_so_far = self.since(dut.addressed | ~dut.enable, 1, counting=received)
        sets = received & (bytes_so_far == 0)
        advances = dut.write | dut.sent & dut.selected
        expected = Mux(sets, dut.rx_data, (dut.pointer + advances)[:8])
        self.claim(
            "The first byte sets the pointer, and each later one read or written advances it",
            dut.pointer == self.past(Mux(dut.enable, expected, 0)),
        )
        self.claim(
            "Only those later bytes are written",
            dut.write == self.past(dut.enable & received & ~sets),
        )
        self.lemma(dut._pointed == bytes_so_far)
        self.cover("It wraps", self.past(dut.write & dut.enable & ~sets) & (dut.pointer == 0))


class Resets(Proof):
    def build(self) -> None:
        dut = cores.Supervisor(timing=Timing(speedup=125) if self.covering else REAL)
        self.add(dut)
        supplied = dut.enable & (dut.vin_det | ~dut.rmode)
        self.claim("RST is low without its supply", ~dut.rst_n, when=~self.past(supplied))
        self.claim("Nothing else takes it low", dut.rst_n, when=self.past(supplied & dut.rst_n))
        self.claim("XAO is low below VDET", ~dut.xao_n, when=~self.past(dut.enable & dut.vin_det))
        self.cover(
            "Both are released after a delay",
            dut.rst_n & self.rose(dut.xao_n) & self.past(dut._timer._started),
        )


class Direct(Proof):
    def build(self) -> None:
        dut = cores.DirectDimmer(timing=REAL, shortest=400)
        self.add(dut)
        width = self.since(~dut.on, 10)
        self.claim(
            "Unless disabled, a pulse lasts 400 ns and until the input falls",
            (width == 10) & ~self.past(dut.pwm),
            when=self.fell(dut.on) & self.past(dut.enable),
        )
        self.claim(
            "While the input toggles, a pulse starts only as it rises",
            self.past(self.rose(dut.pwm)),
            when=self.rose(dut.on) & self.past(dut.toggling),
        )
        self.lemma(dut._owed == Mux(width < 9, 9 - width, 0), when=dut.on)
        self.steer(dut.enable)
        self.cover("A pulse ends", self.fell(dut.on))


class Mixed(Proof):
    depth = 3
    cover_depth = 130

    def build(self) -> None:
        dut = cores.MixedDimmer(timing=SlowClock(1_000) if self.covering else REAL, count=6)
        steady = {"enable": 1, "light": 1, "tick": 1, "mode": 1, "pwm": self.cycle[:4] == 1}
        self.add(dut, **(steady if self.covering else {}))
        decoder, rise = dut._decoder, self.rose(dut.pwm)
        longest = 4 * decoder.timeout + 4
        elapsed = self.since(rise, longest) + 1
        high = self.since(rise, longest, counting=dut.pwm) + 1
        undisturbed = dut._stretched & dut.enable & dut.light & ~decoder.idle & ~rise
        self.claim(
            "Below 25 %, a pulse lasts four times as long as the input's",
            dut._stretched == self.past(dut.pwm | (elapsed < 4 * high)),
            when=self.past(undisturbed),
        )
        self.claim(
            "The strings are lit only while allowed, only if live, and never at no current",
            self.past(dut.enable & dut.light) & (dut.on == self.past(dut.live)) & (dut.level != 0),
            when=dut.on != 0,
        )
        was_high = self.past(dut.pwm)
        counting = dut._stretched & ~decoder.idle
        self.lemma(dut._owed == 4 * high - elapsed, high <= decoder.timeout, when=counting)
        self.lemma(high == elapsed, decoder._age == high, when=counting & was_high)
        self.lemma(decoder._expired == (high == decoder.timeout), when=counting & was_high)
        self.lemma(decoder._last == was_high, when=counting)
        self.cover("A stretched pulse ends", self.fell(dut.on.any()) & (dut.level == 256))
