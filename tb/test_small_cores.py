"""The shell's cores, and those that are a handful of flip-flops."""

from itertools import pairwise

from harness import CLOCKS, FAST, MS, US, Suite, Timing

suite = Suite(__name__)
SWITCHING_HZ = (400_000, 450_000, 600_000, 750_000, 800_000, 1_000_000, 1_200_000)

TIMEBASES = [suite.core("Timebase", timing=Timing(hz)) for hz in (12_345_678, 25_000_000)]
DIVIDERS = [
    suite.core("ClockDivider", timing=Timing(hz), frequencies=SWITCHING_HZ)
    for hz in (CLOCKS[0], CLOCKS[-1])
]
FILTER = suite.core("InputFilter", samples=3)
TIMER = suite.core("Timer", ticks=5)
STRINGS = suite.core("StringMonitor", count=6, ticks=9)
UNTIMED_STRINGS = suite.core("StringMonitor", "untimed", count=2, ticks=None)
RAILS = suite.core("RailMonitor", timing=FAST, count=4)
SHAPER = suite.core("GateShaper")
PUMP = suite.core("ChargePump")


@suite.test(*TIMEBASES)
async def ticks_come_every_4_us_and_never_drift(b):
    await b.sleep(1 * MS + 2 * US)
    ticks = b.pulses("tick")
    assert len(ticks) == 250
    for number, (cycle, width) in enumerate(ticks, 1):
        assert width == 1
        assert 0 <= b.ns(cycle) - number * 4 * US < b.ns(1)


@suite.test(*DIVIDERS)
async def each_switching_frequency_is_within_half_a_percent(b):
    for select, hz in b.sample(enumerate(SWITCHING_HZ), icarus=3):
        start = await b.step(enable=1, select=select)
        await b.sleep(60 * 1e9 / hz)
        assert abs(b.frequency("clock", start) / hz - 1) < 0.005


@suite.test(*DIVIDERS)
async def pump_phases_alternate_with_a_gap_and_stop_when_disabled(b):
    start = await b.step(400, enable=1, select=3)
    await b.step(2, enable=0)
    assert (b["clock"], b["phase1"], b["phase2"]) == (0, 0, 0)
    pulses = sorted(
        (*pulse, name) for name in ("phase1", "phase2") for pulse in b.pulses(name, start)
    )
    assert len(pulses) >= 10
    for (first, width, name), (second, _, next_name) in pairwise(pulses):
        assert name != next_name
        assert first + width < second


@suite.test(*DIVIDERS)
async def random_divider_inputs_match_the_model(b):
    await b.shake(200, enable=b.MOSTLY, select=range(7))


@suite.test(FILTER)
async def filter_passes_three_samples_and_not_two(b):
    for level in (1, 0):
        start = await b.step(2, i=level)
        await b.step(10, i=1 - level)
        assert b.changes("o", start) == []
        start = await b.step(10, i=level)
        assert b.changes("o", start) == [(start + 5, level)]


@suite.test(FILTER)
async def random_filter_input_matches_the_model(b):
    await b.shake(600, gaps=(1, 1, 2, 3, 4))


@suite.test(TIMER)
async def timer_is_done_after_five_ticks_and_a_break_restarts_it(b):
    await b.step(4, run=1, tick=1)
    await b.step(run=0)
    start = await b.step(20, run=1)
    end = await b.step(2, run=0)
    assert b.changes("done") == [(start + 5, 1), (end + 1, 0)]


@suite.test(TIMER)
async def random_timer_inputs_match_the_model(b):
    await b.shake(600, gaps=(1, 1, 2, 3), run=(0, 1, 1, 1))


@suite.test(STRINGS, UNTIMED_STRINGS)
async def dropped_string_stays_dead_until_disabled(b):
    everything = b["live"]
    await b.step(enable=1)
    await b.strobe(drop=0b10)
    await b.step(5)
    assert b["live"] == everything - 0b10
    await b.step(enable=0)
    assert b["live"] == everything in (0b11, 0b111111)


@suite.test(STRINGS)
async def only_a_string_suspected_for_the_whole_time_dies(b):
    await b.step(5, enable=1, tick=1, suspect=0b000011)
    await b.step(4, suspect=0b100001)
    assert b["live"] == 0b111111
    await b.step(4)
    assert b["live"] == 0b111110
    await b.step(12)
    assert b["live"] == 0b011110


@suite.test(STRINGS)
async def random_suspects_match_the_model(b):
    await b.shake(800, enable=(0, 1, 1, 1), drop=(0,) * 12 + (1, 2, 4, 8, 16, 32))


@suite.test(UNTIMED_STRINGS)
async def random_drops_match_the_model(b):
    await b.shake(300)


@suite.test(RAILS)
async def low_rail_latches_only_after_more_than_50_ms(b):
    # 50 ms is 100 ticks at this speedup, and here every cycle has one.
    for rail in (1, 2, 4, 8):
        await b.step(100, enable=1, tick=1, watch=15, low=rail)
        await b.step(5, low=0)
        assert b["fault"] == 0
        await b.step(101, low=rail)
        await b.step(5, low=0)
        assert b["fault"] == rail
        await b.step(enable=0)


@suite.test(RAILS)
async def shorted_rail_latches_at_once_but_only_while_watched(b):
    await b.step(5, enable=1, watch=0b0001, shorted=0b1110)
    assert b["fault"] == 0
    await b.step(watch=0b0101)
    assert b["fault"] == 0b0100


@suite.test(RAILS)
async def random_rail_inputs_match_the_model(b):
    await b.shake(
        500,
        gaps=(1, 2, 30, 99, 100, 101),
        enable=(0, 1, 1),
        tick=b.MOSTLY,
        shorted=(0,) * 12 + (1, 2, 4, 8),
    )


@suite.test(SHAPER)
async def gate_switches_follow_section_5_3_5(b):
    for flk in (0, 1):
        for powered, enable, switches in (
            (0, 0, "q1"),
            (1, 0, "q4"),
            (1, 1, "q1" if flk else "q2 q3"),
            (0, 1, "q1"),
        ):
            await b.step(powered=powered, enable=enable, flk=flk)
            assert b.high("q1 q2 q3 q4") == switches


@suite.test(SHAPER, PUMP)
async def random_inputs_match_the_model(b):
    slow = {"enable": b.MOSTLY, "tick": b.MOSTLY} if b.design is PUMP else {}
    await b.shake(600, **slow)


@suite.test(PUMP)
async def pump_soft_starts_for_125_ticks_at_1x(b):
    start = await b.step(140, enable=1, tick=1, headroom_low=1)
    assert b.pulses("soft_start") == [(start + 1, 125)]
    assert b.changes("boost") == [(start + 127, 1)]


@suite.test(PUMP)
async def pump_mode_has_hysteresis_unless_forced(b):
    await b.step(130, enable=1, tick=1)
    for mode in (0, 3):
        for low, high, boost in ((0, 0, 0), (1, 0, 1), (0, 0, 1), (0, 1, 0), (0, 0, 0)):
            await b.step(mode=mode, headroom_low=low, vin_high=high)
            assert b["boost"] == boost
    await b.step(mode=1, headroom_low=1)
    assert b["boost"] == 0
    await b.step(mode=2, headroom_low=0, vin_high=1)
    assert b["boost"] == 1


test_bench = suite.pytest_function()
