"""The phase-shift generator (TPS65154 section 5.4.1.2)."""

from itertools import pairwise, product

from harness import FAST, Suite

suite = Suite(__name__)
FDIM_HZ = (15_000, 16_000, 17_000, 18_000, 19_000, 20_000, 21_000, 22_000)
SHIFT = suite.core("PhaseShift", timing=FAST, count=6, frequencies=FDIM_HZ)

#: 20 kHz, which is 600 cycles.
SELECT, PERIOD = 5, 600


def pulses(b, string, since=0):
    """(first cycle, width) of one string's pulses."""
    found, level, start = [], b.value_at("on", since - 1) >> string & 1, None
    for cycle, value in b.changes("on", since):
        if value >> string & 1 != level:
            level = 1 - level
            if level:
                start = cycle
            elif start is not None:
                found.append((start, cycle - start))
    return found


def widths(b, since=0):
    return {width for string in range(6) for _, width in pulses(b, string, since)}


async def restart(b, **levels):
    await b.step(2, enable=0)
    return await b.step(**{"enable": 1, "run": 1, "live": 63, "select": SELECT, **levels})


@suite.test(SHIFT)
async def live_strings_are_360_over_n_degrees_apart_in_pin_order(b):
    for live in b.sample(range(1, 64), icarus=6):
        start = await restart(b, live=live, duty=410)
        await b.step(2 * PERIOD)
        strings = [string for string in range(6) if live >> string & 1]
        first = pulses(b, strings[0], start)[0][0]
        for place, string in enumerate(strings):
            cycle, width = pulses(b, string, start)[0]
            assert abs(cycle - first - place * PERIOD / len(strings)) < 1, (live, string)
            assert width == 240
        assert all(value & ~live == 0 for _, value in b.changes("on", start))


@suite.test(SHIFT)
async def each_fdim_frequency_is_within_a_thousandth(b):
    for select, hz in enumerate(FDIM_HZ):
        start = await restart(b, select=select, duty=100, live=1)
        await b.step(1800)
        periods = {second[0] - first[0] for first, second in pairwise(pulses(b, 0, start))}
        assert len(periods) == 1 and abs(12e6 / periods.pop() / hz - 1) < 0.001


@suite.test(SHIFT)
async def width_is_the_nearest_cycle_to_the_duty(b):
    for duty in b.sample((*range(1, 1023, 17), 1023), icarus=4):
        start = await restart(b, duty=duty)
        await b.step(2 * PERIOD + 20)
        [width] = widths(b, start)
        assert abs(width - duty * PERIOD / 1024) <= 0.5


@suite.test(SHIFT)
async def any_number_of_strings_works_at_any_frequency_up_to_full_duty(b):
    for count, (select, hz) in b.sample(product(range(1, 7), enumerate(FDIM_HZ)), icarus=2):
        live, duty = (1 << count) - 1, (1, 512, 1023)[select % 3]
        start = await restart(b, live=live, select=select, duty=duty)
        await b.step(1700)
        [width] = widths(b, start)
        assert abs(width - duty / 1024 * 12e6 / hz) < 1
        await b.step(900, duty=1024)
        assert b["on"] == live


@suite.test(SHIFT)
async def zero_and_full_duty_are_steady_levels(b):
    await restart(b, duty=512)
    for duty, level in ((1024, 63), (0, 0)):
        await b.step(3 * PERIOD, duty=duty)
        start = await b.step(2 * PERIOD)
        assert (b["on"], b.changes("on", start)) == (level, [])


async def change_at_every_point(b, settings, icarus):
    """Cycle through `settings`. Holding each for a period and a cycle moves the point along."""
    start = await restart(b, **settings[0])
    stride = 1 if b.exhaustive else PERIOD // icarus
    for index in range(PERIOD // stride):
        await b.step(PERIOD + stride, **settings[index % len(settings)])
    return widths(b, start)


@suite.test(SHIFT)
async def change_of_duty_at_any_point_makes_no_runt(b):
    settings = [{"duty": duty, "live": 0b100101} for duty in (128, 896, 512)]
    seen = await change_at_every_point(b, settings, icarus=15)
    assert seen == {75, 300, 525}


@suite.test(SHIFT)
async def change_of_mode_at_any_point_makes_no_runt(b):
    for point in b.sample(range(PERIOD), icarus=8):
        start = await restart(b, duty=256, live=0b100001)
        await b.step(point)
        await b.step(PERIOD + 20, run=0)
        assert (widths(b, start), b["on"]) == ({150}, 0)


@suite.test(SHIFT)
async def change_of_frequency_strings_or_to_full_makes_no_runt(b):
    for point in b.sample(range(0, PERIOD, 13), icarus=3):
        start = await restart(b, duty=512, live=0b000111)
        await b.step(point)
        for levels in ({"live": 63}, {"select": 7}, {"duty": 1024}, {"duty": 512}, {"duty": 0}):
            await b.step(PERIOD + point, **levels)
        # Half a period at 22 kHz is the shortest whole pulse.
        assert min(widths(b, start)) >= 273


@suite.test(SHIFT)
async def disabling_at_any_point_cuts_at_once_and_enabling_begins_whole(b):
    for point in b.sample(range(PERIOD), icarus=8):
        start = await restart(b, duty=64, live=0b010010)
        await b.step(PERIOD // 8 + point)
        assert widths(b, start) == {38}
        await b.step(enable=0)
        assert b["on"] == 0


@suite.test(SHIFT)
async def random_inputs_match_the_model(b):
    await b.shake(
        b.count(1500, icarus=250),
        gaps=(1, 1, 2, 13, 14, 15, 100, 545, 800),
        enable=b.MOSTLY,
        run=(0, 1, 1, 1),
        duty=(0, 1, 1023, 1024) * 100 + tuple(range(1025)),
    )


test_bench = suite.pytest_function()
