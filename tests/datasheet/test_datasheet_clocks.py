"""The converters' clocks.

They need a further Verilator build for each chip and clock, so only the TPS65154 at 25 MHz runs on
the RTL here. The rest run on the model, to which the cocotb benches hold the RTL's clocks.
"""

import pytest

from tests.datasheet.datasheet_tables import TPS61177A, TPS65154, codes
from tests.support.rig import MS, US


def clocked(rig, chip, clock):
    return rig(chip, clock=clock, clocks=True, check=(chip, clock) == ("tps65154", 25e6))


def khz(board, port):
    since = board.now
    board.sleep(300 * US)
    return pytest.approx(board.frequency(port, since) / 1e3, rel=0.005)


def is_still(board, port):
    board.sleep(10 * US)
    since = board.now
    board.sleep(100 * US)
    return board.trace(port, since) == [] and board.was(port, since) == 0


def test_each_fsw1_and_fsw3_gives_its_frequency(rig, clock):
    board = clocked(rig, "tps65154", clock)
    board.supply(3.3)
    board.pin("en", 1)
    board.pin("pwm", 1)
    assert is_still(board, "avdd_clk") and is_still(board, "boost_clk")
    for register in (0x05, 0x06, 0x08, 0x09, 0x0B, 0x0D, 0x10):
        board.write(0x74, register, 0)
    board.sleep_until(11 * MS)
    for name, port, other in (("FSW1", "avdd_clk", "boost_clk"), ("FSW3", "boost_clk", "avdd_clk")):
        register, frequencies = codes(TPS65154, name)
        for code, expected in frequencies:
            board.write(0x74, register, code)
            assert (khz(board, port), khz(board, other)) == (expected, 600)
        board.write(0x74, register, 1)


def test_each_freq_of_the_tps61177a_gives_its_frequency(rig, clock):
    board = clocked(rig, "tps61177a", clock)
    board.power_up()
    register, frequencies = codes(TPS61177A, "FREQ")
    for code, expected in frequencies:
        board.write(0x2C, register, code)
        assert khz(board, "boost_clk") == expected
    board.pin("enb", 0)
    assert is_still(board, "boost_clk")


@pytest.mark.parametrize("chip", ["tps61162d", "tps61165"])
def test_easyscale_chips_switch_at_1200_khz(rig, clock, chip):
    board = clocked(rig, chip, clock)
    board.power_up()
    assert khz(board, "boost_clk") == 1200
    board.easyscale.shutdown()
    assert is_still(board, "boost_clk")


def test_tps60251_pumps_at_750_khz_in_two_phases_that_never_overlap(rig, clock):
    board = clocked(rig, "tps60251", clock)
    board.power_up()
    board.write(0x77, 0x00, 0x01)
    assert is_still(board, "phase1") and is_still(board, "phase2")
    board.write(0x77, 0x03, 0x02)
    assert (khz(board, "phase1"), khz(board, "phase2")) == (750, 750)
    edges = sorted((*edge, port) for port in ("phase1", "phase2") for edge in board.trace(port))
    turn = [(1, "phase1"), (0, "phase1"), (1, "phase2"), (0, "phase2")]
    assert [edge[1:] for edge in edges[:400]] == turn * 100
    assert len({edge[0] for edge in edges}) == len(edges)
