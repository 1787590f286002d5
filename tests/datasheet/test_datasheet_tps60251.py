"""The TPS60251. Its current tables are swept in test_datasheet_dimming.py."""

import pytest

from tests.support.rig import MS, US, about

#: DM1 to DM4 at 15 mA, DM5 at 1 mA, DS1 and DS2 at 5 mA.
CURRENTS = (22, 42, 10 << 2)
ALL_ON = [15, 15, 15, 15, 1, 5, 5]
DARK = [0] * 7


@pytest.fixture
def board(rig, clock):
    """Every LED on, at 1×."""
    board = rig("tps60251", clock=clock)
    board.power_up()
    board.write(0x77, 0x00, 0x3D, *CURRENTS)
    board.sleep(1 * MS)
    return board


def gain_at(board, volts):
    board.supply(volts)
    board.sleep(10 * US)
    return 1.5 if board.level("pump_boost") else 1


@pytest.mark.parametrize(
    ("enable", "currents"),
    [
        (0x01, DARK),
        (0x21, [15, 15, 15, 15, 0, 0, 0]),
        (0x11, [0, 0, 0, 0, 0, 0, 5]),
        (0x09, [0, 0, 0, 0, 0, 5, 0]),
        (0x05, [0, 0, 0, 0, 1, 0, 0]),
        (0x06, [0, 0, 0, 0, 56, 0, 0]),
        (0x3A, [15, 15, 15, 15, 0, 5, 5]),
    ],
)
def test_each_enable_bit_switches_its_own_leds(board, enable, currents):
    board.write(0x77, 0x00, enable)
    assert board.currents() == currents


def test_aux_steps_take_only_the_two_low_bits(board):
    board.write(0x77, 0x00, 0x06)
    for code, milliamps in ((0xF0, 16), (0xA4, 32), (0x58, 56), (0xFC, 80)):
        board.write(0x77, 0x03, code)
        assert board.currents()[4] == milliamps


@pytest.mark.parametrize("ohms", [562e3, 1e6])
def test_currents_follow_equations_1_to_6(rig, ohms):
    board = rig("tps60251", settings={"r_is": ohms})
    board.power_up()
    reference = 1.254 / ohms + 1.276e-6
    main_ua = reference * 42 * 500 / 3.5e-6 - reference * 1714.29e6
    sub_ua = reference * 7 * 100 / 3.5e-6
    for code, (base, gain) in enumerate([(2000, 8), (4000, 8), (6000, 9.333), (8000, 10)]):
        board.write(0x77, 0x00, 0x3E, 7, 42, code << 2)
        microamps = [*[main_ua] * 4, reference * base / 3.5e-6 * gain, sub_ua, sub_ua]
        # The datasheet's own table is 0.21 % below its equations.
        assert board.currents(1 * MS) == pytest.approx([ua / 1e3 for ua in microamps], rel=0.0025)


def test_soft_start_takes_half_a_millisecond_with_the_sinks_off(rig, clock):
    board = rig("tps60251", clock=clock, edges=True)
    board.power_up()
    board.write(0x77, 0x01, *CURRENTS)
    board.write(0x77, 0x00, 0x3D)
    board.sleep(1 * MS)
    enabled = board.delay("enable_code", 0x3D)
    assert board.pulses("soft_start") == [(about(enabled), about(0.5 * MS))]
    assert board.delay("dm1", 1, enabled) == about(0.5 * MS)


@pytest.mark.parametrize("mode", [0b00, 0b11])
def test_automatic_mode_goes_to_1_5x_below_vb_and_returns_above_vc(board, mode):
    board.write(0x77, 0x00, 0x21, 0, 42, mode)
    # VB = 1.2 Ω × 60 mA + 3.2 V + 100 mV, and VC = 3.2 V + 550 mV.
    gains = [gain_at(board, volts) for volts in (3.38, 3.36, 3.74, 3.76, 3.38)]
    assert gains == [1, 1.5, 1.5, 1, 1]


@pytest.mark.parametrize(("mode", "gain"), [(0b01, 1), (0b10, 1.5)])
def test_forced_mode_ignores_the_supply(board, mode, gain):
    board.write(0x77, 0x03, mode)
    assert [gain_at(board, volts) for volts in (3.0, 6.0)] == [gain, gain]


def test_pump_starts_at_1x_even_on_a_low_supply(board):
    board.write(0x77, 0x00, 0x00)
    board.supply(3.0)
    since = board.now
    board.write(0x77, 0x00, 0x21, 0, 42)
    board.sleep(1 * MS)
    assert board.delay("pump_boost", 1, since) - board.delay("pump_en", 1, since) == about(0.5 * MS)


def test_open_lamp_costs_efficiency_until_detection_shuts_its_sink(board):
    board.string("dm3", "open")
    assert (gain_at(board, 3.6), board.level("live")) == (1.5, 0b1111111)
    board.write(0x77, 0x00, 0x7D)
    assert (gain_at(board, 3.6), board.level("live")) == (1, 0b1111011)
    board.string("dm3", "ok")
    assert board.currents() == [15, 15, 0, 15, 1, 5, 5]
    board.write(0x77, 0x00, 0x3D)
    assert board.currents() == ALL_ON


def test_each_of_the_seven_lamps_is_detected(board):
    board.write(0x77, 0x00, 0x7D)
    for bit, pin in enumerate(("dm1", "dm2", "dm3", "dm4", "dm5", "ds1", "ds2")):
        board.string(pin, "open")
        board.sleep(10 * US)
        board.string(pin, "ok")
        assert board.currents() == [0] * (bit + 1) + ALL_ON[bit + 1 :]


@pytest.mark.parametrize("shutdown", [0x3C, 0x3F])
def test_software_shutdown_clears_all_four_registers(board, shutdown):
    board.write(0x77, 0x00, shutdown)
    assert board.read(0x77, 0x00, 4) == [0, 0, 0, 0]
    assert (board.currents(), board.level("pump_en")) == (DARK, 0)


def test_currents_written_in_shutdown_are_stored(board):
    board.write(0x77, 0x00, 0x00, *CURRENTS)
    assert board.currents(1 * MS) == DARK
    board.write(0x77, 0x00, 0x3D)
    assert board.currents(1 * MS) == ALL_ON


def test_parameters_move_the_address_and_make_shutdown_keep_the_registers(rig):
    board = rig("tps60251", settings={"address": 0x76, "shutdown_clears": 0})
    board.power_up()
    assert not board.answers(0x77)
    board.write(0x76, 0x00, 0x3D, *CURRENTS)
    assert board.currents(1 * MS) == ALL_ON
    board.write(0x76, 0x00, 0x3C)
    assert (board.currents(), board.read(0x76, 0x00, 4)) == (DARK, [0x3C, *CURRENTS])


def test_read_protocols_a_and_b_agree(board):
    board.write(0x77, 0x02)
    assert list(board.i2c.read(0x77, 1)) == board.read(0x77, 0x02) == [42]


def test_ena_low_clears_the_registers_and_silences_the_bus(board):
    board.pin("ena", 0)
    assert board.currents(1 * US) == DARK
    assert not board.answers(0x77)
    board.pin("ena", 1)
    assert board.read(0x77, 0x00, 4) == [0, 0, 0, 0]


def test_uvlo1_stops_the_pump_at_2_4_volts_with_210_mv_of_hysteresis(board):
    for volts, currents in ((2.41, ALL_ON), (2.39, DARK), (2.6, DARK), (2.62, ALL_ON)):
        board.supply(volts)
        assert board.currents(1 * MS) == currents, volts


@pytest.mark.parametrize(("volts", "kept"), [(1.31, [0x3D, *CURRENTS]), (1.29, [0, 0, 0, 0])])
def test_registers_are_kept_down_to_uvlo2_at_1_3_volts(board, volts, kept):
    board.supply(volts)
    board.sleep(1 * MS)
    board.supply(3.6)
    assert board.read(0x77, 0x00, 4) == kept
