"""Time, pins, PWM, observers and the result."""

import json
from itertools import pairwise

import pytest
from pytest import approx

from edgelit import Board, InputError, Observer


class Log(Observer):
    def __init__(self, wants_edges=False):
        self.wants_edges = wants_edges
        self.batches, self.calls, self.until = [], [], 0

    def changes(self, changes, until):
        cycles = [self.until, *(change[0] for change in changes), until]
        assert cycles == sorted(cycles)
        self.until = until
        self.batches.append(list(changes))

    def square_wave(self, *arguments):
        self.calls.append(("square_wave", *arguments))

    def condition(self, cycle, name, value):
        assert cycle == self.until
        self.calls.append((name, cycle, value))

    def finish(self, cycle):
        self.calls.append(("finish", cycle))

    def of(self, port):
        return [(c[0], c[2]) for batch in self.batches for c in batch if c[1] == port]


def test_the_start_up_state():
    with Board("TPS65154") as board:
        levels = {pin: board.level(pin) for pin in ("en", "pwm", "flk", "wp", "scl", "sda")}
        assert levels == {"en": 0, "pwm": 0, "flk": 0, "wp": 1, "scl": 1, "sda": 1}
        assert (board.now, board.i2c.frequency, board.level("rst_n")) == (0, 100e3, 0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda board: board.sleep(-1), "a wait must be from 0 s"),
        (lambda board: board.sleep(float("nan")), "a wait must be a time"),
        (lambda board: board.measure(0), "at least one cycle"),
        (lambda board: board.pin("rst_n", 1), "no input pin 'rst_n'; it has scl, sda, en, pwm"),
        (lambda board: board.pin("en", 2), "0 or 1"),
        (lambda board: board.pwm(0, 0.5), "the PWM frequency"),
        (lambda board: board.pwm(200, 40), "the duty must be from 0 % to 100 %"),
        (lambda board: board.string(7, "open"), "no string 7"),
        (lambda board: board.string(1, "shorted"), "it has ok, open, grounded"),
        (lambda board: board.rail("vcom", 0.5), "it has vcc, avdd, vgl, vgh"),
        (lambda board: board.temperature(-300), "temperature must be"),
        (lambda board: board.overcurrent(True), "does not see over-current"),
        (lambda board: board.easyscale, "has no EasyScale"),
        (lambda board: Board("tps65154", clock=11e6), "12 to 50 MHz"),
        (lambda board: Board("tps65154", engine="vcs"), "no engine 'vcs'"),
        (lambda board: (board.sleep(1e-6), board.add_observer(Log())), "before any time passes"),
        (lambda board: (board.close(), board.sleep(1)), "is closed"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with Board("tps65154") as board, pytest.raises(InputError, match=cause):
        call(board)


def test_power_up_waits_for_the_longest_sequence():
    with Board("tps65154") as board:
        board.power_up()
        assert board.now == approx(55e-3)
        for register in (0x02, 0x05, 0x06, 0x08, 0x09, 0x0B, 0x0D, 0x10):
            board.i2c.write(0x74, [register, 0x07 if register in (8, 9, 11, 13) else 0x0F])
        board.i2c.write(0x74, [0xFF, 0x80])
        assert board.saving
        board.finish_saves()
        assert not board.saving
        board.supply(0)
        board.sleep(1e-3)
        before = board.now
        board.power_up()
        assert (board.now - before, board.level("shaping_en")) == (approx(305e-3), 1)


def test_a_comparator_answers_two_cycles_after_its_feedback_output():
    log = Log()
    with Board("tps65154", observers=[log]) as board:
        board.power_up()
    assert log.of("vcc_good") == [(log.of("vcc_en")[0][0] + 2, 1)]


@pytest.mark.parametrize("late", [0, 1, 2])
def test_a_queued_answer_does_not_undo_a_newer_condition(late):
    log = Log()
    with Board("tps65154", observers=[log]) as board:
        board.power_up()
    with Board("tps65154") as board:
        board.supply(3.3)
        board.sleep((log.of("vcc_en")[0][0] + late) / 25e6)
        board.rail("vcc", 0.5)
        board.sleep(20e-3)
        assert board.level("rst_n") == 0


def test_a_new_duty_waits_for_the_end_of_the_period():
    log = Log(wants_edges=True)
    with Board("tps65154", observers=[log]) as board:
        for hertz, duty, cycles in [
            (25e3, 0.4, 1100),
            (50e3, 0.9, 10),
            (50e3, 0.1, 1400),
            (50e3, 1, 1000),
            (50e3, 0, 10),
        ]:
            board.pwm(hertz, duty)
            board.sleep(cycles / 25e6)
    cycles = [0, 400, 1000, 1400, 2000, 2050, 2500, 2550, 3000, 3510]
    assert log.of("pwm") == [(cycle, 1 - index % 2) for index, cycle in enumerate(cycles)]
    waves = [call[1:] for call in log.calls if call[0] == "square_wave"]
    assert waves == [(0, 1000, 400), (2000, 500, 50), (3000, 0, 0)]


def test_pin_ends_a_wave_at_once_and_level_follows_it():
    with Board("tps65154") as board:
        board.pin("pwm", 0)
        board.pwm(1e3, 0.25)
        levels = []
        for _ in range(5):
            levels.append(board.level("pwm"))
            board.sleep(0.25e-3)
        assert levels == [1, 0, 0, 0, 1]
        board.pwm(2e3, 0.5)
        board.pin("pwm", "high")
        board.sleep(1.1e-3)
        assert board.level("pwm") == 1


@pytest.mark.parametrize(("config", "hertz"), [(0x00, 200), (0x02, 22_000)])
def test_measurement_of_dimming(config, hertz):
    with Board("tps65154") as board:
        board.power_up()
        board.i2c.write(0x74, [0x00, config])
        board.pwm(200, 0.4)
        board.sleep(20e-3)
        led = board.measure(20e-3).leds["ifb6"]
        assert (led.average_ma, led.duty) == (approx(8, rel=0.003), approx(0.4, rel=0.003))
        assert (led.peak_ma, led.frequency_hz) == (20, approx(hertz, rel=0.001))


@pytest.mark.parametrize("tracing", [False, True])
def test_an_led_pin_is_read_in_one_cycle(tracing):
    with Board("tps61177a", observers=[Log(tracing)]) as board:
        board.power_up()
        board.i2c.write(0x2C, [0xA0, 0])
        board.pwm(1e3, 0.5)
        board.sleep(1.25e-3)
        before = board.cycle
        assert (board.level("cs1"), board.cycle - before) == (1, 1)
        board.sleep(0.5e-3)
        assert (board.level("cs1"), board.measurements) == (0, [])


def test_an_observer_that_joins_in_cycle_0_misses_nothing():
    early, late = Log(wants_edges=True), Log(wants_edges=True)
    for observers, joining in (([early], Log()), ([], late)):
        with Board("tps61162d", observers=observers) as board:
            board.supply(3.6)
            board.pwm(50e3, 0.5)
            board.pin("en", 1)
            board.add_observer(joining)
            board.sleep(2e-3)
    assert late.of("ifb1")
    # Within a cycle the order is not defined.
    assert list(map(sorted, late.batches)) == list(map(sorted, early.batches))
    assert late.calls == early.calls


def test_small_runs_are_gathered_and_long_ones_sliced():
    log, times = Log(wants_edges=True), []
    with Board("tps65154", observers=[log], progress=times.append) as board:
        for _ in range(500):
            board.pin("flk", board.cycle // 25 % 2)
            board.sleep(1e-6)
        assert len(log.batches) == 0
        board.pwm(25e3, 0.5)
        board.sleep(1)
    assert len(log.of("pwm")) == 50_000
    assert max(map(len, log.batches)) < 5000
    assert times[-1] > 0.95
    assert all(0 < later - earlier < 0.05 for earlier, later in pairwise(times))
    assert log.calls[-1] == ("finish", 25_012_500)


def session(engine):
    with Board("tps61177a", engine=engine) as board:
        board.power_up()
        board.i2c.frequency = 400e3
        board.i2c.write(0x2C, [0xA1, 0x0F])
        board.i2c.write(0x2C, [0xFF, 0x80])
        board.i2c.write_read(0x2C, [0xA1], 1)
        board.pwm(10e3, 0.1)
        board.string(2, "open")
        board.sleep(1e-3)
        board.measure(1e-3)
    return board.result()


def test_the_result_is_the_documented_json():
    result = session("model")
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    assert (result["format"], result["chip"], result["engine"]) == (1, "tps61177a", "model")
    first = {"time_s": 0.00502, "address": 0x2C, "read": False, "data": [0xA1, 15], "acked": True}
    assert result["transfers"][0] == first
    assert result["eeprom"] == {"MODE": 1, "CS": 15, "UVLO": 3, "FREQ": 1, "SR": 0, "ILIM": 0}
    assert result["registers"] == result["eeprom"] | {"CONTROL": 0}
    assert result["measurements"][0]["leds"]["cs1"] == {
        "average_ma": 3.0,
        "peak_ma": 7.5,
        "duty": 0.4,
        "frequency_hz": 10_000,
        "reached": True,
    }


@pytest.mark.needs("g++")
def test_the_rtl_gives_the_same_result():
    assert session("verilator") == session("model") | {"engine": "verilator"}
