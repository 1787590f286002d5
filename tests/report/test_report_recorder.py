import base64
import json
import re
import zlib
from array import array
from itertools import accumulate, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edgelit import Board
from edgelit.base.errors import InputError
from edgelit.report import ReportRecorder, page, recorder
from edgelit.report.trace import Trace


def recorded(chip, work, path):
    """The page's text, and the data that its script is given."""
    with Board(chip) as board:
        observer = ReportRecorder(board)
        board.add_observer(observer)
        work(board)
        observer.write(path)
    text = path.read_text(encoding="utf-8")
    return text, json.loads(re.search(r'id="data">(.*?)</script>', text)[1])


def entries(data, name):
    (trace,) = (trace for trace in data["traces"] if trace["name"] == name)
    steps, values = (zlib.decompress(base64.b64decode(trace[key])) for key in ("steps", "values"))
    return list(zip(accumulate(array("d", steps)), array("f", values), strict=True))


def mean(history):
    area = sum(value * (end - start) for (start, value), (end, _) in pairwise(history))
    return area / (history[-1][0] - history[0][0])


def dim(board):
    board.power_up()
    board.pwm(200, 0.4)
    board.sleep(0.05)


def test_rails_currents_and_words_are_the_datasheets(tmp_path):
    def work(board):
        dim(board)
        board.i2c.write(0x74, [0x03, 0x1F])
        board.string(3, "open")
        board.measure(0.02)

    text, data = recorded("tps65154", work, tmp_path / "a.html")
    assert [volts for _, volts in entries(data, "avdd")[-2:]] == pytest.approx([8.0, 9.6])
    assert entries(data, "vgl")[-1][1] == pytest.approx(-6.8)
    assert {milliamps for _, milliamps in entries(data, "ifb1")} == {0, 20}
    assert mean(entries(data, "ifb1")[-201:]) == pytest.approx(8, rel=0.01)
    assert entries(data, "ifb3")[-1][0] <= data["cycles"] - 500_000
    ((_, taken, wire, words),) = data["traffic"]["rows"]
    assert (taken, wire) == (1, "74 W 03 1f")
    assert "AVDD" in words and "9.6 V" in words
    assert "ifb3: off" in data["measurements"]["rows"][0][2]
    assert "<td>AVDD</td><td>74:03</td><td>0x1f</td><td>9.6 V</td><td>0x0f</td>" in text
    assert 'class="note">This run' not in text


def test_sda_is_the_wire_with_the_chips_own_bits(tmp_path):
    def work(board):
        board.power_up()
        board.i2c.write_read(0x74, [0x03], 1)

    _, data = recorded("tps65154", work, tmp_path / "a.html")
    sda = entries(data, "sda")
    rises = [cycle for cycle, level in entries(data, "scl")[1:] if level]
    bits = "".join(str(int([v for at, v in sda if at <= rise][-1])) for rise in rises)
    assert bits[-19:-1] == "11101001" + "0" + "00001111" + "1"


def test_easyscale_frames(tmp_path):
    def work(board):
        board.supply(3.6)
        board.pin("pwm", 1)
        board.sleep(0.001)
        board.easyscale.detect()
        board.easyscale.send(300, ack=True)

    _, data = recorded("tps61162d", work, tmp_path / "a.html")
    assert [row[1:] for row in data["traffic"]["rows"]] == [
        [1, "300", "58.7 % of full scale, acknowledged"]
    ]


def test_a_long_run_is_thinned_in_bounded_room_and_says_so(monkeypatch, tmp_path):
    _, whole = recorded("tps65154", dim, tmp_path / "a.html")
    monkeypatch.setattr(recorder, "EXACT_ENTRIES", 2000)
    monkeypatch.setattr(recorder, "MAX_ENTRIES", 3000)
    monkeypatch.setattr(recorder, "_CHANGES_BETWEEN_COUNTS", 50)
    text, thinned = recorded("tps65154", dim, tmp_path / "a.html")

    def size(data):
        return sum(len(entries(data, trace["name"])) for trace in data["traces"])

    assert size(thinned) <= 3000 < size(whole) / 3
    assert entries(thinned, "ifb1")[:100] == entries(whole, "ifb1")[:100]
    assert entries(thinned, "pwm") == entries(whole, "pwm")
    assert mean(entries(thinned, "ifb1")) == pytest.approx(mean(entries(whole, "ifb1")), rel=1e-5)
    assert "too many edges to keep" in text


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 3)), max_size=60), st.integers(1, 50))
def test_thinning_keeps_the_area_and_the_extremes(steps, grain):
    trace, cycle, levels = Trace("a", ""), 0, [0]
    for number, (wait, value) in enumerate([*steps, (1, 9)]):
        levels += [levels[-1]] * wait
        cycle, levels[-1] = cycle + wait, value
        trace.add(cycle, value)
        if number % 20 == 19:
            trace.thin(grain)
    trace.thin(2 * grain)
    assert trace.values[-1] == 9
    for at, (start, end) in enumerate(pairwise(map(int, trace.cycles))):
        span = levels[start:end]
        assert trace.values[at] == pytest.approx(sum(span) / len(span), abs=1e-5)
        assert (trace.lows[at], trace.highs[at]) == (min(span), max(span))


def test_a_table_that_is_cut_says_so(monkeypatch, tmp_path):
    monkeypatch.setattr(page, "MAX_ROWS", 2)
    text, data = recorded(
        "tps60251", lambda board: [board.measure(1e-4) for _ in range(3)], tmp_path / "a.html"
    )
    assert len(data["measurements"]["rows"]) == 2
    assert "Only the first 2 of 3 measurements are listed" in text


def test_a_recorder_that_was_never_added_writes_nothing(tmp_path):
    with Board("tps60251") as board:
        observer = ReportRecorder(board)
        board.power_up()
        with pytest.raises(InputError, match="add_observer"):
            observer.write(tmp_path / "a.html")
    assert not list(tmp_path.iterdir())
