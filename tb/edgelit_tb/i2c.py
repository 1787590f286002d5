"""An I2C controller and monitor, after NXP's UM10204."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import cocotb
from cocotb.triggers import First, RisingEdge, Timer, ValueChange
from cocotb_bus.drivers import BusDriver
from cocotb_bus.monitors import BusMonitor

from edgelit.base.records import Transfer
from edgelit_rtl.spec import i2c

from .clock import now_ns, sleep
from .line import OpenDrain


@dataclass(frozen=True)
class I2CTiming:
    """The controller's times, in nanoseconds. The defaults are Fast mode at 400 kHz."""

    t_low: float = 1300
    t_high: float = 1200
    t_hd_sta: float = 600
    t_su_sta: float = 600
    t_su_sto: float = 600
    t_buf: float = 1300
    #: SDA moves this long after the controller begins to pull SCL low...
    t_hd_dat: float = 0
    #: ...or, if this is given, this long before it lets SCL go.
    t_su_dat: float | None = None
    #: A slow fall: the target sees SCL low only this long after the controller begins to pull it.
    t_fall: float = 0
    #: If not 0, each line has a spike of this width in each low and each high of SCL.
    t_spike: float = 0
    #: Give up on a target that holds SCL low for longer.
    t_stretch: float = 100e6

    def __post_init__(self) -> None:
        if not 0 <= self.data_moves <= self.t_fall + self.t_low:
            raise ValueError("t_hd_dat and t_su_dat must fit into t_fall + t_low")

    @property
    def data_moves(self) -> float:
        """When SDA moves, from the start of SCL's fall."""
        if self.t_su_dat is None:
            return self.t_hd_dat
        return self.t_fall + self.t_low - self.t_su_dat


FAST_MODE = I2CTiming()
STANDARD_MODE = I2CTiming(
    t_low=4700, t_high=5300, t_hd_sta=4000, t_su_sta=4700, t_su_sto=4000, t_buf=4700
)


class I2CNack(AssertionError):
    """A byte was not acknowledged. `index` is 0 for the address, and 1 for the byte after it."""

    def __init__(self, address: int, index: int) -> None:
        what = f"byte {index} to" if index else "the address"
        super().__init__(f"no acknowledge for {what} {address:02X}h")
        self.index = index


class I2CController(BusDriver):
    """Drives `scl_i` and `sda_i` of `entity`, with its `sda_oe` and any `scl_oe` wired in.

    `write`, `read` and `write_read` are whole transfers. `start`, `bit`, `write_byte`, `read_byte`
    and `stop` combine in any order, also to abandon a byte; all but `stop` leave SCL high.
    """

    _signals = ("scl_i", "sda_i", "sda_oe")

    def __init__(self, entity: Any, name: str | None = None, timing: I2CTiming = FAST_MODE) -> None:
        super().__init__(entity, name, None, case_insensitive=False)
        self.timing = timing
        self.scl = OpenDrain(
            self.bus.scl_i, getattr(entity, f"{name}_scl_oe" if name else "scl_oe", None)
        )
        self.sda = OpenDrain(self.bus.sda_i, self.bus.sda_oe)
        #: For how long in all, in nanoseconds, the target has held SCL low.
        self.stretched = 0.0
        #: How long SCL has yet to stay high. None while the bus is free.
        self._high: float | None = None

    async def write(self, address: int, data: Iterable[int]) -> None:
        """Raises I2CNack, after the STOP, if a byte is not acknowledged. So do the next two."""
        await self._write(address, data)
        await self.stop()

    async def read(self, address: int, count: int) -> bytes:
        await self._write(address, (), read=True)
        data = [await self.read_byte(ack=index < count - 1) for index in range(count)]
        await self.stop()
        return bytes(data)

    async def write_read(self, address: int, data: Iterable[int], count: int) -> bytes:
        """A write and a read, joined by a repeated START."""
        await self._write(address, data)
        return await self.read(address, count)

    async def probe(self, address: int) -> bool:
        """Whether `address` is acknowledged."""
        await self.start()
        acked = await self.write_byte(address << 1)
        await self.stop()
        return acked

    async def start(self) -> None:
        """A START, or a repeated START if the bus is not free."""
        if self._high is not None:
            await self.bit(1)
            await sleep(self.timing.t_su_sta)
        self.sda.value = 0
        self._high = self.timing.t_hd_sta

    async def stop(self) -> None:
        """A STOP, and the bus-free time after it."""
        await self.bit(0)
        await sleep(self.timing.t_su_sto)
        self.sda.value = 1
        self._high = None
        await sleep(self.timing.t_buf)

    async def write_byte(self, byte: int, bits: int = 8) -> bool:
        """Whether the byte was acknowledged. With fewer `bits`, it is abandoned after those."""
        for index in range(bits):
            await self.bit(byte >> (7 - index) & 1)
        return bits == 8 and not await self.bit(1)

    async def read_byte(self, ack: bool) -> int:
        byte = 0
        for _ in range(8):
            byte = byte << 1 | await self.bit(1)
        await self.bit(int(not ack))
        return byte

    async def bit(self, level: int) -> int:
        """One clock with SDA at `level`, waiting out any stretch. Returns SDA as SCL rises."""
        timing = self.timing
        await self._hold(timing.t_high if self._high is None else self._high)
        moves = timing.data_moves
        if moves < timing.t_fall:
            await sleep(moves)
            self.sda.value = level
            await sleep(timing.t_fall - moves)
            self.scl.value = 0
            await self._hold(timing.t_low)
        else:
            await sleep(timing.t_fall)
            self.scl.value = 0
            await self._hold(moves - timing.t_fall)
            self.sda.value = level
            await self._hold(timing.t_fall + timing.t_low - moves)
        self.scl.value = 1
        if not self.scl.level:
            await self._wait_out_stretch()
        self._high = timing.t_high
        return self.sda.level

    async def recover(self) -> int:
        """Clock until SDA is free, then send a START and a STOP. Returns the number of clocks."""
        await sleep(self.timing.t_su_sto)
        self.sda.value = 1
        clocks = 0
        while not self.sda.level:
            if clocks == 9:
                raise AssertionError("SDA is still low after nine clocks")
            await self.bit(1)
            clocks += 1
        await sleep(max(self.timing.t_buf, self.timing.t_su_sta))
        self._high = None
        await self.start()
        await self.stop()
        return clocks

    async def _driver_send(self, transaction: Transfer, sync: bool = True) -> None:
        """For `send` and `append`. A read replaces `data` with as many bytes."""
        if transaction.read:
            transaction.data = list(await self.read(transaction.address, len(transaction.data)))
        else:
            await self.write(transaction.address, transaction.data)
        transaction.acked = True

    async def _write(self, address: int, data: Iterable[int], read: bool = False) -> None:
        message = bytes([address << 1 | read, *data])
        await self.start()
        for index, byte in enumerate(message):
            if not await self.write_byte(byte):
                await self.stop()
                raise I2CNack(address, index)

    async def _hold(self, ns: float) -> None:
        width = self.timing.t_spike
        if not width or ns < 5 * width:
            await sleep(ns)
            return
        gap = (ns - 2 * width) / 3
        for line in (self.scl, self.sda):
            await sleep(gap)
            await line.spike(width)
        await sleep(gap)

    async def _wait_out_stretch(self) -> None:
        began = now_ns()
        limit = Timer(self.timing.t_stretch, "ns", round_mode="round")
        await First(RisingEdge(self.scl.pin), limit)
        if not self.scl.level:
            raise AssertionError(f"SCL is still held low after {self.timing.t_stretch} ns")
        self.stretched += now_ns() - began
        # SCL rose with a clock edge; one step later, stimulus is clear of the edges again.
        await Timer(1, "step")


class I2CMonitor(BusMonitor):
    """Yields a `Transfer` for each address byte, at the START or STOP that ends it."""

    _signals = ("scl_i", "sda_i")

    def __init__(self, entity: Any, name: str | None = None, callback: Any = None) -> None:
        super().__init__(entity, name, None, callback=callback, case_insensitive=False)
        self._levels = {"scl_i": 1, "sda_i": 1}
        self._moves = 0
        self._began: float | None = None
        self._bits: list[int] = []

    async def _monitor_recv(self) -> None:
        cocotb.start_soon(self._filter("sda_i"))
        await self._filter("scl_i")

    async def _filter(self, name: str) -> None:
        signal = getattr(self.bus, name)
        while True:
            await ValueChange(signal)
            await sleep(i2c.T_SP)
            level = int(signal.value != 0)
            if level != self._levels[name]:
                self._levels[name] = level
                self._moved(name)

    def _moved(self, name: str) -> None:
        self._moves += 1
        if not self._levels["scl_i"]:
            return
        if name == "scl_i":
            self._bits.append(self._levels["sda_i"])
        else:
            cocotb.start_soon(self._condition(self._moves, now_ns() - i2c.T_SP))

    async def _condition(self, moves: int, time: float) -> None:
        await sleep(i2c.T_CONDITION)
        if moves != self._moves:
            return
        bits, began = self._bits, self._began
        self._bits, self._began = [], None if self._levels["sda_i"] else time
        # A ninth clock shows that the eighth was a bit, not the set-up of this condition.
        starts = range(0, len(bits) - 8, 9)
        data = [int("".join(map(str, bits[at : at + 8])), 2) for at in starts]
        if began is not None and data:
            self._recv(
                Transfer(began / 1e9, data[0] >> 1, bool(data[0] & 1), data[1:], not bits[8])
            )
