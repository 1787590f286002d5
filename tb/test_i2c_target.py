"""The I2C target against UM10204, at 12, 25 and 50 MHz and at several clock phases."""

from dataclasses import replace

import cocotb
from cocotb.triggers import FallingEdge, ValueChange

from edgelit_tb import FAST_MODE, STANDARD_MODE, I2CController, I2CMonitor, I2CTiming, now_ns
from harness import CLOCKS, US, Suite, Timing
from harness.traffic import random_timing

suite = Suite(__name__)
TARGETS = [suite.core("I2CTarget", timing=Timing(hz), addresses=(0x74, 0x28)) for hz in CLOCKS]


async def connect(b, timing=FAST_MODE):
    i2c = I2CController(b.dut, timing=timing)
    await b.sleep(2 * US)
    b.set(enable=1)
    await b.sleep(2 * US)
    return i2c


def received(b, since=0):
    return [b.value_at("rx_data", cycle) for cycle, _ in b.pulses("received", since)]


async def exchange(b, i2c):
    """A write, a repeated START and a read, with every pair of bits after one another."""
    start = await b.step(0, tx_data=0x96)
    assert await i2c.write_read(0x74, [0x59], 2) == b"\x96\x96"
    assert received(b, start) == [0x59]
    assert [len(b.pulses(name, start)) for name in ("addressed", "sent", "stop")] == [2, 2, 1]


async def exchange_at_each_phase(b, timing):
    i2c = await connect(b, timing)
    async for _ in b.phases():
        await exchange(b, i2c)


@suite.test(*TARGETS)
async def standard_mode_works_at_its_limits(b):
    # The TPS61177A's table allows 4 µs before a repeated START, which is less than UM10204's.
    await exchange_at_each_phase(
        b, replace(STANDARD_MODE, t_high=4000, t_su_sta=4000, t_su_dat=250)
    )


@suite.test(*TARGETS)
async def fast_mode_works_at_its_limits(b):
    limits = I2CTiming(t_low=1300, t_high=600, t_hd_sta=600, t_su_sta=600, t_su_sto=600, t_buf=1300)
    await exchange_at_each_phase(b, replace(limits, t_hd_dat=900))


@suite.test(*TARGETS)
async def spikes_under_50_ns_are_ignored(b):
    await exchange_at_each_phase(b, I2CTiming(t_spike=49.9))


@suite.test(*TARGETS)
async def spikes_on_an_idle_bus_make_no_start_or_stop(b):
    i2c = await connect(b)
    start = b.cycle
    async for _ in b.phases():
        for line in (i2c.sda, i2c.scl):
            await line.spike(49.9)
            await b.sleep(1 * US)
    assert b.changes("stop") == b.changes("rx_data", start) == []
    await exchange(b, i2c)


@suite.test(*TARGETS)
async def sda_may_move_at_the_moment_scl_falls(b):
    await exchange_at_each_phase(b, I2CTiming(t_high=600, t_hd_dat=0))


@suite.test(*TARGETS)
async def sda_may_move_300_ns_before_a_slow_fall_is_seen(b):
    await exchange_at_each_phase(b, I2CTiming(t_high=600, t_fall=300))


@suite.test(*TARGETS)
async def data_set_up_100_ns_before_the_rise_is_read(b):
    await exchange_at_each_phase(b, I2CTiming(t_high=600, t_su_dat=100))


@suite.test(*TARGETS)
async def sda_moves_only_50_to_900_ns_after_scl_falls(b):
    i2c = await connect(b)
    falls, delays = [], []

    async def note_falls():
        while True:
            await FallingEdge(b.dut.scl_i)
            falls.append(now_ns())

    async def note_moves():
        while True:
            await ValueChange(b.dut.sda_oe)
            assert b["scl_i"] == 0
            delays.append(now_ns() - falls[-1])

    cocotb.start_soon(note_falls())
    cocotb.start_soon(note_moves())
    async for _ in b.phases():
        await exchange(b, i2c)
    assert 50 <= min(delays) <= max(delays) <= 900


@suite.test(*TARGETS)
async def start_or_stop_inside_a_written_byte_drops_its_bits(b):
    i2c = await connect(b)
    # A condition takes a clock of its own, so after 7 bits it comes in the eighth.
    for bits in b.sample(range(8), icarus=2):
        for stop in (True, False):
            await b.cycles(1, b.rng.random())
            start = b.cycle
            await i2c.start()
            assert await i2c.write_byte(0xE8)
            await i2c.write_byte(0xA5, bits)
            if stop:
                await i2c.stop()
            await i2c.write(0x28, [0x3C])
            assert received(b, start) == [0x3C]
            assert (b["selected"], len(b.pulses("stop", start))) == (0b10, 1 + stop)


@suite.test(*TARGETS)
async def start_or_stop_inside_an_address_or_a_read_is_honoured(b):
    i2c = await connect(b)
    b.set(tx_data=0xFF)
    for bits in b.sample(range(8), icarus=2):
        await b.cycles(1, b.rng.random())
        start = b.cycle
        await i2c.start()
        await i2c.write_byte(0xE8, bits)
        await i2c.start()
        assert await i2c.write_byte(0xE9)
        await i2c.write_byte(0xFF, bits)
        await i2c.stop()
        assert [len(b.pulses(name, start)) for name in ("addressed", "sent", "stop")] == [1, 0, 1]


@suite.test(TARGETS[0])
async def stop_inside_an_address_and_start_inside_a_read_are_honoured(b):
    i2c = await connect(b)
    b.set(tx_data=0xFF)
    for bits in b.sample(range(8), icarus=2):
        start = b.cycle
        await i2c.start()
        await i2c.write_byte(0xE8, bits)
        await i2c.stop()
        await i2c.start()
        assert await i2c.write_byte(0xE9)
        await i2c.write_byte(0xFF, bits)
        await i2c.write(0x28, [0x3C])
        assert received(b, start) == [0x3C]
        assert [len(b.pulses(name, start)) for name in ("addressed", "sent", "stop")] == [2, 0, 2]


@suite.test(*TARGETS)
async def target_lets_go_after_a_nack_on_a_read(b):
    i2c = await connect(b)
    async for _ in b.phases():
        await i2c.start()
        assert await i2c.write_byte(0xE9)
        assert await i2c.read_byte(ack=False) == 0x00
        assert await i2c.read_byte(ack=True) == 0xFF
        await i2c.stop()


@suite.test(*TARGETS)
async def nine_clocks_free_the_bus_from_any_state(b):
    i2c = await connect(b)
    clocks = []
    for address in (0xE8, 0xE9):
        bits = [address >> shift & 1 for shift in range(7, -1, -1)] + [1] * 9 + [1 - address % 2]
        for count in b.sample(range(19), icarus=3):
            await b.cycles(1, b.rng.random())
            await i2c.start()
            for bit in bits[:count]:
                await i2c.bit(bit)
            clocks.append(await i2c.recover())
            assert await i2c.probe(0x28)
    assert max(clocks) == 9


@suite.test(*TARGETS)
async def disabling_releases_both_lines(b):
    i2c = await connect(b)
    async for _ in b.phases(icarus=1):
        for address_byte in (0xE8, 0xE9):
            b.set(stretch=1)
            await i2c.start()
            acknowledged = cocotb.start_soon(i2c.write_byte(address_byte))
            await b.until("scl_oe", within=30 * US)
            assert b["sda_oe"] == 1
            await b.step(enable=0)
            assert (b["sda_oe"], b["scl_oe"]) == (0, 0)
            assert not await acknowledged
            await i2c.stop()
            b.set(enable=1)


@suite.test(*TARGETS)
async def waking_inside_another_devices_transfer_drives_nothing(b):
    i2c = await connect(b)
    for delay in b.sample(range(700, 45_000, 2113), icarus=3):
        await b.step(enable=0)
        await i2c.start()
        waking = cocotb.start_soon(b.set_later(delay, enable=1))
        for byte in (0xA0, 0xE8, 0x50):
            assert not await i2c.write_byte(byte)
        await i2c.stop()
        await waking
    assert b.changes("sda_oe") == []
    assert await i2c.probe(0x74)


@suite.test(*TARGETS)
async def stretch_holds_scl_with_the_acknowledge_already_on_sda(b):
    i2c = await connect(b)
    b.set(stretch=1)
    assert not await i2c.probe(0x75)
    assert b.changes("scl_oe") == []
    cocotb.start_soon(b.set_later(60 * US, stretch=0))
    await i2c.write(0x74, [0xC3])
    [(held, width)] = b.pulses("scl_oe")
    assert b.pulses("sda_oe")[0][0] == held
    assert 35 * US < i2c.stretched < b.ns(width) < 40 * US
    assert received(b) == [0xC3]


@suite.test(*TARGETS)
async def general_call_and_10_bit_addresses_are_not_acknowledged(b):
    i2c = await connect(b)
    for first in b.sample((0x00, 0xF2, 0xF4, 0xF6, 0x01, 0xF1, 0xF0), icarus=2):
        await i2c.start()
        assert not await i2c.write_byte(first)
        assert not await i2c.write_byte(0x74)
        await i2c.stop()
    assert await i2c.probe(0x74)


@suite.test(TARGETS[0])
async def only_its_own_addresses_are_acknowledged(b):
    i2c = await connect(b)
    addresses = {*b.sample(range(128), icarus=16), 0x28, 0x74}
    assert [address for address in sorted(addresses) if await i2c.probe(address)] == [0x28, 0x74]


@suite.test(*TARGETS)
async def nack_inputs_refuse_the_address_or_the_data(b):
    i2c = await connect(b)
    b.set(nack_address=1)
    assert not await i2c.probe(0x74)
    b.set(nack_address=0, nack_data=1)
    await i2c.start()
    assert await i2c.write_byte(0xE8)
    assert not await i2c.write_byte(0x12)
    b.set(nack_data=0)
    assert not await i2c.write_byte(0x34)
    await i2c.stop()
    assert received(b) == []


@suite.test(TARGETS[0])
async def monitor_reads_transfers_through_spikes_and_slow_falls(b):
    i2c = await connect(b, I2CTiming(t_spike=49, t_fall=300))
    monitor = I2CMonitor(b.dut)
    await exchange(b, i2c)
    await i2c.start()
    await i2c.write_byte(0xA0)
    await i2c.write_byte(0xFF, bits=7)
    await i2c.stop()
    assert [(t.address, t.read, t.data, t.acked) for t in monitor] == [
        (0x74, False, [0x59], True),
        (0x74, True, [0x96, 0x96], True),
        (0x50, False, [], False),
    ]


@suite.test(*TARGETS)
async def random_traffic_under_random_side_inputs_matches_the_model(b):
    i2c = await connect(b)
    side = {
        "enable": (0,) + (1,) * 60,
        "nack_address": b.RARELY,
        "nack_data": b.RARELY,
        "stretch": (0, 0, 1),
        "tx_data": range(256),
    }
    noise = cocotb.start_soon(b.shake(10**6, gaps=(3, b.in_cycles(2 * US)), only=True, **side))
    for _ in range(b.count(40, icarus=6)):
        i2c.timing = random_timing(b.rng)
        await i2c.start()
        await i2c.write_byte(b.rng.choice((0xE8, 0xE9, 0x50, 0x51, b.rng.randrange(256))))
        for _ in range(b.rng.randrange(30)):
            await i2c.bit(b.rng.getrandbits(1))
        if b.rng.getrandbits(1):
            await i2c.stop()
    noise.cancel()


@suite.test(*TARGETS)
async def random_values_on_all_ports_match_the_model(b):
    hold = b.in_cycles(450)
    await b.shake(
        b.count(3000, icarus=600),
        gaps=(1, 2, 3, 4, hold - 1, hold, hold + 1, hold + 2, hold + 3),
        favour=("scl_i", "sda_i"),
        enable=b.MOSTLY,
    )


test_bench = suite.pytest_function()
