"""What all three I2C chips must do. Each bench names two registers in a row to try it on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product

import cocotb

from edgelit_rtl.spec.timing import EEPROM_SAVE, US
from edgelit_tb import STANDARD_MODE, I2CTiming

from .benches import BoardBench
from .races import dips_around

_LIMITS = (
    I2CTiming(t_high=600, t_su_dat=100),
    I2CTiming(t_high=600, t_fall=300),
    I2CTiming(t_high=600, t_spike=49.9),
    replace(STANDARD_MODE, t_high=4000, t_su_sta=4000, t_su_dat=250),
)


@dataclass(frozen=True)
class I2CRules:
    address: int
    #: This register and the next hold at least two bits.
    register: int

    async def first_write_works_if_sda_stays_low_into_the_acknowledge(self, b: BoardBench) -> None:
        """A chip never forgets that it was once addressed, so this is a bench's first test."""
        await b.power_up()
        b.i2c.timing = I2CTiming(t_hd_dat=900)
        await b.i2c.write(self.address, [self.register, 2])
        assert await b.i2c.write_read(self.address, [self.register], 1) == b"\x02"

    async def limits_are_met_at_each_phase(self, b: BoardBench) -> None:
        await b.power_up()
        for value, timing in enumerate(_LIMITS[: b.count(4, icarus=3)]):
            b.i2c.timing = timing
            async for _ in b.phases(icarus=1):
                await b.i2c.write(self.address, [self.register, value])
                assert await b.i2c.write_read(self.address, [self.register], 1) == bytes([value])

    async def pointer_survives_a_stop_and_advances(self, b: BoardBench) -> None:
        await b.power_up()
        await b.i2c.write(self.address, [self.register, 2, 1])
        await b.i2c.write(self.address, [self.register])
        assert [*await b.i2c.read(self.address, 1), *await b.i2c.read(self.address, 1)] == [2, 1]
        await b.i2c.write(self.address, [self.register, 3])
        assert await b.i2c.read(self.address, 1) == b"\x01"

    async def byte_counts_only_once_acknowledged(self, b: BoardBench, port: str) -> None:
        await b.power_up()
        await b.play(f"S {self.address << 1:X} {self.register:X} 01")
        assert b[port] == 1
        await b.play(f"S {self.address << 1:X} {self.register:X}")
        await b.i2c.write_byte(0x02, bits=7)
        await b.i2c.stop()
        assert b[port] == 1

    async def unmapped_registers_read_0(self, b: BoardBench) -> None:
        await b.power_up()
        start = b.cycle
        await b.i2c.write(self.address, [self.register ^ 0x40, 0xFF])
        assert await b.i2c.write_read(self.address, [self.register ^ 0x40], 1) == b"\x00"
        assert [port for port in b.outputs if "code" in port and b.changes(port, start + 1)] == []

    async def only_a_start_opens_a_transfer(self, b: BoardBench) -> None:
        """Clocks after a STOP, another device's address or the last byte read get no answer."""
        await b.power_up()
        own, register = self.address << 1, self.register
        for ending in (f"S {own:X} {register:X} P", f"S {own | 1:X}", "S"):
            await b.play(ending)
            if ending == "S":
                assert not await b.i2c.write_byte(0xA0)
            elif not ending.endswith("P"):
                await b.i2c.read_byte(ack=False)
            start = b.cycle
            for byte in (own, own | 1):
                await b.i2c.write_byte(byte)
            await b.i2c.read_byte(ack=True)
            await b.i2c.read_byte(ack=False)
            assert b.changes("sda_oe", start) == [], ending
            await b.i2c.stop()

    async def start_must_be_held_for_450_ns(self, b: BoardBench) -> None:
        await b.power_up()
        await b.sleep(2 * US)
        # The time runs from SDA's last move, so a bounce before it changes nothing.
        for bounce, cycles in product(((), (0, 1)), range(1, b.in_cycles(450) + 3)):
            await b.cycles(1)
            for level in bounce:
                b.i2c.sda.value = level
                await b.cycles(2)
            b.i2c.timing = I2CTiming(t_hd_sta=b.ns(cycles), t_hd_dat=300)
            assert await b.i2c.probe(self.address) == (cycles > b.in_cycles(450)), cycles

    async def data_that_looks_like_an_address_is_data(self, b: BoardBench) -> None:
        await b.power_up()
        for value in (self.address << 1, self.address << 1 | 1):
            await b.i2c.write(self.address, [self.register, value, 1 + value % 2])
            second = await b.i2c.write_read(self.address, [self.register + 1], 1)
            assert second == bytes([1 + value % 2])

    async def brief_move_of_sda_is_no_start_or_stop(self, b: BoardBench) -> None:
        """SDA leaves its level while SCL is high, until the last cycle before that would count."""
        await b.power_up()
        cases = product((0, 1), range(2, b.in_cycles(450) + 1))
        for level, cycles in b.sample(cases, icarus=2):
            await b.play(f"S {self.address << 1:X} {self.register:X}")
            await b.i2c.write_byte(level << 1, bits=7)
            await b.cycles(4)
            b.i2c.sda.value = 1 - level
            await b.cycles(cycles)
            b.i2c.sda.value = level
            # Its return is a move too, so SCL falls before that one counts.
            await b.cycles(2)
            b.i2c.scl.value = 0
            await b.i2c.bit(1)
            assert not await b.i2c.bit(1), (level, cycles)
            await b.i2c.stop()

    async def write_goes_on_if_the_acknowledge_is_overdriven(self, b: BoardBench) -> None:
        await b.power_up()
        await b.play(f"S {self.address << 1:X}")
        await b.i2c.write_byte(self.register, bits=7)
        await b.i2c.bit(self.register & 1)
        acknowledge = cocotb.start_soon(b.i2c.bit(1))
        await b.until("sda_oe", within=3 * US)
        await b.cycles(2)
        # The line stays high until SCL has fallen again.
        cocotb.start_soon(b.i2c.sda.spike(b.i2c.timing.t_low + b.i2c.timing.t_high - 400))
        await acknowledge
        await b.play("02 P")
        assert await b.i2c.write_read(self.address, [self.register], 1) == b"\x02"

    async def dip_as_a_byte_ends_leaves_the_defaults(self, b: BoardBench) -> None:
        """The supply is gone for one cycle: in turn, each of the eight after the last bit."""
        await b.power_up()
        defaults = {port: b[port] for port in b.outputs if "code" in port}
        for cycles in b.sample(range(1, 9), icarus=1):
            await b.play(f"S {self.address << 1:X} {self.register:X}")
            await b.i2c.write_byte(0x26, bits=7)
            await b.i2c.bit(0)
            await b.cycles(b.in_cycles(1 * US))
            b.i2c.scl.value = 0
            await b.cycles(cycles)
            await b.step(vin_ok=0)
            b.set(vin_ok=1)
            await b.i2c.bit(1)
            await b.i2c.stop()
            assert {port: b[port] for port in defaults} == defaults, cycles

    async def dip_inside_a_start_loses_the_transfer(self, b: BoardBench) -> None:
        """The supply is gone for one cycle. The chip must be ready when it sees SDA fall."""
        await b.power_up()
        for offset in b.sample(range(-30, 14), icarus=2):
            start = b.cycle + 40
            cocotb.start_soon(b.force("vin_ok", 0, at=start + offset))
            await b.clock.until(start)
            acknowledged = await b.i2c.probe(self.address)
            # At 12 MHz the filter delays SDA by four cycles.
            assert acknowledged == (b.changes("ready")[-1][0] <= start + 4), offset

    async def pointer_starts_at_0_and_carries_from_any_bit(
        self, b: BoardBench, contents: Mapping[int, int]
    ) -> None:
        """The pointer cannot be read, so each burst goes on until it reaches the first register."""
        await b.power_up()
        first = min(contents)
        assert await b.i2c.read(self.address, first + 1) == bytes(first) + bytes([contents[first]])
        for back in b.sample((1, *(1 + (1 << bit) for bit in range(8))), icarus=1):
            expected = bytes(contents.get((first + step) % 256, 0) for step in range(-back, 1))
            assert (
                await b.i2c.write_read(self.address, [(first - back) % 256], back + 1) == expected
            )

    async def dip_in_a_save_leaves_the_old_or_the_new(self, b: BoardBench, *ports: str) -> None:
        """One of `ports` is low for one cycle, as the save starts, copies or ends."""
        stored = [each for each in b.chip.targets[0].registers if each.stored]
        first, versions = stored[0].address, []

        async def save() -> None:
            versions.append(bytes(b.rng.randrange(256) & each.stored_mask for each in stored))
            await b.i2c.write(self.address, [first, *versions[-1]])
            await b.i2c.write(self.address, [0xFF, 0x80])
            await b.sleep(b.short(EEPROM_SAVE) + 5 * US)

        await b.power_up()
        copying = (*range(-5, 1), *range(1, len(stored) + 2, 1 + len(stored) // 4))
        for event, offsets in (("saving", copying), ("saved", range(-5, 0))):
            async for case in dips_around(b, save, event, ports, offsets):
                ram = await b.i2c.write_read(self.address, [first], len(stored))
                await b.i2c.write(self.address, [0xFF, 0x01])
                cells = await b.i2c.write_read(self.address, [first], len(stored))
                await b.i2c.write(self.address, [0xFF, 0x00])
                assert {ram, cells} <= set(versions[-2:]), (event, case)
                versions.append(cells)

    async def bursts_cross_the_unmapped_addresses(
        self, b: BoardBench, contents: Mapping[int, int]
    ) -> None:
        """`contents` are the registers below FFh. Ones written anywhere else are lost."""
        await b.power_up()
        start = b.cycle
        for first, end in ((0x00, min(contents)), (max(contents) + 1, 0xFF)):
            await b.i2c.write(
                self.address, [first, *[0xFF] * min(end - first, b.count(256, icarus=2))]
            )
        below = [((min(contents) - back) % 256, back + 1) for back in (2, 3, 5)]
        for first, count in b.sample([*below, (0x21, 256)], icarus=1):
            expected = bytes(contents.get((first + step) % 256, 0) for step in range(count))
            assert await b.i2c.write_read(self.address, [first], count) == expected
        assert [port for port in b.outputs if "code" in port and b.changes(port, start + 1)] == []

    async def acknowledged_addresses(self, b: BoardBench, *expected: int) -> list[int]:
        """Of all 128, which include the general call and the first bytes of 10-bit addresses."""
        await b.power_up()
        addresses = sorted({*b.sample(range(128), icarus=4), 0x78, *expected})
        return [address for address in addresses if await b.i2c.probe(address)]

    async def power_cut_releases_the_bus(self, b: BoardBench) -> None:
        await b.power_up()
        await b.play(f"S {self.address << 1 | 1:X}")
        assert b["sda_oe"] == 1
        b.supply(0)
        await b.sleep(1 * US)
        assert b["sda_oe"] == 0
        await b.i2c.stop()

        async def wake() -> None:
            await b.sleep(9 * US)
            await b.power_up()

        # It wakes inside a transfer to another device, whose data looks like its own address.
        start = b.cycle
        cocotb.start_soon(wake())
        await b.i2c.start()
        for byte in (0xA0, self.address << 1):
            await b.i2c.write_byte(byte)
        await b.i2c.stop()
        assert b.changes("sda_oe", start) == []
        assert await b.i2c.probe(self.address)
