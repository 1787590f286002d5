"""An I2C target for Standard and Fast mode, after NXP's UM10204."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib import enum, wiring
from amaranth.lib.wiring import In, Out

from ..spec import i2c
from ..spec.timing import Timing
from .input_filter import InputFilter
from .interfaces import BYTES, bundle
from .timer import reached


class State(enum.Enum, shape=2):  # type: ignore[call-arg]
    IDLE = 0
    ADDRESS = 1
    WRITE = 2
    READ = 3


class I2CTarget(wiring.Component):
    """Turns the bus into bytes. It moves SDA `cycles_up(50 ns) + 4` cycles after SCL falls.

    Spikes under 50 ns are ignored. A move of SDA is a START or STOP only if SCL then stays high for
    450 ns, so data that runs up to 300 ns ahead of a slow SCL fall is still data.

    Parameters
    ----------
    timing : Timing
    addresses : sequence of int
        7-bit addresses, from 08h to 77h.

    Members
    -------
    enable : In(1)
        Without it both lines are released and the bus is ignored until the next START.
    scl_i, sda_i : In(1)
        The lines, which may be asynchronous.
    sda_oe, scl_oe : Out(1)
        Pull the line low.
    nack_address, nack_data : In(1)
        Refuse the address or written byte that ends now, and the rest of its transfer.
    stretch : In(1)
        If high when our address ends, SCL is held low before the ninth clock until it falls.
    selected : Out(len(addresses))
        One bit for each address: which was last acknowledged.
    addressed : Out(1)
        Strobe: an address was acknowledged. Bit 0 of `rx_data` says whether it is a read.
    received : Out(1)
        Strobe: a byte was acknowledged. It is in `rx_data` for this cycle and the next.
    rx_data : Out(8)
    tx_data : In(8)
        Taken at the end of the acknowledge that precedes each byte read.
    sent : Out(1)
        Strobe: all eight bits of a byte were read.
    stop : Out(1)
        Strobe: a STOP, whoever was addressed.
    """

    def __init__(self, *, timing: Timing, addresses: Sequence[int]) -> None:
        if not addresses or len(set(addresses)) != len(addresses):
            raise ValueError("an I2C target needs one or more different addresses")
        for address in addresses:
            if not 0x08 <= address <= 0x77:
                raise ValueError(f"address {address:#04x} is not a 7-bit address from 0x08 to 0x77")
        self.addresses = tuple(addresses)
        self.condition_cycles = timing.cycles(i2c.T_CONDITION)

        samples = timing.cycles_up(i2c.T_SP) + 1
        self._scl = InputFilter(samples=samples)
        self._sda = InputFilter(samples=samples)
        self._scl_rose = Signal(name="scl_rose")
        self._scl_fell = Signal(name="scl_fell")
        self._sda_moved = Signal(name="sda_moved")
        self._waiting = Signal(name="waiting")
        self._waited = Signal(range(self.condition_cycles - 1), name="waited")
        self._condition = Signal(name="condition")
        self._state = Signal(State, name="state")
        self._clocks = Signal(range(10), name="clocks")
        self._matches = Signal(len(addresses), name="address_matches")

        super().__init__(
            {
                "enable": In(1),
                "scl_i": In(1),
                "sda_i": In(1),
                "sda_oe": Out(1),
                "scl_oe": Out(1),
                "nack_address": In(1),
                "nack_data": In(1),
                "stretch": In(1),
                "selected": Out(len(addresses)),
                "addressed": Out(1),
                "received": Out(1),
                "rx_data": Out(8),
                "tx_data": In(8),
                "sent": Out(1),
                "stop": Out(1),
            }
        )
        self.bytes = bundle(BYTES, self)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.scl = self._scl
        m.submodules.sda = self._sda
        m.d.comb += [self._scl.i.eq(self.scl_i), self._sda.i.eq(self.sda_i)]
        self._watch_lines(m)
        self._follow_transfer(m)
        return m

    def _watch_lines(self, m: Module) -> None:
        scl, sda = self._scl, self._sda
        sda_moving = sda.rising | sda.falling
        m.d.sync += [
            self._scl_rose.eq(scl.rising),
            self._scl_fell.eq(scl.falling),
            self._sda_moved.eq(sda_moving),
        ]

        # `condition` is worked out a cycle ahead, which keeps it off the state machine's paths.
        due = reached(self._waited, self.condition_cycles - 2)
        undisturbed = self._waiting & self.enable & scl.o & ~self._sda_moved
        m.d.sync += [
            self._waiting.eq(
                Mux(self._sda_moved, self.enable & scl.o & ~self._scl_rose, undisturbed & ~due)
            ),
            self._waited.eq(Mux(undisturbed, self._waited + 1, 0)),
            self._condition.eq(undisturbed & due & ~scl.falling & ~sda_moving),
        ]

    def _follow_transfer(self, m: Module) -> None:
        state, clocks, shifter, sda = self._state, self._clocks, self.rx_data, self._sda.o
        fell = self._scl_fell & self.enable
        byte_ends = fell & clocks[3] & ~clocks[0]
        slot_ends = fell & clocks[3] & clocks[0]
        reading = state == State.READ

        # The filter keeps each level of SCL for two cycles, which leaves one for this.
        m.d.sync += self._matches.eq(Cat(shifter[1:] == address for address in self.addresses))
        takes_address = (state == State.ADDRESS) & self._matches.any() & ~self.nack_address
        takes_data = (state == State.WRITE) & ~self.nack_data
        continues_read = reading & ~shifter[0]

        m.d.sync += [
            self.addressed.eq(byte_ends & takes_address),
            self.received.eq(byte_ends & takes_data),
            self.sent.eq(byte_ends & reading),
            self.stop.eq(self.enable & self._condition & sda),
            self.scl_oe.eq(self.enable & self.stretch & (self.scl_oe | byte_ends & takes_address)),
        ]
        with m.If(byte_ends & takes_address):
            m.d.sync += self.selected.eq(self._matches)

        # One register shifts both ways: what it sends comes back in from the wire.
        with m.If(self._scl_rose):
            m.d.sync += shifter.eq(Cat(sda, shifter[:-1]))
        with m.Elif(slot_ends & continues_read):
            m.d.sync += shifter.eq(self.tx_data)

        with m.If(self._condition | slot_ends):
            m.d.sync += clocks.eq(0)
        with m.Elif(self._scl_rose):
            m.d.sync += clocks.eq(clocks + 1)

        with m.If(~self.enable):
            m.d.sync += [state.eq(State.IDLE), self.sda_oe.eq(0)]
        with m.Elif(self._condition):
            m.d.sync += [state.eq(Mux(sda, State.IDLE, State.ADDRESS)), self.sda_oe.eq(0)]
        with m.Elif(byte_ends):
            m.d.sync += self.sda_oe.eq(takes_address | takes_data)
            with m.If(takes_address):
                m.d.sync += state.eq(Mux(shifter[0], State.READ, State.WRITE))
            with m.Elif(~takes_data & ~reading):
                m.d.sync += state.eq(State.IDLE)
        with m.Elif(slot_ends):
            m.d.sync += self.sda_oe.eq(continues_read & ~self.tx_data[7])
            with m.If(reading & shifter[0]):
                m.d.sync += state.eq(State.IDLE)
        with m.Elif(fell):
            m.d.sync += self.sda_oe.eq(reading & ~shifter[7])
