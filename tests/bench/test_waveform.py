import subprocess
from collections import defaultdict
from itertools import pairwise

import pytest
from vcd.reader import TokenKind, tokenize

from edgelit import Board, InputError, MismatchError
from edgelit.engines.checking import CheckingEngine
from edgelit.engines.model import ModelEngine


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.vcd"


def read(path):
    """Each signal's (nanoseconds, value), and the last time in the file."""
    names, signals, now = {}, defaultdict(list), 0
    with open(path, "rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.VAR:
                names[token.var.id_code] = token.var.reference
            elif token.kind is TokenKind.CHANGE_TIME:
                now = token.data * 10
            elif token.kind in (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_REAL):
                signals[names[token.data.id_code]].append((now, float(token.data.value)))
    return dict(signals), now


def test_wires_and_reals(path):
    with Board("tps65154", vcd=path) as board:
        board.pwm(1e3, 0.25)
        board.power_up()
        board.rail("avdd", 0.75)
        board.string(1, "grounded")
        board.sleep(1e-3)
        assert not path.exists()
    signals, end = read(path)
    assert {"scl", "sda", "en", "wp", "flk", "rst_n", "xao_n", "shaping_en"} <= set(signals)
    assert {"vcc_en", "avdd_en", "vgl_en", "vgh_en"} <= set(signals)
    assert "avdd_clk" not in signals
    assert signals["pwm"][:3] == [(0, 1), (250_000, 0), (1_000_000, 1)]
    assert signals["vin_v"] == [(0, 3.3)]
    assert [volts for _, volts in signals["avdd_v"][:3]] == [0, 0.064, 0.128]
    assert signals["avdd_v"][-1] == (55_000_000, 6.0)
    assert signals["ifb2_ma"] == [(time, 20 * on) for time, on in signals["ifb2"]]
    assert signals["ifb1"][-1][0] <= 55_000_000 < signals["ifb2"][-1][0]
    assert end == 56_000_040


def test_clocks_are_there_when_asked_for(path):
    with Board("tps61162d", vcd=path, clocks=True) as board:
        board.supply(3.6)
        board.pin("en", 1)
        board.pin("pwm", 1)
        board.sleep(2e-3)
    assert sum(value for _, value in read(path)[0]["boost_clk"]) == pytest.approx(1200, abs=6)


def test_open_drain_wires_show_the_chips_pull_without_glitches(path):
    with Board("tps61177a", vcd=path) as board:
        board.power_up()
        board.i2c.write(0x2C, [0xFF, 0x80])
        board.i2c.read(0x2C, 1)
    signals, _ = read(path)
    lows = [b[0] - a[0] for a, b in pairwise(signals["scl"]) if not a[1]]
    assert max(lows) == pytest.approx(50e6, rel=0.01)
    assert all(a[0] < b[0] for a, b in pairwise(signals["sda"]))


@pytest.mark.needs("sigrok-cli")
@pytest.mark.parametrize("clock", [12e6, 50e6])
def test_sigrok_decodes_the_bytes(path, clock):
    with Board("tps65154", vcd=path, clock=clock) as board:
        board.supply(3.3)
        board.sleep(26e-3)
        board.i2c.frequency = 400e3
        board.i2c.write(0x74, [0x03, 0x1F])
        board.i2c.write_read(0x74, [0x02], 2)
    shown = "address-read:address-write:data-read:data-write:ack:nack:stop"
    command = ["sigrok-cli", "-I", "vcd", "-i", path, "-P", "i2c:scl=scl:sda=sda"]
    done = subprocess.run([*command, "-A", f"i2c={shown}"], capture_output=True, text=True)
    assert done.stderr == ""
    lines = [line.removeprefix("i2c-1: ") for line in done.stdout.splitlines()]
    assert ", ".join(line for line in lines if line not in ("Read", "Write")) == (
        "Address write: 74, ACK, Data write: 03, ACK, Data write: 1F, ACK, Stop, "
        "Address write: 74, ACK, Data write: 02, ACK, "
        "Address read: 74, ACK, Data read: 02, ACK, Data read: 1F, NACK, Stop"
    )


def test_it_is_written_when_the_run_ends_in_a_mismatch(path, monkeypatch):
    def open_unlike_pair(name, setup, check):
        first, second = ModelEngine(setup), ModelEngine(setup)
        run = first.run
        first.run = lambda until: [c for c in run(until) if c[1] != "rst_n"]
        return CheckingEngine(setup, first, second)

    monkeypatch.setattr("edgelit.bench.timeline.open_engine", open_unlike_pair)
    with pytest.raises(MismatchError, match="rst_n"):
        with Board("tps65154", vcd=path, check=True) as board:
            board.supply(3.3)
            board.sleep(1)
    signals, end = read(path)
    assert signals["vcc_en"][-1] == (pytest.approx(10e6, rel=0.005), 1)
    assert 14e6 <= end <= 15.01e6


def test_an_earlier_file_stays_if_nothing_ran(path):
    path.write_text("earlier")
    with pytest.raises(InputError):
        Board("tps65154", vcd=path, engine="none")
    with pytest.raises(InputError), Board("tps65154", vcd=path) as board:
        board.supply(99)
    assert [file.read_text() for file in path.parent.iterdir()] == ["earlier"]


def test_a_full_disk_is_one_message():
    with pytest.raises(InputError, match="/dev/full: cannot be written: No space left"):
        with Board("tps65154", vcd="/dev/full") as board:
            board.pwm(20e3, 0.5)
            board.power_up()
