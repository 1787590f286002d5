"""The EasyScale decoder."""

from amaranth.hdl import Cat, Mux, Signal

from edgelit_rtl.cores import EasyScaleDecoder
from edgelit_rtl.cores.easyscale_decoder import State

from .harness import REAL, Proof, SlowClock


class EasyScale(Proof):
    """Against an observer that times every low and high, and knows nothing of frames."""

    cover_depth = 112

    def build(self) -> None:
        timing = SlowClock(50_000) if self.covering else REAL
        dut = EasyScaleDecoder(timing=timing)
        self.add(dut)
        line, longest = dut.line, timing.cycles(410_000)
        fall, was_high = self.fell(line), self.past(line)
        length = self.since(self.changed(line), longest) + 1
        low = self.held(length, when=self.rose(line))

        one, zero = length + 2 >= 2 * low, low + 2 >= 2 * length
        good = (one | zero) & (low <= longest) & (length <= longest)
        good_bits = self.since(fall & ~good | ~dut.enable, 24, counting=fall)
        earlier = Signal(23)
        frame = Cat(earlier, one)
        self.m.d.sync += earlier.eq(Mux(fall, frame[1:], earlier))
        whole = fall & good & (good_bits >= 23) & (frame[16:] == 0x8F) & dut.selected

        self.claim(
            "A frame is accepted only after detection, at the end of 24 well-formed bits for 8Fh",
            self.past(whole),
            when=dut.accepted,
        )
        kept = Mux(dut.accepted, self.past(frame[:9]), self.past(dut.code, init=511))
        self.claim(
            "The code changes only then, to that frame's value, or to 511 in shutdown",
            dut.code == Mux(self.past(dut.enable), kept, 511),
        )
        self.claim(
            "It acknowledges exactly the accepted frames that ask for it",
            self.rose(dut.pull) == dut.accepted & self.past(frame[10]),
        )
        pulled = self.since(~dut.pull, timing.cycles(600_000))
        self.claim(
            "An acknowledge ends within 512 µs of the last falling edge",
            pulled + 4 < timing.cycles_down(512_000),
            when=dut.pull,
        )

        in_frame = dut._state == State.FRAME
        self.lemma(dut.pull == (dut._state == State.ACKNOWLEDGE))
        timer = dut._acknowledge
        self.lemma(timer.count == pulled, timer.done == (pulled == timer.ticks), when=dut.pull)
        self.lemma(pulled <= timer.ticks, when=dut.pull)
        self.lemma(dut.selected, dut._timing_phase, dut._age == length, when=in_frame)
        self.lemma(length <= longest, dut._bits < 24, good_bits >= dut._bits, when=in_frame)
        self.lemma(low <= longest, when=in_frame & was_high)
        lows, highs = Mux(was_high, low, length), Mux(was_high, length, 0)
        self.lemma(dut._one_margin == highs + 2 - 2 * lows, when=in_frame)
        self.lemma(dut._zero_margin == lows + 2 - 2 * highs, when=in_frame)
        for age in range(23):
            self.lemma(dut._frame[22 - age] == earlier[22 - age], when=in_frame & (dut._bits > age))

        self.steer(dut.enable, (line == (self.cycle < 3)) | (self.cycle > 15))
        self.cover("A frame sets the code", dut.accepted & (dut.code == 300))
        self.cover("An acknowledge ends", self.fell(dut.pull))
        self.cover("A bad bit is discarded", dut._state == State.DISCARD)
