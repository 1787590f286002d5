"""The TPS65154 at its pins. Times are the datasheet's, shortened 125 times by `b.short`."""

from itertools import product

import cocotb
import pytest
from cocotbext.i2c import I2cMaster

from harness import CLOCKS, FAST, MS, US, Suite, Timing
from harness.i2c_rules import I2CRules
from harness.races import dips_around, dips_around_each, flurries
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
CHIPS = [suite.chip("tps65154", Timing(hz, 125)) for hz in CLOCKS]
CHIP = CHIPS[0]
WITH_CLOCKS = suite.chip("tps65154", FAST, clocks=True)

RULES = I2CRules(0x74, 0x0D)
#: Table 5-3 and the bit allocations of section 5.6.1, from 00h to 15h.
DEFAULTS = bytes.fromhex("02 03 02 0F 01 04 02 09 01 01 04 01 01 02 03 07 05 00 02 07 07 00")
MASKS = bytes.fromhex("FF 03 0F 1F 03 0F 0F 0F 07 07 0F 07 03 07 03 07 0F 0F 07 0F 0F FF")
CONVERTERS = "vcc_en avdd_en vgl_en vgh_en shaping_en"
STRINGS = "ifb1 ifb2 ifb3 ifb4 ifb5 ifb6"


async def start_up(b):
    await b.power_up()
    await b.until("shaping_en", within=b.short(51 * MS))


async def light_up(b):
    b.pwm.hold(1)
    await start_up(b)
    await b.sleep(1 * US)


async def save(b):
    await b.play("S E8 FF 80 P")
    await b.sleep(b.short(50 * MS))


@suite.test(CHIP)
async def every_register_has_its_default_and_its_width(b):
    await b.power_up()
    assert await b.i2c.write_read(0x74, [0xFF], 23) == b"\x00" + DEFAULTS
    for pattern, expected in ((0xFF, MASKS), (0x00, bytes(22))):
        await b.i2c.write(0x74, [0x00, *[pattern] * 22])
        assert await b.i2c.write_read(0x74, [0x00], 23) == expected + b"\x00"
    await b.play("S E8 FF 7E S E8 FF S E9 <00. P")
    await b.play("S 50 00 S 51 <40. P  S 50 02 FF S 50 00 FF S 50 00 S 51 <7F <00 <00. P")


@suite.test(CHIP)
async def every_code_of_every_setting_reaches_its_output(b):
    await b.power_up()
    ports = [register.port for register in b.chip.registers[1:22]]
    for code in b.sample(range(16), icarus=1):
        await b.i2c.write(0x74, [0x01, *[code] * 21])
        assert [b[port] for port in ports] == [code & mask for mask in MASKS[1:]]
        await b.i2c.write(0x74, [0x03, 16 + code])
        assert b["avdd_code"] == 16 + code


@suite.test(CHIP)
async def examples_5_5_2_write_and_read_ram(b):
    await b.power_up()
    await b.play("S E8 00 0A P")  # 5.5.2.1
    await b.play("S E8 FF 00 P  S E8 00 S E9 <0A. P")  # 5.5.2.4
    await b.play("S E8 00 03 01 0C P")  # 5.5.2.2
    await b.play("S E8 FF 00 P  S E8 00 S E9 <03 <01 <0C. P")  # 5.5.2.6


@suite.test(CHIP)
async def examples_5_5_2_save_and_read_the_eeprom(b):
    await b.power_up()
    await b.play("S E8 00 03 01 00 P")
    await b.play("S E8 FF 01 P  S E8 00 S E9 <02. P")  # 5.5.2.5
    await b.play("S E8 FF 80 P")  # 5.5.2.3
    await b.sleep(b.short(50 * MS))
    await b.play("S E8 00 00 00 0F P")
    await b.play("S E8 FF 01 P  S E8 00 S E9 <03 <01 <00. P")  # 5.5.2.7


@suite.test(CHIP)
async def examples_5_5_3_write_and_read_vcom(b):
    await b.power_up()
    await b.play("S 50 02 80 P  S 50 00 77 P")  # 5.5.3.1
    await b.play("S 50 02 80 P  S 50 00 S 51 <77. P")  # 5.5.3.3
    await b.play("S 50 02 00 P  S 50 00 S 51 <40. P")
    await b.play("S 50 02 00 P  S 50 00 77 P")  # 5.5.3.2
    await b.play("S 50 02 00 P  S 50 00 S 51 <77. P")  # 5.5.3.4
    await b.power_cycle()
    assert b["vcom_code"] == 0x40
    await b.play("S 50 00 77 P")
    await b.sleep(b.short(50 * MS))
    await b.power_cycle()
    assert b["vcom_code"] == 0x77


@suite.test(CHIP)
async def vcom_reads_back_any_value_from_wr_and_from_ivr_during_and_after_its_save(b):
    await b.power_up()
    for value in b.sample((0x00, 0x7F, 0x2A, 0x55), icarus=1):
        other = value ^ 0x7F
        await b.play(f"S 50 02 00 S 50 00 {value:X} S 50 00 S 51 <{value:02X}. P")
        await b.play(f"S 50 02 80 S 50 00 {other:X} S 50 00 S 51 <{other:02X}. P")
        await b.until("ivr_saved", within=b.short(50 * MS))
        await b.play(f"S 50 02 00 S 50 00 S 51 <{value:02X}. P")


@suite.test(CHIP)
async def address_that_is_one_bit_off_reaches_neither_wr_nor_cr(b):
    await b.power_up()
    for own, bit in b.sample(product((0x00, 0x02), (0, *range(2, 8))), icarus=1):
        await b.i2c.write(0x28, [own ^ 1 << bit, 0xFF])
        assert await b.i2c.write_read(0x28, [own ^ 1 << bit], 1) == b"\0"
    assert (b["cr_code"], b["vcom_code"], b.changes("ivr_saving")) == (0, 0x40, [])


@suite.test(CHIP)
async def cocotbext_i2c_writes_and_reads_both_addresses(b):
    await b.power_up()
    await b.sleep(2 * US)
    master = I2cMaster(sda=b.dut.sda_i, scl=b.dut.scl_i, speed=700e3)
    master.sda_o, master.scl_o = b.i2c.sda, b.i2c.scl
    await master.write(0x74, b"\x13\x0c\x05\xa5")
    await master.send_stop()
    for address, register, expected in ((0x74, 0x12, b"\x02\x0c\x05\xa5"), (0x28, 0x00, b"\x40")):
        await master.write(address, [register])
        assert await master.read(address, len(expected)) == expected
        await master.send_stop()


@suite.test(*CHIPS)
async def i2c_works_at_its_limits(b):
    await RULES.limits_are_met_at_each_phase(b)


@suite.test(*CHIPS)
async def i2c_is_let_go_without_power_and_left_alone_on_waking(b):
    await RULES.power_cut_releases_the_bus(b)


@suite.test(*CHIPS)
async def written_byte_takes_effect_when_acknowledged(b):
    await RULES.byte_counts_only_once_acknowledged(b, "dly4_code")


@suite.test(*CHIPS)
async def each_address_has_a_pointer_that_survives_a_stop_and_wraps(b):
    await RULES.pointer_survives_a_stop_and_advances(b)
    await b.play("S E8 FF P  S 50 00 P  S E9 <00 <02. P  S 51 <40. P")


@suite.test(*CHIPS)
async def unmapped_registers_are_acknowledged_and_read_0(b):
    await RULES.unmapped_registers_read_0(b)


@suite.test(CHIP)
async def only_a_start_held_for_450_ns_opens_a_transfer(b):
    await RULES.only_a_start_opens_a_transfer(b)
    await RULES.start_must_be_held_for_450_ns(b)


@suite.test(CHIP)
async def data_that_looks_like_the_address_is_data(b):
    await RULES.data_that_looks_like_an_address_is_data(b)
    for value in ("E8", "E9", "50", "51"):
        await b.play(f"S E8 15 {value} S E8 15 S E9 <{value} <00. P")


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
async def both_pointers_start_at_0_and_carry_from_any_bit(b):
    await RULES.pointer_starts_at_0_and_carries_from_any_bit(b, {0: 0x02})
    await I2CRules(0x28, 0).pointer_starts_at_0_and_carries_from_any_bit(b, {0: 0x40})


@suite.test(CHIP)
async def bursts_cross_the_unmapped_addresses_and_wrap(b):
    await RULES.bursts_cross_the_unmapped_addresses(b, dict(enumerate(DEFAULTS)))
    for pause, first in b.sample([(1, 0xFA), (2, 0xFA), (1, 0x21)], icarus=1):
        await b.i2c.write(0x28, [first])
        await b.cycles(pause)
        assert await b.i2c.read(0x28, 0x102 - first) == bytes(0x100 - first) + b"\x40\0"


@suite.test(CHIP)
async def only_74h_and_28h_are_acknowledged(b):
    assert await RULES.acknowledged_addresses(b, 0x28, 0x74) == [0x28, 0x74]


@suite.test(CHIP)
async def write_protect_refuses_both_addresses_from_the_next_address_byte(b):
    await b.power_up()
    b.set(wp=1)
    await b.play("S E8 00 06 01 P")
    assert b["vcc_code"] == 1
    assert [await b.i2c.probe(address) for address in (0x74, 0x28)] == [False, False]
    for read in (0xE9, 0x51):
        await b.i2c.start()
        assert not await b.i2c.write_byte(read)
    b.set(wp=0)
    await b.play("S E8 00 02 P")


@suite.test(CHIP)
async def red_reads_every_setting_from_the_eeprom_and_not_from_ram(b):
    await b.power_up()
    await b.i2c.write(0x74, [0xFF, 0x01, *(~value & 0x7F for value in DEFAULTS)])
    assert await b.i2c.write_read(0x74, [0x00], 22) == DEFAULTS


@suite.test(CHIP)
async def save_lasts_50_ms_while_the_chip_answers_and_leaves_out_adis(b):
    await b.power_up()
    await b.play("S E8 00 F2 S E8 FF 80 S E8 15 11 P")
    stop = b.cycle - b.in_cycles(b.i2c.timing.t_buf)
    await b.play("S E8 15 22 S E8 FF S E9 <80. P")
    done = await b.until("saved", within=b.short(50 * MS))
    assert b.took(stop, done, b.short(50 * MS)) and b.ns(done - stop) <= b.short(50 * MS) + 1 * US
    await b.play("S E8 FF S E9 <00. P")
    await b.power_cycle()
    assert (b["config_code"], b["user_code"]) == (0x72, 0x11)


@suite.test(CHIP)
async def access_around_the_end_of_a_save_reads_wed_then_the_new_contents(b):
    await b.power_up()
    seen = []
    for value, early in enumerate(b.sample(range(85, 55, -1), icarus=2), 1):
        await b.i2c.write(0x74, [0x15, value])
        await b.play("S E8 FF 81 P")
        await b.sleep(b.short(50 * MS) - early * US)
        seen += await b.i2c.write_read(0x74, [0xFF], 1)
        await b.play(f"S E8 15 S E9 <{value:02X}. P")
    assert (seen[0], seen[-1]) == (0x81, 0x01)


@suite.test(CHIP)
async def power_cut_or_low_supply_during_a_save_keeps_the_old_contents(b):
    cuts = [(volts, part) for volts in (0, 2.49) for part in (0, 0.05, 0.5, 0.97)]
    for volts, part in b.sample(cuts, icarus=2):
        await b.power_up()
        await b.play("S E8 14 01 5A S 50 00 11 S E8 FF 80 P")
        await b.sleep(part * b.short(50 * MS) - 80 * US * (part > 0.9))
        b.supply(volts)
        await b.sleep(b.short(55 * MS) * (1 - part) + 80 * US)
        await b.power_cycle()
        assert (b["vmin_code"], b["user_code"], b["vcom_code"]) == (0x07, 0x00, 0x40)


@suite.test(CHIP)
async def briefest_dip_in_a_save_leaves_the_old_or_the_new_contents(b):
    await RULES.dip_in_a_save_leaves_the_old_or_the_new(b, "vin_ok", "vin_save")


@suite.test(CHIP)
async def briefest_dip_in_a_save_of_ivr_leaves_the_old_or_the_new_value(b):
    values = []

    async def write_ivr():
        values.append(b.rng.randrange(128))
        await b.i2c.start()
        for byte in (0x50, 0x00, values[-1]):
            await b.i2c.write_byte(byte)
        await b.i2c.stop()
        await b.sleep(b.short(50 * MS) + 5 * US)

    await b.power_up()
    for event in ("ivr_saving", "ivr_saved"):
        async for case in dips_around(b, write_ivr, event, ("vin_ok", "vin_save"), range(-6, 1)):
            [ivr] = await b.i2c.write_read(0x28, [0x00], 1)
            assert ivr in values[-2:], (event, case)
            values.append(ivr)


@suite.test(CHIP)
async def save_that_is_asked_for_during_another_takes_its_own_50_ms(b):
    await b.power_up()
    for saved, steps in (("saved", "S E8 15 {} S E8 FF 80 P"), ("ivr_saved", "S 50 00 {} P")):
        for value in (11, 22):
            await b.play(steps.format(value))
        # The settings' save starts at the STOP, and IVR's as its byte is acknowledged.
        start = b.cycle if saved == "saved" else b.changes("vcom_code")[-1][0]
        assert b.took(start, await b.until(saved, within=b.short(50 * MS)), b.short(50 * MS))
    await b.power_cycle()
    assert (b["user_code"], b["vcom_code"]) == (0x22, 0x22)


@suite.test(CHIP)
async def supply_that_fails_between_wed_and_the_stop_starts_no_save(b):
    for volts in (0, 2.49):
        await b.power_up()
        await b.play("S E8 FF 80")
        b.supply(volts)
        await b.i2c.stop()
        await b.power_up()
        await b.play("S E8 FF S E9 <00. P")
    assert b.changes("saving") == []


@suite.test(CHIP)
async def wed_is_not_taken_back_by_a_0_before_the_stop(b):
    await b.power_up()
    await b.play("S E8 FF 80 S E8 FF 00 P")
    assert b["saving"] == 1


@suite.test(CHIP)
async def every_bit_but_adis_outlasts_the_power(b):
    await b.power_up()
    for pattern in b.sample((0x55, 0xAA), icarus=1):
        await b.i2c.write(0x74, [0x00, *[pattern] * 22])
        await b.i2c.write(0x28, [0x00, pattern])
        assert await b.i2c.write_read(0x28, [0x00], 1) == bytes([pattern & 0x7F])
        await save(b)
        await b.power_cycle()
        kept = bytes(mask & pattern for mask in (0x7F, *MASKS[1:]))
        assert await b.i2c.write_read(0x74, [0x00], 22) == kept
        assert b["vcom_code"] == pattern & 0x7F


@suite.test(CHIP)
async def saving_happens_at_2_5_v_and_not_below(b):
    for volts, kept in ((2.49, 0x00), (2.5, 0x5A)):
        await b.power_up(volts)
        await b.play("S E8 15 5A P")
        await save(b)
        await b.power_cycle()
        assert b["user_code"] == kept


@suite.test(*CHIPS)
async def factory_defaults_start_everything_in_order(b):
    b.pwm.hold(1)
    start = await b.power_up()
    await b.until("boost_en", within=b.short(52 * MS))
    for port, level, ms in (
        *(("vcc_en", 1, 10), ("xao_n", 1, 10), ("rst_n", 1, 15), ("avdd_en", 1, 25)),
        *(("vgl_en", 1, 30), ("vgl_ramp", 125, 35), ("vgh_en", 1, 35), ("vgh_ramp", 125, 40)),
        *(("avdd_ramp", 125, 45), ("shaping_en", 1, 50), ("boost_en", 1, 50)),
    ):
        cycle, value = b.changes(port)[-1]
        assert value == level and b.took(start, cycle, b.short(ms * MS)), port
    expected = {"vcc": 2.5, "avdd": 8.0, "vgl": -6.8, "vgh": 20.0, "vcom": 2.952}
    assert b.rails == pytest.approx(expected, abs=1e-3)


@suite.test(CHIP)
async def every_code_of_every_delay_and_soft_start_gives_its_time(b):
    await b.power_up()
    watched = f"xao_n avdd_ramp {CONVERTERS}".split()
    for turn in b.sample(range(16), icarus=1):
        dly1, reset, dly2, ss2 = ((turn + shift) % 16 for shift in (0, 3, 6, 1))
        dly3, ss3, ss4, dly4, dly6 = ((turn + shift) % 8 for shift in (0, 1, 2, 3, 4))
        await b.step(5, hot=1, vin_det=0)
        codes = (dly1, ss2, dly2, ss3, dly3, ss4, dly4, reset, dly6)
        for register, code in zip(bytes.fromhex("02 05 06 08 09 0B 0D 10 12"), codes, strict=True):
            await b.i2c.write(0x74, [register, code])
        start = await b.step(hot=0, vin_det=1)
        await b.until("shaping_en", within=b.short(400 * MS))
        await b.until("avdd_ramp", 125, within=b.short(75 * MS))
        await b.until("xao_n", within=b.short(35 * MS))
        last = {port: b.changes(port)[-1][0] for port in watched}
        ss3_ns, ss4_ns = (b.short(5 * MS * code) or 256 * US for code in (ss3, ss4))
        for first, port, ns in (
            (start, "xao_n", b.short(5 * MS * dly6)),
            (start, "vcc_en", b.short(5 * MS * dly1)),
            (last["vcc_en"], "avdd_en", b.short(MS * reset + 5 * MS * dly2)),
            (last["avdd_en"], "avdd_ramp", b.short(5 * MS * ss2 or 500 * US)),
            (last["avdd_en"], "vgl_en", b.short(5 * MS * dly3)),
            (last["vgl_en"], "vgh_en", ss3_ns),
            (last["vgh_en"], "shaping_en", ss4_ns + b.short(5 * MS * dly4)),
        ):
            assert b.took(first, last[port], ns), (turn, port)


@suite.test(CHIP)
async def each_time_holds_whether_it_starts_an_odd_or_an_even_cycle_after_a_tick(b):
    await b.power_up()
    # With no delay before them, DLY1, DLY6 and SS2 start in a cycle that the test chooses.
    await b.play("S E8 06 00 S E8 10 00 P")
    for code, offset in b.sample(product(range(1, 16), (1, 2)), icarus=1):
        for dly1 in (0, code):
            await b.step(5, hot=1, vin_det=0)
            for register, value in ((0x02, dly1), (0x05, 0 if dly1 else code), (0x12, code % 8)):
                await b.i2c.write(0x74, [register, value])
            await b.clock.until(await b.next_tick() + offset)
            start = await b.step(hot=0, vin_det=1)
            up = await b.until("avdd_ramp", 125, within=b.short(80 * MS))
            assert abs(b.ns(up - start) - b.short(5 * MS * code)) < 9 * US, (code, dly1)
            await b.until("xao_n", within=1 * US)


@suite.test(CHIP)
async def backlight_waits_for_avdd_and_vcom_for_uvlo2(b):
    b.pwm.hold(1)
    await b.power_up()
    await b.play("S E8 05 08 P")
    await b.until("boost_en", within=b.short(70 * MS))
    assert b.changes("shaping_en")[0][0] < b.changes("avdd_ramp")[-1][0] < b.cycle
    for volts, running in ((5.01, 1), (4.99, 0)):
        b.rail("avdd", volts / 8)
        await b.sleep(1 * US)
        assert b["vcom_en"] == running


@suite.test(CHIP)
async def power_down_discharges_the_rails_unless_kmode_spares_avdd(b):
    for config, discharged in ((0x0A, "discharge q1"), (0x02, "discharge avdd_discharge q1")):
        await light_up(b)
        await b.i2c.write(0x74, [0x00, config])
        b.supply(1.7)
        await b.sleep(1 * US)
        assert b.high(f"rst_n xao_n {CONVERTERS}") == f"rst_n xao_n {CONVERTERS}"
        b.supply(1.69)
        await b.sleep(1 * US)
        assert b.high(f"rst_n xao_n {CONVERTERS} {STRINGS} boost_en vcom_en") == ""
        assert b.high("discharge avdd_discharge q1 q2 q3 q4") == discharged


@suite.test(CHIP)
async def below_vdet_xao_falls_and_rst_too_under_rmode(b):
    await b.power_up()
    thresholds = (2.0, 2.1, 2.2, 2.3, 2.4, 2.5, 2.6, 2.7, 2.8, 2.9, 3.0, 3.0, 3.0, 3.0, 3.0)
    for code, volts in b.sample(enumerate(thresholds, 1), icarus=3):
        b.supply(volts)
        await b.play(f"S E8 11 {code:X} S E8 00 {code % 4 // 3:X} P")
        assert b.high("rst_n xao_n") == "rst_n xao_n"
        b.supply(volts - 0.01)
        await b.sleep(1 * US)
        assert b.high("rst_n xao_n") == ("" if code % 4 == 3 else "rst_n")


@suite.test(CHIP)
async def dly2_starts_at_the_first_rise_of_rst_and_the_rails_then_stay(b):
    await b.power_up()
    await b.play("S E8 00 03 S E8 11 09 P")
    await save(b)
    # Twice, because a power-on reset must forget that RST has risen.
    for _ in range(b.count(2, icarus=1)):
        await b.power_down()
        await b.power_up(2.79)
        await b.sleep(b.short(40 * MS))
        assert b.high(f"rst_n {CONVERTERS}") == "vcc_en"
        b.supply(2.8)
        rose = await b.until("rst_n", within=1 * US)
        b.supply(2.79)
        assert b.took(rose, await b.until("avdd_en", within=b.short(12 * MS)), b.short(10 * MS))
        await b.until("shaping_en", within=b.short(27 * MS))
        assert b["rst_n"] == 0


@suite.test(CHIP)
async def rmode_and_kmode_do_not_affect_each_other(b):
    for rmode, kmode in b.sample(product((0, 1), repeat=2), icarus=1):
        await start_up(b)
        await b.play(f"S E8 11 08 S E8 00 {kmode << 3 | rmode:X} P")
        for volts, levels in ((2.69, (1 - rmode, 0)), (0, (0, 1 - kmode))):
            b.supply(volts)
            await b.sleep(1 * US)
            assert (b["rst_n"], b["avdd_discharge"]) == levels


@suite.test(CHIP)
async def adis_stops_three_rails_their_monitors_and_the_backlight(b):
    await light_up(b)
    await b.play("S E8 00 82 P")
    assert b.high(f"rst_n {CONVERTERS} {STRINGS} boost_en") == "rst_n vcc_en"
    for fraction in (0, 1):
        for rail in ("avdd", "vgl", "vgh"):
            b.rail(rail, fraction)
        await b.sleep(5 * US)
    await b.play("S E8 00 02 P")
    restart = await b.until("avdd_en", within=b.short(11 * MS))
    assert b.took(b.changes("config_code")[-1][0], restart, b.short(10 * MS))
    await b.until("boost_en", within=b.short(26 * MS))


@suite.test(CHIP)
async def adis_in_any_stage_starts_the_three_rails_again_from_dly2(b):
    await b.power_up()
    await b.play("S E8 10 0F P")
    await b.until("rst_n", within=b.short(26 * MS))
    # DLY2, DLY3, SS3, SS4 and DLY4 end 10, 15, 20, 25 and 35 ms after ADIS is cleared.
    for ms, extra in b.sample(product((9, 12, 17, 22, 27, 37, 60), range(4)), icarus=1):
        await b.play("S E8 00 82 S E8 00 02")
        cleared = b.changes("config_code")[-1][0]
        await b.play("S E8 00")
        await b.clock.until(max(b.cycle + 1, cleared + b.in_cycles(b.short(ms * MS)) - 240) + extra)
        await b.play("82 P")
        assert b.high(CONVERTERS) == "vcc_en"
        await b.play("S E8 00 02 P")
        restart = await b.until("avdd_en", within=b.short(11 * MS))
        assert b.took(b.changes("config_code")[-1][0], restart, b.short(10 * MS)), ms


@suite.test(CHIP)
async def avdd_waits_for_as_long_as_adis_is_set_even_without_dly2(b):
    await start_up(b)
    await b.play("S E8 06 00 P")
    for cycles in b.sample(range(1, 5), icarus=1):
        await b.play("S E8 00 82 S E8 00")
        held = b.cycle
        await b.cycles(cycles)
        await b.play("02 P")
        # One cycle leaves the hold, one starts DLY2's timer, and one finds that it is over.
        assert b.changes("avdd_en", held) == [(b.changes("config_code")[-1][0] + 3, 1)]
        await b.until("shaping_en", within=b.short(26 * MS))


@suite.test(CHIP)
async def gate_shaping_follows_flk_only_after_dly4(b):
    b.set(flk=1)
    await b.power_up()
    await b.until("vgh_en", within=b.short(40 * MS))
    assert b.high("q1 q2 q3 q4") == "q4"
    await b.until("shaping_en", within=b.short(20 * MS))
    for flk, switches in ((1, "q1"), (0, "q2 q3"), (1, "q1")):
        await b.step(3, flk=flk)
        assert b.high("q1 q2 q3 q4") == switches


@suite.test(CHIP)
async def rail_below_70_percent_for_50_ms_latches_until_power_on_reset(b):
    for bit, rail in b.sample(enumerate(("vcc", "avdd", "vgl", "vgh")), icarus=1):
        await light_up(b)
        b.rail(rail, 0.69)
        start = b.cycle
        latched = await b.until("fault", 1 << bit, within=b.short(52 * MS))
        assert 0 < b.ns(latched - start) - b.short(50 * MS) < 8 * US
        b.rail(rail, 1)
        assert await b.i2c.probe(0x74)
        assert b.high(f"rst_n {CONVERTERS} {STRINGS} boost_en") == "rst_n"
        await b.power_down()


@suite.test(CHIP)
async def vcc_that_is_not_up_50_ms_after_its_start_latches(b):
    for comparators in ({}, {"rail_low": 0, "rail_short": 0})[: b.count(2, icarus=1)]:
        b.rail("vcc", 0)
        await b.power_cycle()
        start = await b.until("vcc_en", within=b.short(11 * MS))
        # The chip goes by `vcc_good` alone, so the other two may wait for the rail to start.
        b.set(**comparators)
        latched = await b.until("fault", 1, within=b.short(52 * MS))
        assert 0 < b.ns(latched - start) - b.short(50 * MS) < 8 * US
        b.rail("vcc", 1)
        await b.sleep(b.short(20 * MS))
        assert b.high(f"rst_n {CONVERTERS}") == ""


@suite.test(CHIP)
async def shorted_rail_latches_as_soon_as_its_soft_start_is_over(b):
    for bit, rail in b.sample([(1, "avdd"), (2, "vgl"), (3, "vgh")], icarus=1):
        b.rail(rail, 0.29)
        start = await b.power_up()
        latched = await b.until("fault", 1 << bit, within=b.short(50 * MS))
        assert b.took(start, latched, b.short({"avdd": 45, "vgl": 35, "vgh": 40}[rail] * MS))
        b.rail(rail, 1)
        await b.power_down()
    await b.power_up()
    await b.until("rst_n", within=b.short(20 * MS))
    b.rail("vcc", 0.29)
    await b.until("fault", 1, within=1 * US)


@suite.test(CHIP)
async def rail_that_collapses_because_heat_stopped_it_is_no_fault(b):
    for bit, later in b.sample(product(range(4), (0, 1, 2)), icarus=1):
        await start_up(b)
        start = b.cycle + 1
        cocotb.start_soon(b.force("rail_short", 1 << bit, at=start + later, cycles=10))
        await b.force("hot", 1, at=start, cycles=20)
        assert b["fault"] == (0 if later else 1 << bit), (bit, later)
        await b.power_down()


@suite.test(CHIP)
async def each_fault_in_each_stage_of_the_sequence_stops_what_it_should(b):
    # A time inside each stage, in milliseconds, and how many converters then run.
    stages = {"off": (5, 0), "dly1": (5, 0), "vcc": (20, 1), "reset": (12, 1), "hold": (20, 1)}
    stages |= {"dly2": (20, 1), "dly3": (27, 2), "ss3": (32, 3), "ss4": (37, 4), "dly4": (42, 4)}
    stages |= {"run": (52, 5)}
    faults = {"vin_ok": 0, "vin_det": 0, "hot": 1, "rail_low": 0b1110, "rail_short": 0b1110}
    for stage, (pin, level) in b.sample(product(stages, faults.items()), icarus=2):
        ms, running = stages[stage]
        b.temperature(150 if stage == "off" else 25)
        b.rail("vcc", 0.5 if stage == "vcc" else 1)
        start = await b.power_cycle()
        if stage == "hold":
            await b.play("S E8 00 82 P")
        await b.clock.until(start + b.in_cycles(b.short(ms * MS)))
        assert b.high(CONVERTERS).split() == CONVERTERS.split()[:running], stage
        before = b[pin]
        await b.step(6, **{pin: level})
        # Of the three rails, VGL is the first whose soft start ends.
        stops = pin in ("vin_ok", "hot") or (pin == "rail_short" and running >= 4)
        assert len(b.high(CONVERTERS).split()) == (0 if stops else running), (stage, pin)
        assert not (pin.startswith("vin") and b["xao_n"])
        b.set(**{pin: before})


@suite.test(CHIP)
async def briefest_dip_or_heat_at_each_step_of_the_sequence_matches_the_model(b):
    async def run():
        await b.come_to_rest()
        b.supply(3.3)
        await b.step(b.in_cycles(b.short(55 * MS)), en=1, pwm=1)
        b.rail("vgh", 0.2)
        await b.sleep(b.short(12 * MS))

    events = f"ready rst_n {CONVERTERS} avdd_ramp fault"
    await dips_around_each(b, run, events, ["vin_ok", "hot"])


@suite.test(CHIP)
async def thermal_shutdown_at_150_c_restarts_the_sequence_at_135_c(b):
    await start_up(b)
    for celsius, running in ((149, CONVERTERS), (150, ""), (136, "")):
        b.temperature(celsius)
        await b.sleep(b.short(12 * MS))
        assert b.high(CONVERTERS) == running
    b.temperature(135)
    assert b.took(b.cycle, await b.until("vcc_en", within=b.short(12 * MS)), b.short(10 * MS))


@suite.test(CHIP)
async def backlight_needs_en_and_does_not_start_while_pwm_stays_low(b):
    await start_up(b)
    await b.sleep(20 * US)
    assert b.changes("boost_en") == []
    b.pwm.hold(1)
    await b.until("switching", within=1 * US)
    await b.step(5, ovp=1)
    assert b.high("boost_en switching") == "boost_en"
    await b.step(5, ovp=0, en=0)
    assert b.high(f"boost_en {STRINGS}") == ""


@suite.test(CHIP)
async def direct_dimming_switches_all_strings_with_pwm(b):
    await start_up(b)
    await b.play("S E8 00 00 P")
    start = await b.wave(120, 360, 3)
    assert {tuple(b.pulses(string, start)) for string in STRINGS.split()} == {
        tuple((start + 4 + 480 * period, 120) for period in range(3))
    }


@suite.test(CHIP)
async def phase_shift_gives_22_khz_and_closes_ranks_round_an_open_string(b):
    b.pwm.start(10e3, 0.4)
    await start_up(b)
    for strings in (STRINGS, "ifb1 ifb2 ifb4 ifb5 ifb6"):
        await b.sleep(100 * US)
        start = await b.step(3 * 545)
        first = b.pulses("ifb1", start)[0][0]
        for place, string in enumerate(strings.split()):
            cycle, _ = b.pulses(string, first)[0]
            assert abs(cycle - first - place * 545 / len(strings.split())) < 1
            assert b.frequency(string, start) == pytest.approx(22e3, rel=1e-3)
            assert b.average_ma(string, start) == pytest.approx(8.0, abs=20 / 1024)
        b.string(3, "open")
    assert b.changes("ifb3", start) == []


@suite.test(CHIP, CHIPS[-1])
async def duty_near_either_end_gives_its_current_in_both_modes(b):
    await b.power_up()
    await b.play("S E8 0F 05 P")
    await b.until("shaping_en", within=b.short(51 * MS))
    for config, duty in b.sample(product((0x02, 0x00), (0.995, 0.005)), icarus=1):
        b.pwm.start(20e3, duty)
        await b.i2c.write(0x74, [0x00, config])
        await b.sleep(100 * US)
        assert await b.milliamps("ifb6", 50 * US) == pytest.approx(20 * duty, abs=20 / 600)


@suite.test(CHIP)
async def every_string_gets_the_duty_s_share_of_each_dimming_period(b):
    await light_up(b)
    duties = (*range(7, 1024, 53), *(1 << bit for bit in range(10)), 1023)
    for turn, duty in b.sample(enumerate(duties), icarus=2):
        code, khz = turn % 8, 15 + turn % 8
        period = round(12e3 / khz)
        await b.i2c.write(0x74, [0x0F, code])
        await b.wave(duty, 1024 - duty, 2)
        start = await b.wave(duty, 1024 - duty, 3)
        widths = {b.pulses(string, start)[0][1] for string in STRINGS.split()}
        assert widths == {(duty * period + 512) // 1024}, (duty, khz)


@suite.test(CHIP)
async def duty_that_is_nearly_halfway_between_two_steps_goes_to_the_nearer(b):
    await light_up(b)
    # At 15 kHz a period is 800 cycles, so most steps of the duty show in the width.
    await b.play("S E8 0F 00 P")
    for period in b.sample(odd_periods(b.rng, 30), icarus=1):
        for high, low in nearly_halfway(b.rng, period, 1024):
            start = await b.wave(high, low, 2 + 2500 // period) + period
            await b.wave(high, low, 1 + 800 // period)
            duty = int(1024 * high / period + 0.5)
            assert b.pulses("ifb1", start)[-1][1] == (duty * 800 + 512) // 1024, (high, low)


@suite.test(CHIP)
async def full_duty_that_follows_dimming_lasts_a_whole_period(b):
    await light_up(b)
    # 20 ms, shortened, is 1920 cycles, and a period at 22 kHz 545.
    for longer in b.sample(range(1, 1100, 70), icarus=1):
        await b.wave(20, 60, 15)
        start = await b.wave(1920 + longer, 20)
        await b.wave(20, 60, 15)
        assert all(width == 136 or width >= 545 for _, width in b.pulses("ifb1", start)), longer


@suite.test(CHIP)
async def rise_in_the_first_three_cycles_after_waking_starts_no_period(b):
    # The pin takes two cycles to reach the decoder, and the registers 26 to load.
    for rise in b.sample(range(23, 29), icarus=1):
        await b.power_down()
        start = await b.step(1, en=1)
        b.supply(3.3)
        await first_period_shows(b, start + 1 + rise, "ifb6")
        await b.cycles(545)
        assert b.pulses("ifb1", start)[0][1] == (409 if rise < 27 else 136), rise


@suite.test(CHIP)
async def full_duty_is_left_at_once_and_en_low_restarts_all_strings_together(b):
    await light_up(b)
    await b.sleep(b.short(30 * MS))
    start = await b.step(2, en=0)
    await b.step(1000, en=1)
    await b.step(100, pwm=0)
    rise = await b.wave(100, 100) + 200
    await b.step(40, pwm=1)
    for string in STRINGS.split():
        assert b.changes(string, start)[:3] == [(start + 3, 0), (start + 8, 1), (rise + 18, 0)]
    assert b.changes("ifb1", rise)[1] == (rise + 32, 1)


@suite.test(CHIP)
async def change_of_dimming_mode_at_any_point_makes_no_runt(b):
    b.pwm.start(20e3, 0.25)
    await start_up(b)
    start = b.cycle
    for turn in range(b.count(120, icarus=6)):
        await b.i2c.write(0x74, [0x00, turn % 2 * 2])
        await b.sleep(b.rng.uniform(0, 50 * US))
    # A quarter of 22 kHz is 136 cycles, and of 20 kHz 150.
    assert min(width for led in STRINGS.split() for _, width in b.pulses(led, start)) == 136


@suite.test(CHIP)
async def grounded_string_goes_after_4_ms_and_all_open_stop_the_boost_until_en_toggles(b):
    await light_up(b)
    b.string(6, "grounded")
    start = b.cycle
    dropped = await b.until("live", 0b011111, within=b.short(6 * MS))
    assert 0 < b.ns(dropped - start) - b.short(4 * MS) < 8 * US
    for string in range(1, 6):
        b.string(string, "open")
    await b.until("boost_en", 0, within=2 * US)
    for string in range(1, 7):
        b.string(string, "ok")
    await b.sleep(5 * US)
    assert b.high(f"boost_en {STRINGS}") == ""
    await b.step(3, en=0)
    await b.step(10, en=1)
    assert b.high(STRINGS) == STRINGS


@suite.test(CHIP)
async def strings_grounded_together_go_together(b):
    await light_up(b)
    for grounded in b.sample(range(1, 64), icarus=2):
        start = await b.step(b.in_cycles(b.short(4 * MS) + 8 * US), no_current=grounded)
        assert [live for _, live in b.changes("live", start)] == [0b111111 ^ grounded]
        await b.step(3, no_current=0, en=0)
        await b.step(10, en=1)


@suite.test(CHIP)
async def dropped_string_does_not_delay_the_next(b):
    await light_up(b)
    await ground_after_a_drop(b, "no_current", b.short(4 * MS) + 4 * US)


@suite.test(CHIP)
async def strings_grounded_one_after_another_go_in_any_order(b):
    await light_up(b)
    await ground_in_turn(b, "no_current", b.short(4 * MS))


@suite.test(CHIP)
async def level_of_20_ms_is_measured_and_one_a_cycle_longer_is_steady(b):
    await light_up(b)
    # 20 ms, shortened, is 1920 cycles.
    for length, pwm in b.sample(product((1919, 1920, 1921), (0, 1)), icarus=1):
        high, low = (length, 640) if pwm else (640, length)
        await b.wave(high, low, 3)
        start = await b.wave(high, low)
        assert bool(b.changes("ifb1", start)) == (length <= 1920), (length, pwm)


@suite.test(WITH_CLOCKS)
async def fsw1_and_fsw3_set_the_converters_clocks(b):
    await light_up(b)
    khz = (400, 600, 800, 1000)
    for code in range(4):
        await b.play(f"S E8 04 {code} S E8 0C {3 - code} P")
        start = await b.step(1200)
        assert b.frequency("avdd_clk", start) == pytest.approx(khz[code] * 1e3, rel=0.005)
        assert b.frequency("boost_clk", start) == pytest.approx(khz[3 - code] * 1e3, rel=0.005)


@suite.test(*CHIPS, WITH_CLOCKS)
async def random_traffic_power_cuts_and_faults_match_the_model(b):
    async def traffic():
        b.set(wp=int(b.rng.random() < 0.1))
        match b.rng.randrange(6):
            case 0:
                await random_transfer(b, 0x28, (0x00, 0x02))
            case 1:
                await random_transfer(b, 0x74, (0x00, 0xFF))
            case _:
                await random_transfer(b, 0x74, range(0x16))

    # Short delays in the EEPROM, so that the backlight gets to run between the faults.
    await b.power_up()
    await b.play("S E8 02 00 0F 01 01 00 09 01 00 04 01 01 00 03 07 01 P")
    await save(b)
    cocotb.start_soon(b.shake(10**6, gaps=(100, 700), only=True, flk=(0, 1)))
    await random_session(b, traffic, volts=(1.75, 2.2, 2.5, 2.9))


@suite.test(CHIP)
async def random_hurried_transfers_and_dips_match_the_model(b):
    await hurried_transfers(b, 0x74, range(0x16))


@suite.test(CHIP)
async def random_flurries_match_the_model(b):
    async def start_or_light():
        await b.power_up()
        await b.i2c.write(0x74, [0x00, b.rng.choice((0x00, 0x02, 0x02, 0x03, 0x0B))])
        await b.wave(100, 380, b.rng.choice((b.rng.randrange(10), 10, 10)))

    await flurries(b, start_or_light, lambda: random_wave(b), count=200)


@suite.test(CHIP)
async def random_values_on_every_port_match_the_model(b):
    await start_up(b)
    await random_values_on_all_ports(b)


test_bench = suite.pytest_function()
