"""The TPS61177A at its pins. Times are the datasheet's, shortened by `b.short`."""

from itertools import permutations, product

import cocotb
import pytest

from harness import CLOCKS, FAST, MS, US, Suite, Timing
from harness.i2c_rules import I2CRules
from harness.races import dips_around_each, flurries
from harness.traffic import (
    ground_after_a_drop,
    ground_in_turn,
    hurried_transfers,
    random_session,
    random_transfer,
    random_values_on_all_ports,
)
from harness.waves import first_period_shows, nearly_halfway, odd_periods, random_wave

suite = Suite(__name__)
CHIPS = [suite.chip("tps61177a", Timing(hz, 125)) for hz in CLOCKS]
CHIP = CHIPS[0]
WITH_CLOCKS = suite.chip("tps61177a", FAST, clocks=True)
#: Its PWM time-out is 800 µs, which leaves room for periods below 5 kHz.
SLOW_PWM = suite.chip("tps61177a", Timing(CLOCKS[0], 25), "slow")

RULES = I2CRules(0x2C, 0xA1)
DIRECT, MIXED, ANALOG = 0, 1, 2
STRINGS = "cs1 cs2 cs3 cs4 cs5 cs6"


async def start_up(b, mode=DIRECT, pwm=0):
    await b.power_up()
    await b.i2c.write(0x2C, [0xA0, mode])
    await b.until("boost_en", within=b.short(4 * MS))
    b.pwm.hold(pwm)
    await b.sleep(1 * US)


@suite.test(CHIP)
async def very_first_write_works_with_the_longest_data_hold(b):
    await RULES.first_write_works_if_sda_stays_low_into_the_acknowledge(b)


@suite.test(CHIP)
async def every_register_has_its_default_and_its_width(b):
    await b.power_up()
    await b.play("S 58 A0 S 59 <01 <05 <03 <01 <00 <00. P  S 58 FF S 59 <00. P")
    await b.play("S 58 A0 FF FF FF FF FF FF FF S 58 A0 S 59 <03 <0F <07 <03 <03 <01 <00. P")
    await b.play("S 58 A0 00 00 00 00 00 00 S 58 A0 S 59 <00 <00 <00 <00 <00 <00. P")
    await b.play("S 58 FF 7E S 58 FF S 59 <00. P")


@suite.test(CHIP)
async def examples_7_6_write_and_read_ram(b):
    await b.power_up()
    await b.play("S 58 A0 02 P")  # 7.6.8
    await b.play("S 58 FF 00 P  S 58 A0 S 59 <02. P")  # 7.6.11
    await b.play("S 58 A0 00 0F 01 P")  # 7.6.9
    await b.play("S 58 FF 00 P  S 58 A0 S 59 <00 <0F <01. P")  # 7.6.13


@suite.test(CHIP)
async def examples_7_6_save_and_read_the_eeprom(b):
    await b.power_up()
    await b.play("S 58 A0 02 0F 01 P")
    await b.play("S 58 FF 01 P  S 58 A0 S 59 <01. P")  # 7.6.12
    await b.play("S 58 FF 80 P")  # 7.6.10
    await b.play("S 58 A0 00 00 00 P")
    # 7.6.14, whose 00h is taken for a misprint of A0h.
    await b.play("S 58 FF 01 P  S 58 A0 S 59 <02 <0F <01. P")


@suite.test(*CHIPS)
async def i2c_works_at_its_limits(b):
    await RULES.limits_are_met_at_each_phase(b)


@suite.test(*CHIPS)
async def i2c_is_let_go_without_power_and_left_alone_on_waking(b):
    await RULES.power_cut_releases_the_bus(b)


@suite.test(CHIP)
async def registers_follow_the_pointer_rules(b):
    await RULES.pointer_survives_a_stop_and_advances(b)
    await RULES.byte_counts_only_once_acknowledged(b, "cs_code")
    await RULES.unmapped_registers_read_0(b)


@suite.test(CHIP)
async def only_a_start_held_for_450_ns_opens_a_transfer(b):
    await RULES.only_a_start_opens_a_transfer(b)
    await RULES.start_must_be_held_for_450_ns(b)


@suite.test(CHIP)
async def data_that_looks_like_the_address_is_data(b):
    await RULES.data_that_looks_like_an_address_is_data(b)


@suite.test(CHIP)
async def move_of_sda_under_450_ns_does_not_break_a_byte(b):
    await RULES.brief_move_of_sda_is_no_start_or_stop(b)


@suite.test(CHIP)
async def write_goes_on_if_its_acknowledge_is_overdriven(b):
    await RULES.write_goes_on_if_the_acknowledge_is_overdriven(b)


@suite.test(CHIP)
async def briefest_dip_as_a_byte_ends_leaves_the_defaults(b):
    await RULES.dip_as_a_byte_ends_leaves_the_defaults(b)


@suite.test(CHIP)
async def briefest_dip_inside_a_start_loses_the_transfer(b):
    await RULES.dip_inside_a_start_loses_the_transfer(b)


@suite.test(CHIP)
async def pointer_starts_at_0_and_carries_from_any_bit(b):
    await RULES.pointer_starts_at_0_and_carries_from_any_bit(b, {0xA0: 1})


@suite.test(CHIP)
async def bursts_cross_the_unmapped_addresses_and_wrap(b):
    defaults = dict(enumerate((1, 5, 3, 1, 0, 0), 0xA0))
    await RULES.bursts_cross_the_unmapped_addresses(b, defaults)


@suite.test(CHIP)
async def only_2ch_is_acknowledged(b):
    assert await RULES.acknowledged_addresses(b, 0x2C, 0x2D, 0x58) == [0x2C]


@suite.test(CHIP)
async def i2c_answers_above_2_25_v_with_enb_high_and_enb_low_loses_ram(b):
    for volts, en, answers in ((2.24, 1, False), (12, 0, False), (2.25, 1, True)):
        b.supply(volts)
        b.set(en=en)
        await b.sleep(10 * US)
        assert await b.i2c.probe(0x2C) == answers
    await b.play("S 58 A1 0F P")
    await b.step(3, en=0)
    await b.step(b.in_cycles(10 * US), en=1)
    await b.play("S 58 A1 S 59 <05. P")


@suite.test(*CHIPS)
async def access_at_once_after_a_save_is_stretched_until_its_end(b):
    await b.power_up()
    b.pwm.hold(1)
    await b.play("S 58 FF 80 P")
    stop = b.cycle
    assert not await b.i2c.probe(0x2D)
    assert b.changes("scl_oe") == []
    await b.play("S 58 FF S 59 <00. P")
    [(held, width)] = b.pulses("scl_oe")
    assert b.value_at("sda_oe", held) == 1
    assert b.took(stop, held + width, b.short(50 * MS))


@suite.test(CHIP)
async def no_other_address_is_stretched_during_a_save(b):
    await b.power_up()
    for address in b.sample(sorted(set(range(128)) - {0x2C}), icarus=2):
        if not b["saving"]:
            await b.play("S 58 FF 80 P")
        assert not await b.i2c.probe(address)
    assert b.changes("scl_oe") == []


@suite.test(CHIP)
async def access_just_before_and_just_after_the_end_of_a_save_succeeds(b):
    await b.power_up()
    stretched = []
    # The address byte ends some 20 µs after its START.
    for turn, early in enumerate(b.sample(range(30_000, 18_000, -150), icarus=3)):
        await b.play(f"S 58 A1 {turn % 16:X} S 58 FF 81 P")
        start = b.cycle
        await b.sleep(b.short(50 * MS) - early)
        await b.play(f"S 58 A1 S 59 <{turn % 16:02X}. P")
        stretched.append(len(b.pulses("scl_oe", start)))
    assert (stretched[0], stretched[-1]) == (1, 0)


@suite.test(CHIP)
async def power_or_enable_cut_during_a_save_frees_the_bus_and_keeps_the_old_contents(b):
    cuts = [(cut, part) for cut in ("en", "supply") for part in (0.07, 0.5, 0.97)]
    for cut, part in b.sample(cuts, icarus=2):
        await b.power_up()
        await b.play("S 58 A0 02 0F 00 S 58 FF 80 P")
        probe = cocotb.start_soon(b.i2c.probe(0x2C))
        await b.sleep(part * b.short(50 * MS))
        assert b["scl_oe"] == 1
        b.set(en=0) if cut == "en" else b.supply(0)
        await b.sleep(1 * US)
        assert b.high("scl_oe sda_oe saving") == ""
        await probe
        await b.power_up()
        assert (b["mode_code"], b["cs_code"], b["uvlo_code"]) == (1, 5, 3)


@suite.test(CHIP)
async def briefest_dip_in_a_save_leaves_the_old_or_the_new_contents(b):
    await RULES.dip_in_a_save_leaves_the_old_or_the_new(b, "vin_ok", "en")


@suite.test(CHIP)
async def controller_that_overdrives_the_stretch_is_served_and_may_start_the_save_anew(b):
    b.i2c.scl.pull = None
    await b.power_up()
    await b.play("S 58 A1 0A S 58 FF 80 P  S 58 A1 03 S 58 A1 S 59 <03. P  S 58 FF 80 P")
    stop = b.cycle
    assert b.took(stop, await b.until("saved", within=b.short(50 * MS)), b.short(50 * MS))
    await b.power_cycle()
    assert b["cs_code"] == 3


@suite.test(CHIP)
async def byte_that_is_written_during_a_save_is_not_saved(b):
    b.i2c.scl.pull = None
    await b.power_up()
    await b.play("S 58 A1 0A S 58 FF 80 P  S 58 A1 03 P")
    await b.until("saved", within=b.short(50 * MS))
    await b.power_cycle()
    assert b["cs_code"] == 0x0A


@suite.test(CHIP)
async def wed_reads_1_between_its_write_and_the_stop(b):
    await b.power_up()
    await b.play("S 58 FF 80 S 58 FF S 59 <80. P  S 58 FF S 59 <00. P")


@suite.test(CHIP)
async def wed_is_not_taken_back_by_a_0_before_the_stop(b):
    await b.power_up()
    await b.play("S 58 FF 80 S 58 FF 00 P")
    assert b["saving"] == 1


@suite.test(CHIP)
async def cut_before_or_after_the_stop_of_a_save_keeps_the_old_contents(b):
    for cut, stop in b.sample(product(("en", "supply"), ("", "P")), icarus=1):
        await b.power_up()
        await b.play(f"S 58 A1 0F S 58 FF 80 {stop}")
        b.set(en=0) if cut == "en" else b.supply(0)
        await b.sleep(1 * US)
        await b.power_up()
        await b.i2c.stop()
        assert (b["cs_code"], b["control_code"], b["saving"]) == (5, 0, 0)


@suite.test(CHIP)
async def supply_enb_and_pwm_may_come_in_any_order(b):
    steps = (lambda: b.supply(12), lambda: b.set(en=1), lambda: b.pwm.start(25e3, 0.5))
    for order in b.sample(permutations(steps), icarus=1):
        await b.power_down()
        for step in order:
            await b.sleep(55 * US)
            assert b.high(STRINGS) == ""
            step()
        await b.sleep(450 * US)
        assert await b.milliamps("cs1") == pytest.approx(10)


@suite.test(CHIP)
async def every_bit_outlasts_the_power(b):
    await b.power_up()
    for kept in b.sample(("01 05 05 01 01 01", "02 0A 02 02 02 00"), icarus=1):
        await b.play(f"S 58 A0 {kept} S 58 FF 80 P")
        await b.sleep(b.short(50 * MS))
        await b.power_cycle()
        assert await b.i2c.write_read(0x2C, [0xA0], 6) == bytes.fromhex(kept)


@suite.test(CHIP)
async def cut_in_the_first_cycles_of_a_save_leaves_the_next_start_unharmed(b):
    for cycles in b.sample(range(8), icarus=1):
        await b.power_up()
        await b.play("S 58 A0 02 0F 00 02 03 01 S 58 FF 80")
        stop = cocotb.start_soon(b.i2c.stop())
        await b.until("saving", within=5 * US)
        await b.cycles(cycles)
        await b.step(3, en=0)
        await stop
        await b.power_up()
        await b.play("S 58 A0 S 59 <01 <05 <03 <01 <00 <00. P")


@suite.test(SLOW_PWM)
async def enb_starts_4_ms_of_detection_and_its_fall_cuts_the_current(b):
    b.string(2, "grounded")
    b.pwm.hold(1)
    start = await b.power_up()
    await b.i2c.write(0x2C, [0xA0, DIRECT])
    assert b.took(start, await b.until("cs1", within=b.short(4 * MS)), b.short(4 * MS))
    assert (b["live"], b.changes("cs2")) == (0b111101, [])
    await b.step(b.in_cycles(0.5 * US), en=0)
    assert b.high(f"boost_en {STRINGS}") == ""


@suite.test(CHIP)
async def each_cs_code_gives_15_to_30_ma(b):
    await start_up(b, pwm=1)
    for code, ma in b.sample(enumerate(range(15, 31)), icarus=3):
        await b.i2c.write(0x2C, [0xA1, code])
        assert await b.milliamps("cs6") == pytest.approx(ma)


@suite.test(CHIP)
async def each_uvlo_code_gates_the_light_with_200_mv_of_hysteresis(b):
    await start_up(b, pwm=1)
    for code, volts in b.sample(enumerate((2.25, 2.55, 3, 3.5, 4, 4, 4, 4)), icarus=4):
        b.supply(2.25)
        await b.i2c.write(0x2C, [0xA2, code])
        # At code 0 the logic's own 2.25 V comes first, and would reset the chip.
        steps = ((-0.01, 0), (0, 1), (-0.2, 1), (-0.21, 0)) if code else ((0, 1),)
        for offset, lit in steps:
            b.supply(round(volts + offset, 2))
            await b.sleep(1 * US)
            assert (b["boost_en"], b["cs1"]) == (lit, lit), (code, offset)


@suite.test(*CHIPS)
async def glitches_of_125_ns_are_ignored_and_pulses_last_400_ns(b):
    await start_up(b)
    async for _ in b.phases():
        await b.pwm.pulses(125, 1 * US)
    assert b.changes("cs1") == []
    async for _ in b.phases():
        start = b.cycle
        await b.pwm.pulses(260, 2 * US)
        [(_, width)] = b.pulses("cs1", start)
        assert 400 <= b.ns(width) < 400 + b.ns(1)
    b.pwm.hold(1)
    await b.sleep(1 * US)
    start = b.cycle
    async for _ in b.phases():
        await b.pwm.pulses(1 * US, 125)
        b.pwm.hold(1)
    await b.sleep(1 * US)
    assert b.changes("cs1", start) == []


@suite.test(SLOW_PWM)
async def decoder_delay_is_two_periods_and_at_least_400_us_or_20_ms_for_a_steady_high(b):
    for hz, duty, delay in ((25e3, 0.5, 400 * US), (2e3, 0.5, 1 * MS), (1, 1, b.short(20 * MS))):
        await start_up(b, ANALOG)
        start = b.cycle
        b.pwm.start(hz, duty)
        assert 0 <= b.ns(await b.until("cs1", within=1.1 * MS) - start) - delay < 8 * US
        await b.power_down()


@suite.test(SLOW_PWM)
async def current_follows_the_duty_within_a_step_in_every_mode(b):
    await start_up(b)
    b.pwm.start(25e3, 0.5)
    await b.sleep(410 * US)
    cases = [
        (mode, hz, steps, duty)
        for mode in range(4)
        for hz, steps in ((4e3, 1024), (8e3, 512), (25e3, 256))
        for duty in (0.02, 0.1, 0.249, 0.25, 0.251, 0.6, 0.99)
    ]
    for mode, hz, steps, duty in b.sample(cases, icarus=6):
        b.pwm.start(hz, duty)
        await b.i2c.write(0x2C, [0xA0, mode])
        await b.sleep(2e9 / hz)
        assert await b.milliamps("cs3", 1e9 / hz) == pytest.approx(20 * duty, abs=20 / steps)
        if mode != DIRECT and duty < 0.2:
            assert (b["level"] == 256) == (mode == MIXED)


@suite.test(CHIP, SLOW_PWM)
async def resolution_is_1024_steps_at_5_khz_512_at_10_khz_and_256_above(b):
    await start_up(b, ANALOG)
    await b.wave(240, 240, 11)
    for high, period, level in (
        (720, 2400, 307),
        (720, 2399, 308),
        (363, 1200, 310),
        (363, 1199, 312),
    ):
        await b.wave(high, period - high, 2)
        assert b["level"] == level


@suite.test(CHIP)
async def each_resolution_holds_near_its_limits_and_for_duties_of_any_size(b):
    await start_up(b, ANALOG)
    await b.wave(240, 240, 11)
    await b.step(20, pwm=1)
    near = [
        limit + side * (1 << bit) for limit in (1200, 2400) for side in (-1, 1) for bit in range(10)
    ]
    for period, _ in b.sample(product(near, range(4)), icarus=2):
        steps = 1024 if period >= 2400 else 512 if period >= 1200 else 256
        high = b.rng.randint(max(21, period - 1920), min(period - 14, 1920))
        await b.step(high - 20)
        await b.step(period - high, pwm=0)
        await b.step(20, pwm=1)
        assert b["level"] == int(steps * high / period + 0.5) * 1024 // steps, (high, period)


@suite.test(CHIP)
async def chatter_is_ignored_although_its_glitches_follow_closely(b):
    await start_up(b)
    # At 12 MHz a level must last three cycles.
    for level, glitch, gap in b.sample(product((0, 1), (1, 2), (1, 2)), icarus=2):
        start = await b.step(20, pwm=level) + 20
        for _ in range(4):
            await b.step(glitch, pwm=1 - level)
            await b.step(gap, pwm=level)
        await b.cycles(10)
        assert (b["cs1"], b.changes("cs1", start)) == (level, []), (glitch, gap)


@suite.test(CHIP)
async def slow_input_lights_the_strings_at_its_third_rise(b):
    # A level that is already high at power-up is no rise.
    for level in b.sample((0, 1), icarus=1):
        await b.step(20, pwm=level)
        await start_up(b, ANALOG)
        start = await b.wave(1800, 1800, 3)
        assert 0 < b.ns(b.changes("cs1", start)[0][0] - start) - 600 * US < 2 * US
        await b.power_down()


@suite.test(CHIP)
async def rise_in_the_first_three_cycles_after_waking_starts_no_period(b):
    # The pin takes five cycles to reach the decoder, and the registers ten to load.
    for rise in b.sample(range(4, 10), icarus=1):
        await b.power_down()
        start = await b.step(1, en=1)
        b.supply(12)
        await first_period_shows(b, start + 1 + rise, "cs1")
        assert b["level"] == (768 if rise < 8 else 256), rise


@suite.test(CHIP)
async def duty_that_is_nearly_halfway_between_two_steps_goes_to_the_nearer(b):
    await start_up(b, ANALOG)
    await b.wave(240, 240, 11)
    await b.step(20, pwm=1)
    for period in b.sample(odd_periods(b.rng, 40), icarus=1):
        steps = 1024 if period >= 2400 else 512 if period >= 1200 else 256
        for high, low in nearly_halfway(b.rng, period, steps):
            await b.step(high - 20)
            await b.step(low, pwm=0)
            await b.step(20, pwm=1)
            assert b["level"] == int(steps * high / period + 0.5) * 1024 // steps, (high, low)


@suite.test(CHIP)
async def mixed_mode_makes_a_pulse_of_any_length_four_times_as_long(b):
    await start_up(b, MIXED)
    await b.wave(48, 432, 11)
    for high in b.sample((*range(5, 600, 37), 342, 343, 344, 345), icarus=1):
        start = await b.wave(high, 3 * high + 100)
        assert [width for _, width in b.pulses("cs1", start)] == [4 * high]
    # A low of 20 ms, which is 1920 cycles when shortened, ends a pulse however much is owed.
    for high in b.sample((700, 1000, 1400, 1900), icarus=1):
        await b.wave(48, 432, 2)
        start = await b.wave(high, 2000)
        [(_, width)] = b.pulses("cs1", start)
        assert 0 <= width - high - 1920 <= 2, high


@suite.test(CHIP)
async def each_bit_of_the_duty_lights_the_strings_by_itself(b):
    await start_up(b, ANALOG)
    await b.wave(240, 240, 11)
    for high, period, level in (
        (3, 1536, 2),
        (1920, 3840, 512),
        *((1 << bit, 1024, 1 << bit) for bit in range(2, 10)),
    ):
        await b.wave(high, period - high, 2)
        assert (b["level"], b.high(STRINGS)) == (level, STRINGS)


@suite.test(CHIP)
async def steady_high_is_timed_for_20_ms_anew_after_enb_toggles(b):
    b.pwm.hold(1)
    for _ in range(2):
        start = await b.power_up()
        assert b.took(start, await b.until("cs1", within=b.short(21 * MS)), b.short(20 * MS))
        await b.step(10, en=0)


@suite.test(CHIP)
async def pulses_from_before_enb_toggled_do_not_hold_back_direct_dimming(b):
    await start_up(b)
    await b.wave(60, 60, 2)
    await b.step(10, pwm=1)
    await b.step(10, en=0)
    await b.power_up()
    await b.i2c.write(0x2C, [0xA0, DIRECT])
    assert b.high(STRINGS) == STRINGS


@suite.test(CHIP)
async def new_duty_shows_within_a_period_and_a_stopped_input_within_20_ms(b):
    await start_up(b, ANALOG)
    await b.wave(48, 432, 11)
    b.pwm.start(25e3, 0.9)
    await b.until("level", 920, within=(40 + 400) * US)
    for level in (1, 0):
        await b.pwm.pulses(20 * US, 20 * US, 2)
        await b.step(100, pwm=1 - level)
        start = await b.step(pwm=level)
        steady = await b.until("level", 1024 * level, within=b.short(21 * MS))
        assert b.took(start, steady, b.short(20 * MS))


@suite.test(CHIP)
async def level_of_20_ms_is_measured_and_one_a_cycle_longer_is_steady(b):
    await start_up(b, ANALOG)
    # 20 ms, shortened, is 1920 cycles.
    for length, pwm in b.sample(product((1919, 1920, 1921), (0, 1)), icarus=1):
        high, low = (length, 640) if pwm else (640, length)
        await b.wave(high, low, 3)
        await b.step(30, pwm=1)
        assert b["level"] == (1024 * pwm if length > 1920 else round(1024 * high / (high + low)))
        await b.step(30, pwm=0)


@suite.test(CHIP)
async def first_high_lights_the_strings_if_it_lasts_one_cycle_over_20_ms(b):
    for length in b.sample((1920, 1921, 1922), icarus=1):
        await start_up(b, ANALOG)
        await b.wave(length, 20)
        assert b["cs1"] == (length > 1920)
        await b.power_down()


@suite.test(CHIP)
async def open_strings_are_dropped_at_ovp_and_return_when_enb_toggles(b):
    await start_up(b, pwm=1)
    b.string(4, "open")
    await b.sleep(2 * US)
    assert b.high(f"switching {STRINGS}") == "switching cs1 cs2 cs3 cs5 cs6"
    assert len(b.changes("switching")) == 3
    for state in ("open", "ok"):
        for string in range(1, 7):
            b.string(string, state)
        await b.sleep(2 * US)
        assert b.high(f"boost_en {STRINGS}") == ""
    await b.step(3, en=0)
    await b.step(3, en=1)
    await b.until("boost_en", within=b.short(5 * MS))
    assert b["live"] == 0b111111


@suite.test(CHIP)
async def strings_grounded_together_go_together(b):
    for grounded in b.sample(range(1, 64), icarus=2):
        await b.step(5, grounded=grounded, en=0)
        start = await b.power_up()
        await b.sleep(b.short(4 * MS))
        assert [live for _, live in b.changes("live", start)] == [0b111111 ^ grounded]
    b.set(grounded=0)


@suite.test(CHIP)
async def dropped_string_does_not_delay_the_next(b):
    await start_up(b, pwm=1)
    await ground_after_a_drop(b, "grounded", b.short(4 * MS) - 8 * US)


@suite.test(CHIP)
async def strings_grounded_one_after_another_go_in_any_order(b):
    await start_up(b, pwm=1)
    await ground_in_turn(b, "grounded", b.short(4 * MS))


@suite.test(SLOW_PWM)
async def overcurrent_for_2_ms_latches_only_under_ilim(b):
    await start_up(b, pwm=1)
    b.overcurrent(True)
    await b.sleep(b.short(3 * MS))
    b.overcurrent(False)
    await b.play("S 58 A5 01 P")
    for ms, lit in ((2, 1), (2.2, 0)):
        b.overcurrent(True)
        await b.sleep(b.short(ms * MS))
        b.overcurrent(False)
        await b.sleep(10 * US)
        assert (b["cs1"], b["boost_en"], b["fault"]) == (lit, lit, 1 - lit)
    await b.step(3, en=0)
    await b.step(3, en=1)
    await b.until("boost_en", within=b.short(5 * MS))


@suite.test(CHIP, SLOW_PWM)
async def overcurrent_latches_although_ovp_pauses_the_switch_every_500_us(b):
    await start_up(b, pwm=1)
    await b.play("S 58 A5 01 P")
    b.overcurrent(True)
    for _ in range(6):
        await b.step(4, ovp=1)
        await b.step(b.in_cycles(b.short(500 * US)) - 4, ovp=0)
    assert len(b.pulses("switching")) > 3
    assert (b["fault"], b.high(f"boost_en {STRINGS}")) == (1, "")


@suite.test(CHIP)
async def overcurrent_takes_2_ms_wherever_it_starts_between_two_ticks(b):
    for offset in b.sample((0, 1, 2, 3, 44, 45, 46, 47), icarus=1):
        await b.power_down()
        await start_up(b, pwm=1)
        await b.play("S 58 A5 01 P")
        start = await b.next_tick() + offset
        await b.force("overcurrent", 1, at=start, cycles=b.in_cycles(b.short(3 * MS)))
        assert 0 < b.ns(b.changes("fault", start)[0][0] - start) - b.short(2 * MS) < 5 * US


@suite.test(CHIP)
async def overcurrent_is_timed_only_while_the_boost_is_enabled(b):
    await start_up(b, pwm=1)
    await b.play("S 58 A5 01 P")
    for port, stopped in (("hot", 1), ("vin_up", 0)):
        await b.step(5, **{port: stopped})
        await b.step(b.in_cycles(b.short(3 * MS)), overcurrent=1, ovp=1, no_current=1)
        await b.step(5, overcurrent=0, ovp=0, no_current=0)
        await b.step(10, **{port: 1 - stopped})
        assert (b["fault"], b.high(STRINGS)) == (0, STRINGS)


@suite.test(CHIP)
async def briefest_dip_or_heat_at_each_step_from_loading_to_the_latch_matches_the_model(b):
    async def run():
        await b.come_to_rest()
        b.string(2, "grounded")
        b.supply(12)
        await b.step(60, en=1, pwm=1)
        await b.sleep(200 * US)
        await b.play("S 58 A5 01 P")
        b.overcurrent(True)
        await b.sleep(50 * US)

    await dips_around_each(b, run, "ready live boost_en cs1 fault", ["vin_ok", "hot"])


@suite.test(CHIP)
async def thermal_shutdown_at_150_c_restarts_at_135_c(b):
    await start_up(b, pwm=1)
    await b.expect_at_temperatures("cs1", {149: 1, 150: 0, 136: 0, 135: 1})


@suite.test(WITH_CLOCKS)
async def freq_sets_the_boost_clock(b):
    await start_up(b)
    for code, khz in enumerate((450, 600, 800, 1200)):
        await b.i2c.write(0x2C, [0xA3, code])
        start = await b.step(1200)
        assert b.frequency("boost_clk", start) == pytest.approx(khz * 1e3, rel=0.005)


@suite.test(*CHIPS, WITH_CLOCKS)
async def random_traffic_power_cuts_and_faults_match_the_model(b):
    await start_up(b)
    b.pwm.start(20e3, 0.2)
    registers = (0xA0, *range(0xA0, 0xA6), 0xFF)
    await random_session(b, lambda: random_transfer(b, 0x2C, registers), volts=(2.25, 2.9, 3.4))


@suite.test(CHIP)
async def random_hurried_transfers_and_dips_match_the_model(b):
    await hurried_transfers(b, 0x2C, range(0xA0, 0xA6))


@suite.test(CHIP)
async def random_flurries_match_the_model(b):
    async def dim():
        await start_up(b, b.rng.choice((DIRECT, MIXED, MIXED, ANALOG)))
        await b.i2c.write(0x2C, [0xA5, b.rng.getrandbits(1)])
        await b.wave(100, 380, b.rng.choice((0, 11, 11)))

    await flurries(b, dim, lambda: random_wave(b), count=150)


@suite.test(CHIP)
async def random_values_on_every_port_match_the_model(b):
    await start_up(b, MIXED)
    await random_values_on_all_ports(b)


test_bench = suite.pytest_function()
