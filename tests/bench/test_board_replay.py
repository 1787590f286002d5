from itertools import pairwise

import pytest
from pytest import approx

from edgelit import Board, InputError, Observer

STEP = 5e-6


def waveform(*data, stop=True):
    """(SCL, SDA) at each step of a write, with SDA released for each acknowledge."""
    levels = [(1, 1), (1, 0)]
    for byte in data:
        for bit in f"{byte:08b}1":
            levels += [(0, int(bit)), (1, int(bit))]
    return levels + [(0, 0), (1, 0), (1, 1)] * stop


def edges(levels):
    for step, pair in enumerate(levels):
        for index, pin in enumerate(("scl", "sda")):
            if step == 0 or pair[index] != levels[step - 1][index]:
                yield step * STEP, pin, pair[index]


class Conditions(Observer):
    """Counts the STARTs and STOPs that the board drives, and notes the sources."""

    def __init__(self):
        self.history, self.sources = {}, []
        self.levels = {"scl_i": 1, "sda_i": 1}

    def changes(self, changes, until):
        for cycle, port, value in changes:
            if port in self.levels:
                self.levels[port] = value
                self.history[cycle] = tuple(self.levels.values())

    def source(self, cycle, sample_period_s):
        self.sources.append(sample_period_s)

    def count(self):
        pairs = pairwise(self.history.values())
        return sum(a[0] and b[0] and a[1] != b[1] for a, b in pairs)


@pytest.fixture
def seen():
    return Conditions()


@pytest.fixture
def board(seen):
    with Board("tps61177a", observers=[seen]) as board:
        board.power_up()
        yield board


def test_a_capture_begins_now_and_the_chip_answers_it(board, seen):
    board.replay(edges(waveform(0x58, 0xA1, 0x09)), 1e-6)
    [transfer] = board.transfers
    assert (transfer.time_s, transfer.data, transfer.acked) == (approx(5.005e-3), [0xA1, 9], True)
    assert (board.registers["CS"], seen.sources) == (9, [1e-6, None])


def test_a_stop_that_is_the_last_edge_is_seen(board):
    board.replay(edges(waveform(0x58, 0xFF, 0x80)), 1e-6)
    assert board.level("saving") == 1


@pytest.mark.parametrize("first", [(0, 0), (0, 1), (1, 0), (1, 1)])
@pytest.mark.parametrize("before", [(0, 0), (0, 1), (1, 0), (1, 1)])
def test_reaching_the_first_levels_makes_no_condition(board, seen, before, first):
    for levels in (before, first):
        board.replay(edges([levels]), 1e-6)
        assert (board.level("scl"), board.level("sda")) == levels
    assert (board.transfers, seen.count()) == ([], 0)


def test_a_capture_that_begins_inside_a_start_loses_only_that_transfer(board):
    cut = waveform(0x58, 0xA1, 0x09)[1:]
    board.replay(edges(cut + waveform(0x58, 0xA3, 0x02)), 1e-6)
    assert [(t.time_s, t.data) for t in board.transfers] == [
        (approx(5e-3 + (len(cut) + 1) * STEP), [0xA3, 2])
    ]
    assert board.registers["CS"] == 5


@pytest.mark.parametrize("data", [(0x58, 0xA3, 0x01), (0x59, 0xFF, 0xFF)])
def test_a_transfer_works_after_a_capture_cut_anywhere(board, data):
    whole = waveform(*data, stop=False)
    for length in range(1, len(whole) + 1):
        board.replay(edges(whole[:length]), 1e-6)
        assert board.i2c.write_read(0x2C, [0xA1], 3) == b"\x05\x03\x01", length


def test_a_captured_pwm_takes_over_from_a_steady_one_and_is_streamed(board):
    lag = []

    def pulses():
        for period in range(10_000):
            lag.append(5e-3 + period * 1e-4 - board.now)
            yield period * 1e-4, "PWMB", 1
            yield period * 1e-4 + 5e-5, "PWMB", 0

    board.pwm(200, 0.9)
    board.replay(pulses(), 1e-6)
    assert max(lag) < 0.25
    assert board.measure(1e-3).leds["cs1"].average_ma == 10
    board.sleep(25e-3)
    assert (board.level("pwm"), board.measure(1e-3).leds["cs1"].average_ma) == (0, 0)


@pytest.mark.parametrize(("span", "milliamps"), [((2e-3, 6e-3), 5), ((2e-3, 10e-3), 2.5)])
def test_a_span_of_the_capture_is_measured(board, span, milliamps):
    board.i2c.write(0x2C, [0xA0, 0])
    start = board.now
    pulses = [(time_s * 1e-3, "pwm", level) for time_s, level in [(0, 0), (3, 1), (4, 0), (7, 0)]]
    board.replay(pulses, 1e-6, measure=span)
    [reading] = board.measurements
    assert (reading.time_s, reading.leds["cs1"].average_ma) == (approx(start + 2e-3), milliamps)


def test_a_steady_pwm_goes_on_beside_a_capture_of_other_pins(board):
    board.pwm(1e3, 0.5)
    board.replay([(0, "scl", 1), (30e-3, "scl", 1)], 1e-6)
    assert board.measure(1e-3).leds["cs1"].average_ma == 10


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ([(2e-3, "en", 1), (1e-3, "en", 0)], "cannot go from 0.002 s to 0.001 s"),
        ([(float("nan"), "en", 1)], "to nan s"),
        ([(0, "en", 1), (1e-3, "wp", 1)], "no input pin 'wp'"),
    ],
)
def test_bad_edges_are_refused(board, seen, bad, cause):
    with pytest.raises(InputError, match=cause):
        board.replay(bad, 1e-6)
    assert seen.sources in ([], [1e-6, None])
