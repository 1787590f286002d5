"""The direct dimmer, and the TPS61177A's direct, mixed and analog dimming."""

from itertools import permutations

import cocotb

from harness import FAST, Suite

suite = Suite(__name__)
DIRECT = suite.core("DirectDimmer", timing=FAST)
WIDENING = suite.core("DirectDimmer", "400ns", timing=FAST, shortest=400)
MIXED = suite.core("MixedDimmer", timing=FAST, count=1)
SIX = suite.core("MixedDimmer", "six", timing=FAST, count=6)


async def light(b, mode, high, low, periods=4):
    """Run until the start-up delay is over; every cycle has a tick, so that is three periods."""
    b.set(enable=1, light=1, tick=1, live=1, mode=mode)
    await b.wave(high, low, periods)


async def change_at(b, point, high, low, **levels):
    """Two periods, with a change `point` cycles into the first."""
    cocotb.start_soon(b.set_later(b.ns(point), **levels))
    await b.wave(high, low, 2)


@suite.test(DIRECT, WIDENING)
async def pulses_are_copied_and_widened_to_the_shortest(b):
    await b.step(enable=1, run=1, toggling=1)
    for high in range(1, 9):
        await b.wave(high, 10)
    shortest = 5 if b.design is WIDENING else 1
    assert [width for _, width in b.pulses("on")] == [max(shortest, high) for high in range(1, 9)]


@suite.test(DIRECT, WIDENING)
async def starting_or_stopping_at_any_point_leaves_only_whole_pulses(b):
    await b.step(enable=1, toggling=1)
    for point in range(20):
        await change_at(b, point, 8, 12, run=1)
        await change_at(b, point, 8, 12, run=0)
        await b.step(enable=0, run=1)
        await change_at(b, point, 8, 12, enable=1)
        await b.step(run=0)
    assert {width for _, width in b.pulses("on")} == {8}


@suite.test(DIRECT)
async def steady_high_is_joined_and_disabling_cuts_at_once(b):
    await b.step(5, pwm=1, run=1)
    start = await b.step(5, enable=1)
    await b.step(enable=0)
    assert b.pulses("on") == [(start + 1, 5)]


@suite.test(DIRECT, WIDENING)
async def random_direct_inputs_match_the_model(b):
    await b.shake(800, gaps=(1, 1, 2, 4, 5), favour=("pwm",), enable=(0, 1, 1, 1))


@suite.test(MIXED)
async def mixed_mode_is_steady_at_exactly_25_percent_and_pulsed_just_below(b):
    await light(b, 1, 64, 192)
    start = await b.wave(64, 192, 2)
    assert (b["on"], b["level"], b.changes("on", start)) == (1, 256, [])
    await b.wave(63, 193, 2)
    start = await b.wave(63, 193, 2)
    assert b["level"] == 256
    assert b.pulses("on", start) == [(start + 2, 252), (start + 258, 252)]


@suite.test(MIXED)
async def average_current_is_the_duty_in_every_mode(b):
    for mode in range(4):
        await light(b, mode, 50, 50)
        for high in b.sample((1, 3, 26, 63, 64, 65, 128, 200, 255), icarus=3):
            await b.wave(high, 256 - high, 2)
            start = await b.wave(high, 256 - high)
            charge = sum(
                b.value_at("on", cycle) * b.value_at("level", cycle)
                for cycle in range(start, start + 256)
            )
            # Direct dimming widens a pulse to 400 ns, which is 5 cycles.
            assert charge == 1024 * (max(high, 5) if mode == 0 else high), (mode, high)


@suite.test(MIXED)
async def steady_input_gives_full_current_or_none_in_every_mode(b):
    for mode in range(4):
        await light(b, mode, 50, 50)
        await b.step(2000, pwm=1)
        assert (b["on"], b["level"]) == (1, 1024)
        await b.step(2000, pwm=0)
        assert b["on"] == 0


@suite.test(MIXED)
async def change_of_mode_at_any_point_makes_no_runt(b):
    await light(b, 0, 8, 40, periods=5)
    for point in b.sample(range(48), icarus=8):
        for before, after in permutations(range(3), 2):
            await change_at(b, 0, 8, 40, mode=before)
            await change_at(b, point, 8, 40, mode=after)
    assert min(width for _, width in b.pulses("on")) == 8


@suite.test(MIXED)
async def change_of_duty_at_any_point_makes_no_runt(b):
    await light(b, 1, 8, 40, periods=5)
    for point in b.sample(range(1, 48), icarus=12):
        # The source restarts with a new duty, part-way through the low of a period.
        for high in (8, 24):
            await b.wave(high, 48 - high, 2)
            await b.wave(high, point)
    assert min(width for _, width in b.pulses("on")) == 32


@suite.test(MIXED)
async def light_returning_at_any_point_begins_with_a_whole_pulse(b):
    for mode, width in ((0, 8), (1, 32)):
        await light(b, mode, 8, 40, periods=5)
        for point in b.sample(range(48), icarus=8):
            start = await b.step(light=0)
            await change_at(b, point, 8, 40, light=1)
            assert {width for _, width in b.pulses("on", start)} == {width}


@suite.test(SIX)
async def random_mixed_inputs_match_the_model(b):
    for _ in range(b.count(80, icarus=15)):
        await b.shake(30, favour=("pwm",), enable=b.MOSTLY, light=b.MOSTLY, tick=b.MOSTLY)
        await b.wave(b.rng.randint(1, 40), b.rng.randint(1, 200), 4)
        await b.step(b.rng.choice((1, 1, 1, 1200, 2000)), pwm=b.rng.getrandbits(1))


test_bench = suite.pytest_function()
