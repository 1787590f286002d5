"""The TPS65154's backlight (5.3.9 and 5.4.1)."""

import pytest

from tests.datasheet.datasheet_tables import TPS65154, codes
from tests.support.rig import MS, US, about

PINS = ("ifb1", "ifb2", "ifb3", "ifb4", "ifb5", "ifb6")


@pytest.fixture
def board(rig, clock):
    """Fully on."""
    board = rig("tps65154", clock=clock, edges=True)
    board.pin("pwm", 1)
    board.power_up()
    return board


def dim(board, duty, hertz=25e3):
    """Returns a time from which the outputs are steady."""
    board.pwm(hertz, duty)
    board.sleep(3 / hertz + 150 * US)
    return board.now


def test_backlight_waits_for_avdd_as_well_as_for_dly4(board):
    board.store(0x74, {0x05: 0x0F})
    on = board.power_cycle()
    board.sleep(101 * MS)
    assert board.delay("shaping_en", 1, on) == about(50 * MS)
    assert board.delay("ifb1", 1, on) == about(100 * MS)


def test_boost_does_not_start_while_pwm_stays_low(rig, clock):
    board = rig("tps65154", clock=clock)
    board.power_up()
    board.sleep(100 * MS)
    assert board.level("boost_en") == 0
    for pwm in (1, 0):
        board.pin("pwm", pwm)
        board.sleep(30 * MS)
        assert board.level("boost_en") == 1


@pytest.mark.parametrize("config", [0x00, 0x02], ids=["direct", "phase shift"])
def test_en_low_cuts_a_pulse_at_once_and_high_starts_with_a_whole_one(board, config):
    board.write(0x74, 0x00, config)
    dim(board, 0.8)
    for point in range(10):
        board.sleep((100 + 4.3 * point) * US)
        board.pin("en", 0)
        assert board.currents(1 * US, 10 * US) == [0] * 6
        board.pin("en", 1)
        since = board.now
        board.sleep(150 * US)
        assert min(width for pin in PINS for _, width in board.pulses(pin, since)) > 31.9 * US


def test_direct_dimming_copies_pwm_to_every_string(board):
    board.write(0x74, 0x00, 0x00)
    since = dim(board, 0.3, 5e3) + 70 * US
    board.sleep(1 * MS)
    expected = board.pulses("pwm", since)
    assert len(expected) >= 4
    for pin in PINS:
        assert board.pulses(pin, since) == [
            (pytest.approx(start, abs=0.5 * US), pytest.approx(width)) for start, width in expected
        ]


def test_each_fdim_gives_its_frequency_within_a_thousandth(board):
    register, frequencies = codes(TPS65154, "FDIM")
    dim(board, 0.5)
    for code, khz in frequencies:
        board.write(0x74, register, code)
        board.sleep(150 * US)
        for led in board.measure(400 * US).leds.values():
            assert led.frequency_hz == pytest.approx(khz * 1e3, rel=0.001)


@pytest.mark.parametrize("live", ["123456", "12456", "2346", "136", "45", "3"])
def test_live_strings_are_evenly_spaced_in_pin_order(board, live):
    for number in set("123456") - set(live):
        board.string(number, "open")
    board.write(0x74, 0x0F, 0x05)  # 20 kHz
    since = dim(board, 0.4)
    board.sleep(200 * US)
    first, _ = board.pulses(f"ifb{live[0]}", since)[0]
    for index, number in enumerate(live):
        start, width = board.pulses(f"ifb{number}", first)[0]
        assert start - first == pytest.approx(50 * US * index / len(live), abs=1 / board.clock)
        assert width == pytest.approx(20 * US, abs=1 / board.clock)
    assert [pin[-1] for pin in PINS if board.trace(pin, since)] == list(live)


@pytest.mark.parametrize("hertz", [100, 25e3])
def test_phase_shift_takes_only_the_duty_from_100_hz_to_25_khz(board, hertz):
    board.write(0x74, 0x00, 0x00)
    board.pwm(hertz, 0.25)
    board.sleep(2.5 / hertz)
    board.write(0x74, 0x0F, 0x05)
    board.write(0x74, 0x00, 0x02)
    assert board.currents(200 * US, 200 * US) == [pytest.approx(5, abs=20 / 1024)] * 6


def test_new_duty_starts_with_a_whole_pulse(board):
    board.write(0x74, 0x0F, 0x05)
    since = dim(board, 0.2)
    # The input's period is 40 µs and the output's 50, so the changes land all over it.
    for duty in (0.7, 0.2) * 8:
        board.pwm(25e3, duty)
        board.sleep(120 * US)
    for pin in PINS:
        assert {round(width / US) for _, width in board.pulses(pin, since)} == {10, 35}


def test_leaving_100_percent_makes_no_runt(board):
    board.write(0x74, 0x0F, 0x05)
    board.sleep(20 * MS)
    since = board.now
    dim(board, 0.2)
    for pin in PINS:
        assert {round(width / US) for _, width in board.pulses(pin, since)} == {10}


def test_new_fdim_mode_or_string_count_makes_no_runt(board):
    since = dim(board, 0.5)
    board.i2c.frequency = 400e3
    for point in range(8):
        for register, value in ((0x0F, 0), (0x00, 0x00), (0x0F, 7), (0x00, 0x02)):
            board.write(0x74, register, value)
            board.sleep(6.1 * point * US)
    for number in (1, 3, 5):
        board.string(number, "open")
        board.sleep(111 * US)
    # The shortest whole pulse is the input's own, of 20 µs.
    assert min(width for pin in PINS[1::2] for _, width in board.pulses(pin, since)) > 19.9 * US


@pytest.mark.parametrize("level", [0, 1])
def test_0_and_100_percent_are_steady_levels_after_20_ms(rig, clock, level):
    board = rig("tps65154", clock=clock)
    board.power_up()
    dim(board, 0.5)
    board.pin("pwm", level)
    board.sleep(20.1 * MS)
    for led in board.measure(1 * MS).leds.values():
        assert (led.duty, led.average_ma) == (level, 20 * level)


def test_string_current_is_a_setting(rig):
    board = rig("tps65154", settings={"string_current": "15mA"})
    board.pin("pwm", 1)
    board.power_up()
    assert board.currents() == [15] * 6


def test_grounded_string_is_dropped_after_longer_than_4_ms(board):
    board.string(2, "grounded")
    board.sleep(4 * MS)
    board.string(2, "ok")
    assert board.currents() == [20] * 6
    board.string(2, "grounded")
    since = board.now
    board.sleep(5 * MS)
    assert 4 * MS < board.delay("live", 0b111101, since) == about(4 * MS)
    board.string(2, "ok")
    assert board.currents() == [20, 0, 20, 20, 20, 20]


def test_string_grounded_while_another_is_timed_waits_its_turn(board):
    since = board.now
    for number in (1, 2):
        board.string(number, "grounded")
        board.sleep(1 * MS)
    board.sleep(7 * MS)
    assert board.delay("live", 0b111110, since) == about(4 * MS)
    assert board.delay("live", 0b111100, since) == about(8 * MS)


@pytest.mark.parametrize("remedy", ["en", "power"])
def test_open_string_stays_off_until_en_or_the_power_is_toggled(board, remedy):
    board.string(3, "open")
    board.sleep(10 * US)
    board.string(3, "ok")
    assert board.currents(10 * MS) == [20, 20, 0, 20, 20, 20]
    board.toggle("en") if remedy == "en" else board.power_cycle()
    assert board.currents(51 * MS) == [20] * 6


def test_boost_stops_when_all_strings_are_open(board):
    for pin in PINS:
        assert board.level("boost_en") == 1
        board.string(pin, "open")
        board.sleep(10 * US)
    assert board.levels("boost_en", "switching", "live", "avdd_en") == (0, 0, 0, 1)


@pytest.mark.parametrize(("code", "volts"), codes(TPS65154, "OVP")[1])
def test_each_ovp_code_limits_the_boost_without_latching(rig, code, volts):
    for output, switching in ((volts - 0.1, 1), (volts + 0.1, 0)):
        # The sink takes 0.6 V of the output.
        board = rig("tps65154", settings={"string_voltage": output - 0.6})
        board.pin("pwm", 1)
        board.power_up()
        board.write(0x74, 0x0E, code)
        assert board.levels("boost_en", "switching", "live") == (1, switching, 0b111111)
        board.write(0x74, 0x0E, 3)
        assert board.level("switching") == (output < 39)
