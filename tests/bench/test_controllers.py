"""The I2C and EasyScale controllers, timed on the wire against the standards' own figures."""

from itertools import pairwise

import pytest
from pytest import approx

from edgelit import (
    Board,
    BusTimeout,
    EasyScaleTiming,
    I2CRead,
    I2CWrite,
    InputError,
    Nack,
    Observer,
)

CLOCKS = [12e6, 12_345_679, 25e6, 33_333_333, 50e6]
STANDARD = {"low": 4700, "high": 4000, "hd_sta": 4000, "su_sta": 4700, "su_sto": 4000, "su": 250}
FAST = {"low": 1300, "high": 600, "hd_sta": 600, "su_sta": 600, "su_sto": 600, "su": 100}


class Edges(Observer):
    def __init__(self, *ports):
        self.levels = dict.fromkeys(ports, 0)
        self.seen = []

    def changes(self, changes, until):
        for cycle, port, value in changes:
            if self.levels.get(port, value) != value:
                self.levels[port] = value
                self.seen.append((cycle, port, value))


def bus_times(edges):
    """Every interval that UM10204 limits, in cycles."""
    times = {name: [] for name in (*FAST, "period", "valid")}
    scl, rise, fall, moved, start = 1, None, None, None, None
    for cycle, port, value in (edge for edge in edges if edge[0]):
        if port == "scl_i":
            scl = value
        if port == "scl_i" and value:
            times["low"].append(cycle - fall)
            times["su"] += [cycle - moved] if moved else []
            times["period"] += [cycle - rise] if rise else []
            rise = cycle
        elif port == "scl_i":
            times["high"] += [cycle - rise] if rise else []
            times["hd_sta"] += [cycle - start] if start else []
            fall, start = cycle, None
        elif not scl:
            times["valid"].append(cycle - fall)
            moved = cycle
        elif value:
            times["su_sto"].append(cycle - rise)
        else:
            times["su_sta"] += [cycle - rise] if rise else []
            start = cycle
    return times


@pytest.fixture
def board():
    with Board("tps61177a") as board:
        board.power_up()
        yield board


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("rate", [1e3, 99_999, 100e3, 100_001, 333e3, 384_616, 400e3])
def test_i2c_meets_its_mode_and_gives_no_finding(clock, rate):
    wire = Edges("scl_i", "sda_i")
    with Board("tps61177a", clock=clock, observers=[wire]) as board:
        board.power_up()
        board.i2c.frequency = rate
        board.i2c.write(0x2C, [0xA1, 0x0A])
        assert board.i2c.write_read(0x2C, [0xA0], 3) == bytes([0x01, 0x0A, 0x03])
        assert board.findings == []
    times = bus_times(wire.seen)
    for name, least in (STANDARD if rate <= 100e3 else FAST).items():
        assert min(times[name]) * 10**9 >= least * int(clock), name
    assert clock / rate <= min(times["period"]) < clock / rate + 1
    assert min(times["valid"]) > 0
    assert max(times["valid"]) / clock <= 900e-9


def test_every_byte_is_written_and_read():
    with Board("tps65154") as board:
        board.power_up()
        board.i2c.frequency = 400e3
        for value in range(256):
            board.i2c.write(0x74, [0x15, value])
            assert board.i2c.write_read(0x74, [0x15], 1) == bytes([value])


def test_a_transfer_begins_with_20_us_of_idle_bus(board):
    before = board.now
    board.i2c.write(0x2C, [])
    assert board.transfers[0].time_s - before == approx(20e-6)


def test_each_message_is_a_transfer_and_each_read_a_reply(board):
    messages = [I2CWrite(0x2C, [0xA1]), I2CRead(0x2C, 1), I2CRead(0x2C, 2)]
    assert board.i2c.transfer(messages) == [b"\x05", b"\x03\x01"]
    assert [(t.read, t.data) for t in board.transfers] == [(0, [0xA1]), (1, [5]), (1, [3, 1])]


def test_a_nack_is_raised_after_the_stop(board):
    with pytest.raises(Nack, match="address 0x2d was not acknowledged") as caught:
        board.i2c.write(0x2D, [1, 2])
    assert caught.value.at_address
    assert (board.level("scl"), board.level("sda")) == (1, 1)
    assert [(t.address, t.data, t.acked) for t in board.transfers] == [(0x2D, [], False)]


def test_a_nack_of_data():
    def cut_power(now):
        if now > 0.2:
            board.supply(0)

    with Board("tps60251", progress=cut_power) as board:
        board.power_up()
        board.i2c.frequency = 1e3
        with pytest.raises(Nack, match="a data byte for 0x77") as caught:
            board.i2c.write(0x77, [0x10] * 40)
        assert not caught.value.at_address


@pytest.mark.parametrize("pointer", [0xA0, 0xA4])
def test_a_read_of_no_bytes_leaves_the_bus_free(board, pointer):
    assert board.i2c.write_read(0x2C, [pointer], 0) == b""
    assert board.level("sda") == 1
    assert board.i2c.write_read(0x2C, [0xA1], 1) == b"\x05"


def test_the_clock_is_stretched_until_a_save_ends(board):
    board.i2c.write(0x2C, [0xFF, 0x80])
    saved_at = board.now
    assert board.i2c.write_read(0x2C, [0xFF], 1) == b"\x00"
    assert board.now - saved_at == approx(50.3e-3, abs=0.1e-3)


def test_a_long_stretch_times_out_and_the_next_transfer_clears_the_bus(board):
    board.i2c.write(0x2C, [0xFF, 0x80])
    board.i2c.timeout = "25 ms"
    with pytest.raises(BusTimeout, match="more than 25 ms"):
        board.i2c.read(0x2C, 1)
    assert board.level("scl") == 0
    assert board.i2c.write_read(0x2C, [0xA1], 1) == b"\x05"


def test_a_faster_rate_is_sent_and_blamed(board):
    board.i2c.frequency = 1e6
    assert board.i2c.write_read(0x2C, [0xA1], 1) == b"\x05"
    assert "i2c.t_low" in [finding.rule for finding in board.findings]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda i2c: i2c.write(0xE8, [0]), "without its R/W bit it is 0x74"),
        (lambda i2c: i2c.write(-1, [0]), "from 0x00 to 0x7f"),
        (lambda i2c: i2c.write(0x2C, [256]), "from 0 to 255"),
        (lambda i2c: i2c.write(0x2C, 3), "must be bytes"),
        (lambda i2c: i2c.write_read(0x2C, [0], -1), "the count"),
        (lambda i2c: i2c.transfer([]), "one or more"),
        (lambda i2c: setattr(i2c, "frequency", 0), "from 100 Hz to 3.4 MHz"),
    ],
)
def test_a_bad_transfer_is_refused_before_it_starts(board, call, cause):
    before = board.cycle
    with pytest.raises(InputError, match=cause):
        call(board.i2c)
    assert board.cycle == before


def detected(**options):
    board = Board("tps61162d", **options)
    board.supply(3.6)
    board.pin("pwm", 1)
    board.easyscale.detect()
    return board


def test_easyscale_has_the_timing_of_tis_driver():
    wire = Edges("en_i")
    with detected(observers=[wire]) as board:
        board.sleep(8e-6)
        board.easyscale.send(0x0C5)
    one, zero = [3, 7], [7, 3]
    bits = "10100011" + "00000000" + "11110001"
    frame = [time for bit in bits for time in (one if bit == "1" else zero)]
    assert [(b[0] - a[0]) / 25 for a, b in pairwise(wire.seen)] == [100, 260, 12, *frame, 2]


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize(
    "times", [{}, {"short": 2e-6, "long": 4e-6}, {"short": 180e-6, "long": 360e-6, "end": 360e-6}]
)
def test_easyscale_on_its_limits_stays_legal_after_rounding(clock, times):
    with detected(clock=clock) as board:
        board.easyscale.timing = EasyScaleTiming(**times)
        assert board.easyscale.send(300, ack=True)
        assert not board.easyscale.send(301)
        board.easyscale.send(170)
        board.sleep(7e-3)
        assert board.measure(1e-3).leds["ifb1"].average_ma == approx(19.966 * 170 / 511, rel=1e-4)
        assert [(f.code, f.acked) for f in board.frames] == [(300, 1), (301, 0), (170, 0)]
        assert board.findings == []


def test_easyscale_is_not_acknowledged_at_another_address_or_after_shutdown():
    with detected() as board:
        assert not board.easyscale.send(1, ack=True, address=0x72)
        assert board.easyscale.send(2, ack=True)
        board.easyscale.shutdown()
        assert board.registers == {"CODE": 511}
        assert not board.easyscale.send(3, ack=True)


def test_bad_easyscale_input_is_refused():
    with detected() as board:
        with pytest.raises(InputError, match="from 0 to 511, not 512"):
            board.easyscale.send(512)
        with pytest.raises(InputError, match="has no I2C"):
            board.i2c.read(0, 1)
    with pytest.raises(InputError, match="time short must be from 100 ns"):
        EasyScaleTiming(short=0)
