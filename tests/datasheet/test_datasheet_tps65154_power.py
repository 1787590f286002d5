"""The TPS65154's sequence, rails, supervisors and faults (5.3.1 to 5.3.7 and 5.4.2)."""

import pytest

from tests.datasheet.datasheet_tables import TPS65154, codes
from tests.support.rig import MS, US, about

ENABLES = ("vcc_en", "avdd_en", "vgl_en", "vgh_en", "boost_en")
RAILS = ("vcc", "avdd", "vgl", "vgh")
GATES = ("q1", "q2", "q3", "q4")
#: What a soft start's code reads at its end.
FULL = 125
#: The events between which each register's time lies.
SPANS = {
    "DLY1": (("vin_ok", 1), ("vcc_en", 1)),
    "RESET": (("vcc_en", 1), ("rst_n", 1)),
    "DLY2": (("rst_n", 1), ("avdd_en", 1)),
    "SS2": (("avdd_en", 1), ("avdd_ramp", FULL)),
    "DLY3": (("avdd_en", 1), ("vgl_en", 1)),
    "SS3": (("vgl_en", 1), ("vgl_ramp", FULL)),
    "SS4": (("vgh_en", 1), ("vgh_ramp", FULL)),
    "DLY4": (("vgh_ramp", FULL), ("shaping_en", 1)),
    "DLY6": (("vin_ok", 1), ("xao_n", 1)),
}
FACTORY_SEQUENCE_MS = {
    ("vcc_en", 1): 10,
    ("xao_n", 1): 10,
    ("rst_n", 1): 15,
    ("avdd_en", 1): 25,
    ("vgl_en", 1): 30,
    ("vgl_ramp", FULL): 35,
    ("vgh_en", 1): 35,
    ("vgh_ramp", FULL): 40,
    ("avdd_ramp", FULL): 45,
    ("shaping_en", 1): 50,
    ("boost_en", 1): 50,
}


@pytest.fixture
def board(rig, clock):
    """Running, with the backlight fully on."""
    board = rig("tps65154", clock=clock)
    board.pin("pwm", 1)
    board.power_up()
    return board


def assert_sequence(board, since, *, from_ms=0):
    for event, time_ms in FACTORY_SEQUENCE_MS.items():
        if time_ms > from_ms:
            assert board.delay(*event, since) == about((time_ms - from_ms) * MS), event


def test_factory_sequence_runs_from_10_to_50_ms(board):
    assert_sequence(board, 0)
    assert board.rails == {
        "vcc": 2.5,
        "avdd": 8.0,
        "vgl": -6.8,
        "vgh": 20.0,
        "vcom": pytest.approx(2.7 + (3.2 - 2.7) * 0x40 / 127),
    }


@pytest.mark.parametrize("name", SPANS)
def test_each_code_gives_its_time(board, name):
    board.pin("pwm", 0)
    register, times = codes(TPS65154, name)
    for code, time_ms in times:
        board.store(0x74, {register: code})
        on = board.power_cycle()
        board.sleep(130 * MS)
        begin, end = (board.delay(*event, on) for event in SPANS[name])
        assert end - begin == about(time_ms * MS), code
        assert board.delay("vgh_en", 1, on) == about(board.delay("vgl_ramp", FULL, on))


@pytest.mark.parametrize(
    ("rail", "register", "code", "time"),
    [
        ("avdd", 0x05, 0, 0.5 * MS),
        ("avdd", 0x05, 15, 75 * MS),
        ("vgl", 0x08, 0, 0.256 * MS),
        ("vgl", 0x08, 7, 35 * MS),
        ("vgh", 0x0B, 0, 0.256 * MS),
        ("vgh", 0x0B, 3, 15 * MS),
    ],
)
def test_soft_start_is_linear(board, rail, register, code, time):
    board.pin("pwm", 0)
    board.store(0x74, {register: code})
    on = board.power_cycle()
    board.sleep(130 * MS)
    start = on + board.delay(f"{rail}_en", 1, on)
    ramp = board.trace(f"{rail}_ramp", on)
    assert len(ramp) >= 63
    for at, step in ramp:
        assert at - start == about(time * step / FULL)


def test_time_is_read_when_its_stage_begins(board):
    on = board.power_cycle()
    board.sleep(2 * MS)
    board.write(0x74, 0x02, 0x0F)  # DLY1, which is running
    board.write(0x74, 0x10, 0x01)  # RESET, which is still to come
    board.sleep(20 * MS)
    assert board.delay("vcc_en", 1, on) == about(10 * MS)
    assert board.delay("rst_n", 1, on) == about(11 * MS)


@pytest.mark.parametrize("name", ["VCC", "AVDD", "VGL", "VGH"])
def test_each_code_gives_its_voltage(board, name):
    board.write(0x74, 0x03, 0x1F)  # AVDD high enough for any VGL
    register, volts = codes(TPS65154, name)
    for code, expected in volts:
        board.write(0x74, register, code)
        assert board.rails[name.lower()] == expected


def test_vgl_stops_a_volt_short_of_minus_avdd(board):
    board.write(0x74, 0x07, 0x0F)
    assert board.rails["vgl"] == -7.0


@pytest.mark.parametrize(("avdd_code", "fault"), [(0, 0b0100), (1, 0)], ids=["6.5V", "6.6V"])
def test_vgl_that_cannot_reach_70_percent_latches_off(board, avdd_code, fault):
    board.write(0x74, 0x07, 0x0F)  # -8 V, of which 70 % is -5.6 V
    board.write(0x74, 0x03, avdd_code)
    board.sleep(49 * MS)
    assert board.level("fault") == 0
    board.sleep(2 * MS)
    assert board.level("fault") == fault
    told = [each for each in board.findings if "From AVDD, VGL reaches 68.75 %" in each.message]
    assert len(told) == (fault != 0)


@pytest.mark.parametrize(("volts", "fault"), [(1.74, 0b0001), (1.75, 0)])
def test_vcc_is_at_most_vin_and_latches_off_below_70_percent(board, volts, fault):
    board.supply(volts)
    board.sleep(49 * MS)
    assert board.rails["vcc"] == volts
    board.sleep(2 * MS)
    assert board.level("fault") == fault


def test_vgh_is_at_avdd_before_its_boost_starts(rig, clock):
    board = rig("tps65154", clock=clock)
    board.supply(3.3)
    board.sleep(34 * MS)
    assert board.level("vgh_en") == 0
    assert board.rails["vgh"] == board.rails["avdd"] == pytest.approx(8 * 9 / 20, abs=0.07)


def test_chip_starts_at_1_8_volts_and_resets_below_1_7(rig, clock):
    board = rig("tps65154", clock=clock)
    for volts, running in ((1.79, 0), (1.8, 1), (1.7, 1), (1.69, 0), (1.79, 0)):
        board.supply(volts)
        board.sleep(11 * MS)
        assert (board.level("vcc_en"), board.answers(0x74)) == (running, running), volts


def test_power_down_stops_and_discharges_the_rails_and_holds_q1(board):
    assert board.levels("discharge", "avdd_discharge") == (0, 0)
    board.supply(1.6)
    for flk in (0, 1):
        board.pin("flk", flk)
        board.sleep(1 * US)
        assert board.levels(*GATES) == (1, 0, 0, 0)
    assert board.levels(*ENABLES, "rst_n", "xao_n", "vcom_en") == (0,) * 8
    assert board.levels("discharge", "avdd_discharge") == (1, 1)
    assert board.currents() == [0] * 6


def test_kmode_leaves_avdd_undischarged(board):
    board.write(0x74, 0x00, 0x0A)
    board.supply(0)
    board.sleep(1 * MS)
    assert board.levels("discharge", "avdd_discharge") == (1, 0)


def test_xao_falls_below_each_vdet_and_rises_dly6_after_it(board):
    register, thresholds = codes(TPS65154, "VDET")
    for code, volts in thresholds[1:]:
        board.write(0x74, register, code)
        board.supply(volts - 0.01)
        board.sleep(1 * US)
        assert board.levels("xao_n", "rst_n") == (0, 1), code
        board.supply(volts + 0.01)
        back = board.now
        board.sleep(11 * MS)
        assert board.delay("xao_n", 1, back) == about(10 * MS), code
        board.supply(3.3)


def test_vdet_of_zero_holds_xao_high_down_to_uvlo(board):
    board.supply(1.71)
    board.sleep(1 * MS)
    assert board.levels("xao_n", "rst_n") == (1, 1)


def test_rmode_drops_rst_below_vdet_and_it_returns_at_once(board):
    board.write(0x74, 0x00, 0x03)
    board.write(0x74, 0x11, 0x08)
    for volts, rst in ((2.69, 0), (2.71, 1)):
        board.supply(volts)
        board.sleep(1 * US)
        assert board.levels("rst_n", *ENABLES) == (rst, 1, 1, 1, 1, 1)


def test_reset_timer_waits_for_vcc_to_come_up(rig, clock):
    board = rig("tps65154", clock=clock)
    board.rail("vcc", 0.2)
    board.supply(3.3)
    board.sleep(59 * MS)
    assert board.levels("vcc_en", "rst_n", "fault") == (1, 0, 0)
    board.rail("vcc", 1)
    board.sleep(6 * MS)
    assert board.delay("rst_n") == about(64 * MS)


def test_vcc_that_is_not_up_after_50_ms_latches_the_chip_off_until_a_power_cycle(rig, clock):
    board = rig("tps65154", clock=clock)
    board.rail("vcc", 0)
    board.supply(3.3)
    board.sleep(200 * MS)
    board.rail("vcc", 1)
    board.sleep(100 * MS)
    assert board.pulses("vcc_en") == [(about(10 * MS), about(50 * MS))]
    assert board.trace("rst_n") == board.trace("avdd_en") == []
    assert "for at most 50 ms" in board.findings[0].message
    board.power_cycle()
    board.sleep(30 * MS)
    assert board.levels("rst_n", "avdd_en") == (1, 1)


def test_vghm_is_grounded_until_dly4_ends_and_then_follows_flk(board):
    on = board.power_cycle()
    for time, shaping in ((1 * MS, False), (49.9 * MS, False), (50.1 * MS, True)):
        board.sleep_until(on + time)
        for flk, gates in ((1, (1, 0, 0, 0)), (0, (0, 1, 1, 0))):
            board.pin("flk", flk)
            board.sleep(1 * US)
            assert board.levels(*GATES) == (gates if shaping else (0, 0, 0, 1))


def test_adis_stops_three_rails_and_the_backlight_then_resumes_from_dly2(board):
    board.write(0x74, 0x00, 0x82)
    assert board.levels(*ENABLES, "rst_n") == (1, 0, 0, 0, 0, 1)
    assert board.currents() == [0] * 6
    for fraction in (0, 1):
        for rail in RAILS[1:]:
            board.rail(rail, fraction)
        board.sleep(60 * MS)
    board.write(0x74, 0x00, 0x02)
    board.sleep(40 * MS)
    assert_sequence(board, board.times("config_code", 0x02)[-1], from_ms=15)


def test_adis_is_never_stored(board):
    board.store(0x74, {0x00: 0x8A})
    board.power_cycle()
    board.sleep(51 * MS)
    assert board.read(0x74, 0x00) == [0x0A]
    assert board.levels(*ENABLES) == (1, 1, 1, 1, 1)


@pytest.mark.parametrize("rail", RAILS)
def test_rail_below_70_percent_for_longer_than_50_ms_latches_off(board, rail):
    for fraction, time in ((0.71, 200 * MS), (0.69, 50 * MS), (1, 10 * US), (0.31, 50 * MS)):
        board.rail(rail, fraction)
        board.sleep(time)
        board.rail(rail, 1)
        board.sleep(10 * US)
    assert board.levels(*ENABLES, "rst_n") == (1, 1, 1, 1, 1, 1)
    board.rail(rail, 0.69)
    low = board.now
    board.sleep(51 * MS)
    for enable in ENABLES:
        assert 50 * MS < board.delay(enable, 0, low) == about(50 * MS)
    assert board.level("fault") == 1 << RAILS.index(rail)


@pytest.mark.parametrize("rail", RAILS)
def test_rail_below_30_percent_latches_off_at_once_until_power_on_reset(board, rail):
    board.rail(rail, 0.29)
    board.sleep(1 * US)
    assert board.levels(*ENABLES) == (0, 0, 0, 0, 0)
    board.rail(rail, 1)
    board.toggle("en")
    board.write(0x74, 0x00, 0x82)
    board.write(0x74, 0x00, 0x02)
    board.sleep(100 * MS)
    assert board.levels(*ENABLES, "rst_n") == (0, 0, 0, 0, 0, 1)
    assert board.levels(*GATES) == (0, 0, 0, 1)
    assert board.currents() == [0] * 6
    on = board.power_cycle()
    board.sleep(51 * MS)
    assert_sequence(board, on)


@pytest.mark.parametrize(("rail", "ramped_ms"), [("avdd", 45), ("vgl", 35), ("vgh", 40)])
def test_rail_is_watched_from_the_end_of_its_soft_start(rig, clock, rail, ramped_ms):
    board = rig("tps65154", clock=clock)
    board.rail(rail, 0)
    board.supply(3.3)
    board.sleep(50 * MS)
    assert board.delay("vcc_en", 0) == about(ramped_ms * MS)


def test_heat_stops_it_at_150_degrees_and_the_sequence_restarts_at_135(board):
    for celsius, running in ((149, 1), (150, 0), (136, 0)):
        board.temperature(celsius)
        board.sleep(60 * MS)
        assert board.levels(*ENABLES, "rst_n") == (*[running] * 5, 1), celsius
    board.temperature(135)
    cool = board.now
    board.sleep(51 * MS)
    for enable, time_ms in zip(ENABLES, (10, 25, 30, 35, 50), strict=True):
        assert board.delay(enable, 1, cool) == about(time_ms * MS)


@pytest.mark.parametrize(("settings", "volts"), [({}, 5), ({"uvlo2": 2}, 2)])
def test_vcom_buffer_runs_while_avdd_is_above_uvlo2(rig, clock, settings, volts):
    board = rig("tps65154", clock=clock, settings=settings)
    board.power_up()
    # AVDD climbs to 8 V from 25 to 45 ms, in steps of 160 µs.
    assert board.delay("vcom_en") == pytest.approx((25 + 20 * volts / 8) * MS, abs=170 * US)
    board.write(0x74, 0x00, 0x82)
    assert (board.level("vcom_en"), board.rails["vcom"]) == (0, 0)
