"""The I2C target."""

from amaranth.hdl import Cat, Mux, Signal, Value

from edgelit_rtl.cores import I2CTarget
from edgelit_rtl.cores.i2c_target import State
from edgelit_rtl.spec.timing import Timing

from .harness import REAL, Proof

ADDRESSES = (0x74, 0x28)
SLOWEST = Timing(12_000_000)


class I2CProtocol(Proof):
    """Against an observer of the filtered lines that counts clocks and keeps whole bytes."""

    depth = 7
    cover_depth = 100

    def build(self) -> None:
        timing = SLOWEST if self.covering else REAL
        self.dut = dut = I2CTarget(timing=timing, addresses=ADDRESSES)
        self.add(dut)
        m, scl, sda = self.m, dut._scl.o, dut._sda.o
        rise, fall = self.rose(scl), self.fell(scl)
        condition = self._conditions(scl, sda, timing.cycles(450))

        # The observer. `ours` lasts from our acknowledge of an address until the transfer ends.
        opening, ours, reading, first = Signal(), Signal(), Signal(), Signal()
        clocks, byte, nacked, sending = Signal(4), Signal(8), Signal(), Signal(8)
        byte_ends, slot_ends = fall & (clocks == 8), fall & (clocks == 9)
        matches = Cat(byte[1:] == address for address in ADDRESSES)
        takes = byte_ends & opening & matches.any() & ~dut.nack_address
        with m.If(rise):
            m.d.sync += [clocks.eq(clocks + 1), nacked.eq(sda)]
            m.d.sync += byte.eq(Mux(clocks < 8, Cat(sda, byte), byte))
        with m.If(byte_ends & opening):
            m.d.sync += [opening.eq(0), ours.eq(takes), reading.eq(byte[0]), first.eq(1)]
        with m.Elif(byte_ends & ~reading & dut.nack_data):
            m.d.sync += ours.eq(0)
        with m.If(slot_ends):
            m.d.sync += [clocks.eq(0), first.eq(0), sending.eq(dut.tx_data)]
            m.d.sync += ours.eq(ours & ~(reading & nacked))
        with m.If(condition):
            m.d.sync += [opening.eq(~sda), ours.eq(0), clocks.eq(0)]
        with m.If(~dut.enable):
            m.d.sync += [opening.eq(0), ours.eq(0)]

        # A slot runs from one fall of SCL to the next, and the target answers a cycle late.
        slot = Signal(4)
        m.d.comb += slot.eq(clocks - self.past(scl))
        acknowledging = (slot == 8) & (first | ~reading)
        sends_zero = reading & (slot < 8) & ~sending[::-1].bit_select(slot, 1)
        self.claim(
            "SDA is pulled low exactly when addressed: to acknowledge, or for a 0 of a byte read",
            dut.sda_oe == ours & (acknowledging | sends_zero),
        )
        ended = self.past(byte_ends & dut.enable & ours & ~reading & ~dut.nack_data)
        self.claim(
            "`received` marks each acknowledged byte and nothing else", dut.received == ended
        )
        self.claim(
            "`rx_data` is then the eight bits that were clocked in",
            dut.rx_data == self.past(byte, 1),
            when=dut.received,
        )
        self.claim("`stop` marks each STOP", dut.stop == self.past(condition & sda))
        pulled_for = self.since(~dut.sda_oe, 15, counting=fall)
        self.claim("SDA is released within nine clocks", pulled_for < 9, when=dut.sda_oe)
        self.claim(
            "SCL is held only from our address byte on, and only while `stretch` lasts",
            self.past(dut.stretch & (takes | dut.scl_oe)),
            when=dut.scl_oe,
        )
        self.claim(
            "A disabled target releases both lines",
            ~dut.sda_oe & ~dut.scl_oe,
            when=~self.past(dut.enable),
        )

        busy = opening | ours
        expected = Mux(opening, State.ADDRESS, Mux(reading, State.READ, State.WRITE))
        self.lemma(Value.cast(dut._state) == Mux(busy, expected, State.IDLE), ~(opening & ours))
        self.lemma(dut._clocks == clocks, clocks <= 8 + self.past(scl), when=busy)
        self.lemma(clocks < 8 + self.past(scl), when=opening)
        self.lemma(clocks != 0, when=ours & self.past(scl))
        self.lemma(slot == 8, when=ours & first)
        self.lemma(pulled_for <= Mux(slot == 8, 0, slot + 1), when=dut.sda_oe)
        self.lemma(dut.rx_data[0] == nacked, when=busy & (clocks == 9))
        for count in range(9):
            self.lemma(dut.rx_data[:count] == byte[:count], when=busy & (clocks == count))
            unsent = dut.rx_data[count:] == sending[: 8 - count]
            self.lemma(unsent, when=ours & reading & ~first & (clocks == count))

        self.steer(dut.enable)
        self.steer(
            (dut.scl_i == self.cycle[1]) | dut.scl_i & ((self.cycle < 12) | (self.cycle > 59))
        )
        self.cover("A byte is written", dut.received & (dut.rx_data == 0xA5))
        self.cover("A byte is read from the second address", dut.sent & dut.selected[1])
        self.cover("SDA is held for nine clocks", ~dut.sda_oe & (pulled_for == 9))
        self.cover("A stretch ends", self.fell(dut.scl_oe))
        self.cover("A STOP comes inside a byte", condition & sda & ours & (clocks == 3))

    def _conditions(self, scl: Value, sda: Value, hold: int) -> Value:
        """SDA moved `hold` cycles ago and not since, with SCL high and the target enabled."""
        dut, moved = self.dut, self.changed(sda)
        steady = scl & dut.enable & ~moved
        age = Signal(range(hold + 1))
        begins = moved & scl & self.past(scl) & dut.enable
        self.m.d.sync += age.eq(Mux(begins, 1, Mux(steady & (age != 0) & (age < hold), age + 1, 0)))
        self.lemma(age <= hold, dut._waiting == (age != 0) & (age < hold))
        self.lemma(dut._waited == age - 1, when=dut._waiting)
        self.lemma(dut._condition == (age == hold) & scl & ~moved)
        return (age == hold) & steady


class I2CPinTiming(Proof):
    """On the pins themselves, at the fastest legal clock rate."""

    depth = 18
    cover_depth = 226

    def build(self) -> None:
        timing = SLOWEST if self.covering else REAL
        dut = I2CTarget(timing=timing, addresses=ADDRESSES)
        self.add(dut, enable=1)
        scl = dut.scl_i
        low, high = timing.cycles_down(1300), timing.cycles_down(600)
        edge = self.changed(scl)
        age = self.since(edge, low)
        self.assume("SDA is low while the target pulls it", ~dut.sda_i, when=dut.sda_oe)
        self.assume(
            "SCL stays low for 1.3 µs and high for 0.6 µs",
            age + 1 >= Mux(scl, low, high),
            when=edge,
        )
        earliest, latest = timing.cycles_up(50), timing.cycles_down(900) - 1
        self.claim(
            "SDA moves only while SCL is low, 50 to 900 ns after it fell",
            ~scl & ~edge & (age + 1 >= earliest) & (age + 1 <= latest),
            when=self.changed(dut.sda_oe),
        )
        settled = dut._scl.o | ~self.past(scl) & (age > 14)
        self.lemma(~dut._sda.o, ~dut._sda_moved, when=dut.sda_oe & settled)
        self.lemma(~dut._waiting, ~dut._condition, when=dut.sda_oe)

        self.steer(edge == (age + 1 >= Mux(self.past(scl), high + 2, low)))
        self.cover("An address is acknowledged", dut.sda_oe)


class I2CSpikes(Proof):
    """Two targets on one bus, one of which also sees spikes."""

    depth = 12
    cover_depth = 70

    def build(self) -> None:
        timing = SLOWEST if self.covering else REAL
        clean, noisy = (I2CTarget(timing=timing, addresses=ADDRESSES) for _ in range(2))
        ports = clean.signature.members
        inputs = {
            name: getattr(clean, name) for name, port in ports.items() if port.flow.name == "In"
        }
        spikes = {line: self.free() for line in ("scl_i", "sda_i")}
        self.add(clean)
        self.add(noisy, **inputs | {line: inputs[line] ^ spike for line, spike in spikes.items()})

        longest = timing.cycles_up(50)
        for line, spike in spikes.items():
            name, edge = line[:3].upper(), self.changed(inputs[line])
            recent = Cat(self.history(edge, longest)).any()
            self.assume(f"A spike on {name} is under 50 ns", ~self.lasted(spike, longest))
            self.assume(
                f"{name} is still for 50 ns after each true edge, and no spike runs into one",
                ~(spike & (edge | recent)) & ~(edge & (recent | self.past(spike))),
            )

        outputs = [name for name in ports if name not in inputs]
        self.claim(
            "Spikes change no output in any cycle",
            Cat(getattr(clean, name) == getattr(noisy, name) for name in outputs).all(),
        )
        state = ("_waiting", "_waited", "_condition", "_state", "_clocks", "_matches")
        self.lemma(*(getattr(clean, name) == getattr(noisy, name) for name in state))
        self.lemma(clean._scl.o == noisy._scl.o, clean._sda.o == noisy._sda.o)

        seen = [self.held(spike, when=spike & noisy._waiting) for spike in spikes.values()]
        self.cover(
            "An address is acknowledged after spikes in its START", noisy.sda_oe & Cat(seen).all()
        )
