"""Traffic that several benches share."""

from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from itertools import product
from random import Random

import cocotb

from edgelit_rtl.spec.timing import US
from edgelit_tb import I2CNack, I2CTiming

from .benches import BoardBench


def random_timing(rng: Random) -> I2CTiming:
    """Legal Fast-mode timing, often on a limit."""

    def near(limit: float, span: float) -> float:
        return limit + rng.choice((0, rng.uniform(0, span)))

    return I2CTiming(
        t_low=near(1300, 300),
        t_high=near(600, 600),
        t_hd_sta=near(600, 300),
        t_su_sta=near(600, 300),
        t_su_sto=near(600, 300),
        t_buf=near(1300, 1000),
        t_hd_dat=near(0, 900),
        t_su_dat=rng.choice((None, None, 100)),
        t_fall=near(300, -300),
        t_spike=rng.choice((0, 0, 0, 0, rng.uniform(1, 49))),
    )


async def random_transfer(b: BoardBench, address: int, registers: Sequence[int]) -> None:
    """A write, a read or a broken transfer, mostly to `address` and one of `registers`."""
    rng, i2c = b.rng, b.i2c
    i2c.timing = random_timing(rng)
    register = rng.choice((*registers, *registers, rng.randrange(256)))
    if rng.random() < 0.05:
        address = rng.randrange(128)
    with suppress(I2CNack):
        match rng.randrange(8):
            case 0:
                await i2c.read(address, rng.randint(1, 2))
            case 1:
                await i2c.write_read(address, [register], rng.randint(1, 3))
            case 2:
                await i2c.start()
                await i2c.write_byte(address << 1 | rng.getrandbits(1))
                await i2c.write_byte(register, rng.randint(0, 8))
                await i2c.recover()
            case _:
                values = [rng.choice((rng.randrange(4), rng.randrange(256))) for _ in range(2)]
                await i2c.write(address, [register, *values[: rng.randint(1, 2)]])


async def hurried_transfers(b: BoardBench, address: int, registers: Sequence[int]) -> None:
    """Clocks as fast as the filter passes, and dips of the supply that last a cycle or a few.

    Events that legal traffic keeps well apart then fall in the same cycle.
    """
    rng, i2c = b.rng, b.i2c

    async def dip(cycles: int) -> None:
        await b.cycles(cycles)
        b.supply(0)
        await b.cycles(rng.choice((1, 1, 2, 3, 5)))
        b.supply(b.surroundings.description.typical_volts)

    await b.power_up()
    for _ in range(b.count(150, icarus=4)):
        low, high = rng.choice((2, 3, 6, 7, 8)), rng.choice((2, 3, 4))
        i2c.timing = I2CTiming(t_low=b.ns(low), t_high=b.ns(high), t_hd_dat=b.ns(1))
        reading = rng.random() < 0.3
        data = (0xFF, 0xFF) if reading else (rng.choice(registers), *rng.randbytes(2))
        await b.cycles(1)
        # The dip comes near the end of one of the bytes.
        near_end = 8 + (9 * rng.randint(1, 3) - 1) * (low + high) + rng.randrange(-4, 12)
        dipping = cocotb.start_soon(dip(near_end) if rng.random() < 0.5 else b.cycles(1))
        await i2c.start()
        for byte in (address << 1 | reading, *data):
            await i2c.write_byte(byte)
        await i2c.stop()
        await dipping
        await b.cycles(30)


def random_fault(b: BoardBench, volts: Sequence[float]) -> None:
    """Change one thing in the surroundings; more often than not, to mend it."""
    rng, known = b.rng, b.surroundings.description
    match rng.randrange(7):
        case 0:
            b.supply(rng.choice((*volts, *[known.typical_volts] * 2 * len(volts))))
        case 1:
            b.temperature(rng.choice((25, 25, 25, 140, 147, 155, 165)))
        case 2 | 3:
            b.string(rng.choice(known.strings), rng.choice((*known.string_states, "ok", "ok")))
        case 4 if known.faultable_rails:
            b.rail(rng.choice(known.faultable_rails), rng.choice((1, 1, 1, 1, 1, 0.8, 0.6, 0.2)))
        case 4 if known.has_overcurrent:
            b.overcurrent(rng.random() < 0.4)
        case _ if "pwm" in b.inputs:
            duty = rng.choice((0, 1, 0.25, rng.random(), rng.random(), rng.random() / 4))
            b.pwm.start(rng.choice((4e3, 8e3, 25e3, rng.uniform(5e3, 100e3))), duty)


async def random_session(
    b: BoardBench,
    traffic: Callable[[], Awaitable[None]],
    volts: Sequence[float],
    gap: float = 80 * US,
) -> None:
    """`traffic` again and again, with a fault or a power cut every `gap` on average."""
    rng = b.rng
    typical = b.surroundings.description.typical_volts

    async def disturb() -> None:
        while True:
            await b.sleep(rng.expovariate(1 / gap))
            if rng.random() > 0.06:
                random_fault(b, volts)
                continue
            if "en" in b.inputs and rng.getrandbits(1):
                b.set(en=0)
                await b.set_later(rng.uniform(0.05, 30) * US, en=1)
            else:
                b.supply(0)
                await b.sleep(rng.uniform(0.05, 30) * US)
                b.supply(typical)

    disturbing = cocotb.start_soon(disturb())
    # Each edge of a converter's clock costs as much time as thirty cycles do.
    end = b.cycle + b.count(1_000_000, icarus=50_000) // (10 if b.design.clocks else 1)
    while b.cycle < end:
        await traffic()
        await b.sleep(rng.choice((0, 0, 0, 10, 50, 400)) * US)
    disturbing.cancel()


async def random_values_on_all_ports(b: BoardBench) -> None:
    """Also what no board would do: comparators that contradict each other, or chatter."""
    up = dict.fromkeys(("vin_ok", "vin_up", "vin_det", "vcc_good", "en"), b.MOSTLY)
    down = dict.fromkeys(("hot", "rail_short", "ovp", "sw_ovp", "ifb_ovp", "grounded"), b.RARELY)
    gaps = (1, 1, 2, 3, 5, 10, 30, 200)
    steps = b.count(1000, icarus=200)
    # First without the inputs that stop a chip, so that it is shaken while it runs.
    stopping = ("vin_ok", "en", "rail_short", "rail_low", "hot")
    running = {port: range(1 << width) for port, width in b.inputs.items() if port not in stopping}
    choices = {port: (up | down).get(port, values) for port, values in running.items()}
    await b.shake(steps, gaps=gaps, only=True, **choices)
    await b.shake(steps, gaps=gaps, **up, **down)


async def ground_in_turn(b: BoardBench, port: str, ns: float) -> None:
    """Each of six strings is the first to go once, so each goes after every other."""
    for first in b.sample(range(6), icarus=1):
        grounded = 0
        for turn in range(6):
            grounded |= 1 << (first + turn) % 6
            await b.step(b.in_cycles(ns + 8 * US), **{port: grounded})
            assert b["live"] == 0b111111 ^ grounded
        await b.step(3, en=0, **{port: 0})
        await b.step(30, en=1)


async def ground_after_a_drop(b: BoardBench, port: str, ns: float) -> None:
    """One string is dropped at OVP as it is being timed, and stays grounded. Then another is too.

    That one goes `ns` after the first tick that follows, so it is tried on both sides of a tick.
    """
    for first, early in b.sample(product(range(6), range(2, 6)), icarus=1):
        dropped, second = 1 << first, 1 << (first + early) % 6
        await b.next_tick()
        await b.step(10, **{port: dropped})
        await b.step(2 + first % 2, no_current=dropped, ovp=1)
        await b.step(1, ovp=0)
        await b.clock.until(await b.next_tick() + b.cycles_per_tick - early)
        start = await b.step(b.in_cycles(ns + 8 * US), **{port: dropped | second})
        [(cycle, live)] = b.changes("live", start)
        assert live == 0b111111 ^ dropped ^ second
        assert abs(b.ns(cycle - start) - ns) <= 4.5 * US
        await b.step(3, en=0, **{port: 0, "no_current": 0})
        await b.step(3, en=1)
        await b.until("boost_en", within=ns + 20 * US)
