"""The TPS60251 at its pins. It has no long timers, so every time here is the real one."""

from itertools import product

import pytest

from harness import CLOCKS, MS, US, Suite, Timing
from harness.i2c_rules import I2CRules
from harness.races import dips_around_each, flurries
from harness.traffic import (
    hurried_transfers,
    random_session,
    random_transfer,
    random_values_on_all_ports,
)

suite = Suite(__name__)
CHIPS = [suite.chip("tps60251", Timing(hz)) for hz in CLOCKS]
CHIP = CHIPS[0]
WITH_CLOCKS = suite.chip("tps60251", CHIP.timing, clocks=True)
KEEPING = suite.chip("tps60251", CHIP.timing, "keeping", address=0x76, shutdown_clears=0)

RULES = I2CRules(0x77, 0x01)
LEDS = "dm1 dm2 dm3 dm4 dm5 ds1 ds2"
#: The table of dimming steps, from 0 to 63.
STEP_MA = [
    *(0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4, 1.5),
    *(2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7, 7.5, 8, 8.5, 9, 9.5),
    *(10, 10.5, 11, 11.5, 12, 12.5, 13, 13.5, 14, 14.5, 15, 15.5, 16, 16.5, 17, 17.5),
    *(18, 18.5, 19, 19.5, 20, 20.5, 21, 21.5, 22, 22.5, 23, 23.5, 24, 24.5, 25, 25.5),
]


async def light_up(b, enable=0x3D, address=0x77):
    """Every bank at 15 mA."""
    await b.power_up(4.2)
    await b.i2c.write(address, [0x00, enable, 42, 42, 42 << 2])
    await b.until("dm1", within=0.5 * MS)


@suite.test(CHIP)
async def very_first_write_works_with_the_longest_data_hold(b):
    await RULES.first_write_works_if_sda_stays_low_into_the_acknowledge(b)


@suite.test(CHIP)
async def every_register_starts_at_0_and_bits_marked_x_read_0(b):
    await b.power_up()
    await b.play("S EE 00 S EF <00 <00 <00 <00. P")
    await b.play("S EE 00 FD FF FF FF FF S EE 00 S EF <7D <3F <3F <FF <00. P")
    await b.play("S EE 00 02 00 00 00 S EE 00 S EF <02 <00 <00 <00. P")


@suite.test(*CHIPS)
async def read_protocols_a_and_b_return_the_register(b):
    await b.power_up()
    await b.play("S EE 02 2A P")
    await b.play("S EE 02 S EF <2A. P")
    await b.play("S EE 02 P  S EF <2A. P")


@suite.test(*CHIPS)
async def i2c_works_at_its_limits(b):
    await RULES.limits_are_met_at_each_phase(b)


@suite.test(*CHIPS)
async def i2c_is_let_go_without_power_and_left_alone_on_waking(b):
    await RULES.power_cut_releases_the_bus(b)


@suite.test(CHIP)
async def registers_follow_the_pointer_rules(b):
    await RULES.pointer_survives_a_stop_and_advances(b)
    await RULES.byte_counts_only_once_acknowledged(b, "sub_code")
    await RULES.unmapped_registers_read_0(b)
    await b.play("S EE FF 00 01 P")
    assert b["enable_code"] == 0x01


@suite.test(CHIP)
async def only_a_start_held_for_450_ns_opens_a_transfer(b):
    await RULES.only_a_start_opens_a_transfer(b)
    await RULES.start_must_be_held_for_450_ns(b)


@suite.test(CHIP)
async def data_that_looks_like_the_address_is_data(b):
    await RULES.data_that_looks_like_an_address_is_data(b)
    for value in ("EE", "EF"):
        await b.play(f"S EE 03 {value} S EE 03 S EF <{value} <00. P")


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
    await b.power_up()
    await b.play("S EE 00 3D S EE 00 P")
    await RULES.pointer_starts_at_0_and_carries_from_any_bit(b, {0: 0x3D})


@suite.test(CHIP)
async def bursts_cross_the_unmapped_addresses_and_wrap(b):
    await b.power_up()
    await b.play("S EE 00 3D 15 2A 54 P")
    await RULES.bursts_cross_the_unmapped_addresses(b, {0: 0x3D, 1: 0x15, 2: 0x2A, 3: 0x54})


@suite.test(CHIP, KEEPING)
async def only_its_own_address_is_acknowledged(b):
    own = 0x76 if b.design is KEEPING else 0x77
    assert await RULES.acknowledged_addresses(b, 0x76, 0x77) == [own]


@suite.test(CHIP, KEEPING)
async def software_shutdown_clears_the_registers_unless_built_to_keep_them(b):
    address = b.design.parameters.get("address", 0x77)
    for shutdown in (0x3C, 0x3F):
        await light_up(b, address=address)
        await b.i2c.write(address, [0x00, shutdown])
        assert b.high(f"pump_en {LEDS}") == ""
        kept = bytes([shutdown, 42, 42, 42 << 2]) if b.design is KEEPING else bytes(4)
        assert await b.i2c.write_read(address, [0x00], 4) == kept


@suite.test(*CHIPS)
async def soft_start_takes_half_a_millisecond(b):
    await light_up(b)
    [(first, width)] = b.pulses("soft_start")
    assert b.took(first, first + width, 0.5 * MS)
    assert b.changes("dm1")[0][0] >= first + width


@suite.test(CHIP)
async def each_enable_bit_switches_its_own_bank(b):
    await light_up(b)
    for enable, lit in ((0x21, "dm1 dm2 dm3 dm4"), (0x11, "ds2"), (0x09, "ds1"), (0x05, "dm5")):
        await b.i2c.write(0x77, [0x00, enable])
        assert b.high(LEDS) == lit


@suite.test(CHIP)
async def banks_light_in_any_combination_with_dm5_as_main_or_aux(b):
    await light_up(b)
    for dm5, main, sub2, sub1, aux in b.sample(product((1, 2), *[(0, 1)] * 4), icarus=2):
        await b.i2c.write(0x77, [0x00, main << 5 | sub2 << 4 | sub1 << 3 | aux << 2 | dm5])
        assert [b[led] for led in LEDS.split()] == [*[main] * 4, aux, sub1, sub2]


@suite.test(CHIP)
async def all_64_steps_and_the_four_aux_steps_give_their_currents(b):
    await light_up(b)
    for step in b.sample(range(64), icarus=4):
        steps = {"ds1": step, "dm4": 63 - step, "dm5": (step + 16) % 64}
        await b.i2c.write(0x77, [0x01, steps["ds1"], steps["dm4"], steps["dm5"] << 2])
        for led, code in steps.items():
            assert await b.milliamps(led) == pytest.approx(STEP_MA[code])
    await b.i2c.write(0x77, [0x00, 0x06])
    for code, ma in ((0x00, 16), (0x04, 32), (0x08, 56), (0x0C, 80), (0xF0, 16)):
        await b.i2c.write(0x77, [0x03, code])
        assert await b.milliamps("dm5") == pytest.approx(ma)


@suite.test(CHIP)
async def pump_changes_gain_with_hysteresis_unless_forced(b):
    await light_up(b, enable=0x21)
    # With 3.2 V LEDs and 60 mA: up below 3.2 + 0.1 + 0.06 × 1.2 V, and back at 3.2 + 0.55 V.
    volts = (3.38, 3.37, 3.74, 3.75)
    for mode, boosts in ((0, "0110"), (1, "0000"), (2, "1111"), (3, "0110")):
        await b.i2c.write(0x77, [0x03, mode])
        for supply, boost in zip(volts, boosts, strict=True):
            b.supply(supply)
            await b.sleep(1 * US)
            assert b["pump_boost"] == int(boost), (mode, supply)


@suite.test(CHIP)
async def open_lamp_is_shut_off_only_with_enold_and_stops_forcing_1_5x(b):
    await light_up(b)
    b.string("dm3", "open")
    await b.sleep(1 * US)
    assert (b["live"], b["pump_boost"]) == (0x7F, 1)
    await b.i2c.write(0x77, [0x00, 0x7D])
    assert (b.high(LEDS), b["pump_boost"]) == ("dm1 dm2 dm4 dm5 ds1 ds2", 0)


@suite.test(CHIP)
async def dropped_lamp_makes_the_pump_choose_its_gain_again(b):
    # 3.6 V is inside the hysteresis, and 3.3 V too low for 1×. Mode 2 forces 1.5×.
    for volts, mode, gains in ((3.6, 0, [0]), (3.3, 0, [0, 1]), (3.3, 3, [0, 1]), (3.6, 2, [])):
        await light_up(b, enable=0x21)
        await b.i2c.write(0x77, [0x03, mode])
        b.supply(volts)
        b.string("dm3", "open")
        start = await b.step(10) + 10
        await b.i2c.write(0x77, [0x00, 0x61])
        await b.sleep(10 * US)
        changes = b.changes("pump_boost", start)
        assert [gain for _, gain in changes] == gains, (volts, mode)
        if len(changes) == 2:
            assert 4 * US < b.ns(changes[1][0] - changes[0][0]) < 8.3 * US
        await b.come_to_rest()


@suite.test(CHIP)
async def each_further_lamp_that_drops_starts_the_spell_at_1x_anew(b):
    lamps = LEDS.split()
    for first in b.sample(range(7), icarus=1):
        await light_up(b, enable=0x7D)
        b.supply(3.3)
        await b.until("pump_boost", within=2 * US)
        order = lamps[first:] + lamps[:first]
        # Six go, in pairs. The last keeps asking for 1.5×.
        for pair in zip(order[0:6:2], order[1:6:2], strict=True):
            for lamp in pair:
                b.string(lamp, "open")
                dropped = await b.step(b.in_cycles(3.9 * US))
            assert 4 * US < b.ns(await b.until("pump_boost", within=5 * US) - dropped) < 8.7 * US
        await b.come_to_rest()


@suite.test(CHIP)
async def lamps_that_open_under_detection_never_take_the_pump_to_1_5x(b):
    b.string("dm3", "open")
    await light_up(b, enable=0x61)
    b.supply(3.6)
    for lamp in ("dm4", "dm2"):
        b.string(lamp, "open")
        await b.sleep(5 * US)
    await b.sleep(10 * US)
    assert (b.high(LEDS), b.changes("pump_boost")) == ("dm1", [])


@suite.test(CHIP)
async def briefest_dip_as_the_pump_starts_or_drops_a_lamp_matches_the_model(b):
    async def run():
        await b.come_to_rest()
        await b.power_up(3.3)
        await b.play("S EE 02 2A S EE 00")
        await b.i2c.write_byte(0x61)
        await b.i2c.stop()
        await b.sleep(510 * US)
        b.string("dm3", "open")
        await b.sleep(20 * US)

    await dips_around_each(b, run, "pump_en dm1 live pump_boost", ["vin_ok", "vin_up"])


@suite.test(CHIP)
async def uvlo1_keeps_the_registers_and_uvlo2_or_ena_clears_them(b):
    await light_up(b)
    for volts, pumping, main in (
        (2.4, 1, 42),
        (2.39, 0, 42),
        (2.6, 0, 42),
        (2.61, 1, 42),
        (1.3, 0, 42),
        (1.29, 0, 0),
    ):
        b.supply(volts)
        await b.sleep(1 * US)
        assert (b["pump_en"], b["main_code"]) == (pumping, main), volts
    await light_up(b)
    b.set(en=0)
    assert not await b.i2c.probe(0x77)
    assert b.high(f"pump_en {LEDS} enable_code sub_code main_code aux_code") == ""


@suite.test(WITH_CLOCKS)
async def pump_phases_run_at_750_khz_only_at_1_5x_and_never_together(b):
    await light_up(b)
    assert b.changes("phase1") == b.changes("phase2") == []
    await b.i2c.write(0x77, [0x03, 0x02])
    start = await b.step(1200)
    for phase, other in (("phase1", "phase2"), ("phase2", "phase1")):
        assert b.frequency(phase, start) == pytest.approx(750e3, rel=0.005)
        assert not any(b.value_at(other, cycle) for cycle, _ in b.changes(phase, start))


@suite.test(*CHIPS, WITH_CLOCKS, KEEPING)
async def random_traffic_power_cuts_and_faults_match_the_model(b):
    address = b.design.parameters.get("address", 0x77)

    async def traffic():
        # Half of the values for register 00h mean shutdown, so it is written less often.
        await random_transfer(b, address, (1, 2, 3, 1, 2, 3, 0) if b["pump_en"] else (0,))

    await light_up(b, address=address)
    await random_session(b, traffic, volts=(1.3, 2.5, 3.3, 4.2), gap=150 * US)


@suite.test(CHIP)
async def random_hurried_transfers_and_dips_match_the_model(b):
    await hurried_transfers(b, 0x77, range(4))


@suite.test(CHIP)
async def random_flurries_match_the_model(b):
    async def light_some():
        await b.power_up(b.rng.choice((3.3, 3.6, 4.2)))
        enable = b.rng.choice((0, 0x40, 0x40)) | b.rng.randrange(16) << 2 | b.rng.choice((1, 2))
        await b.i2c.write(0x77, [0x00, enable, *b.rng.randbytes(3)])
        await b.sleep(b.rng.choice((0.4, 0.5, 0.5)) * MS)

    await flurries(b, light_some, lambda: b.sleep(1 * MS), count=200)


@suite.test(CHIP)
async def random_values_on_every_port_match_the_model(b):
    await light_up(b, enable=0x7D)
    await random_values_on_all_ports(b)


test_bench = suite.pytest_function()
