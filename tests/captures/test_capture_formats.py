import re
import tracemalloc
from collections import deque

import bus_files as bus
import capture_files as files
import pytest
from capture_files import CSV_FORMATS, EDGES, SAMPLES, TEXT_FORMATS, read, write_fst, write_zip

from edgelit import Board
from edgelit.base.observer import Observer
from edgelit.captures import open_capture


@pytest.mark.parametrize("write", TEXT_FORMATS)
def test_each_text_format_gives_the_edges_channels_and_period(write, saved):
    path = saved(write())
    assert read(path) == EDGES
    assert open_capture(path).channels == ("SCL", "SDA")
    assert open_capture(path).sample_period_s == 1e-6


@pytest.mark.parametrize(
    "shape",
    [{}, {"bits": (5, 6)}, {"bits": (7, 30), "width": 4}, {"width": 2, "chunk": 1}],
    ids=["plain", "high bits", "wide samples", "twenty chunks that split samples"],
)
def test_session_version_2(shape, tmp_path):
    assert read(write_zip(tmp_path / "a.csv", files.session(**shape))) == EDGES


def test_session_version_1_with_an_indented_line_and_unstored_probes(tmp_path):
    metadata = (
        "[device 1]\ncapturefile = logic-1\nunitsize = 1\nprobe1 = SCL\nprobe2 = SDA\n"
        " trigger2 = 0\nprobe20 = EN\nsamplerate = 1 MHz\n"
    )
    members = {"version": "1", "metadata": metadata, "logic-1": files.session()["logic-1-1"]}
    assert read(write_zip(tmp_path / "a.sr", members)) == EDGES


@pytest.mark.parametrize(
    ("old", "new"), [("=SCL", r"=\sSCL"), ("[device 1]", "[device 2]")], ids=["escape", "device 2"]
)
def test_session_metadata_as_sigrok_reads_it(old, new, tmp_path):
    members = files.session()
    members["metadata"] = members["metadata"].replace(old, new)
    assert read(write_zip(tmp_path / "a.sr", members)) == EDGES


def test_a_session_with_a_byte_to_spare(tmp_path):
    members = files.session(width=2)
    members["logic-1-1"] += b"\0"
    assert read(write_zip(tmp_path / "a.sr", members)) == EDGES


def test_edges_on_either_side_of_a_block_boundary(tmp_path):
    samples = [(0, 0)] * 131_071 + [(1, 0), (1, 1), (0, 1)]
    assert read(write_zip(tmp_path / "a.sr", files.session(samples)))[2:5] == [
        (0.131071, "scl", 1),
        (0.131072, "sda", 1),
        (0.131073, "scl", 0),
    ]


@pytest.mark.needs("vcd2fst")
@pytest.mark.parametrize("options", [(), ("--compress",)])
def test_fst(options, tmp_path):
    path = write_fst(tmp_path / "a.fst", files.vcd(), *options)
    assert read(path) == EDGES
    assert open_capture(path).sample_period_s == 1e-6


SIMULATION = """$version Icarus Verilog $end
$timescale 1ns $end
$scope module tb $end
$var wire 1 ! en $end
$var reg 8 " data [7:0] $end
$var real 64 # volts $end
$scope module dut $end
$var wire 1 ! enable $end
$var wire 1 $ pwm $end
$upscope $end
$upscope $end
$enddefinitions $end
#0
$dumpvars
x!
bx "
r0 #
0$
$end
#1000
z!
b1010 "
#2000
0!
r1.5 #
#3000
x!
#4000
1$
"""


@pytest.mark.parametrize("kind", ["vcd", pytest.param("fst", marks=pytest.mark.needs("vcd2fst"))])
def test_a_simulation_has_scopes_unknown_levels_and_exact_times(kind, saved, tmp_path):
    path = saved(SIMULATION) if kind == "vcd" else write_fst(tmp_path / "a.fst", SIMULATION)
    assert open_capture(path).channels == ("tb.en", "tb.dut.enable", "tb.dut.pwm")
    assert open_capture(path).sample_period_s == 1e-9
    assert read(path) == [(0, "en", 1), (0, "pwm", 0), (2e-6, "en", 0), (4e-6, "pwm", 1)]


@pytest.mark.needs("vcd2fst")
def test_a_bit_of_a_vector_in_an_fst(tmp_path):
    path = write_fst(tmp_path / "a.fst", SIMULATION.replace("bx ", "b0 "))
    assert read(path, {"en": "data[3]", "pwm": "data[2]"})[:3] == [
        (0, "en", 0),
        (0, "pwm", 0),
        (1e-6, "en", 1),
    ]


def test_a_second_column_of_times_is_not_passed_over(saved):
    text = "Time [s],EN,Time [s],PWM\n0,0,0,0\n0.001,1,0.050,1\n0.100,1,0.100,1\n"
    assert read(saved(text))[2:4] == [(0.001, "en", 1), (0.05, "pwm", 1)]


def test_two_columns_of_times_that_drift_apart_over_many_blocks(saved):
    rows = "".join(f"{n * 3},{n % 2},{n * 7},{n % 2}\n" for n in range(20_000))
    edges = read(saved("Time [us],EN,Time [us],PWM\n" + rows))
    for pin, step in (("en", 3), ("pwm", 7)):
        found = [(round(time * 1e6), level) for time, name, level in edges if name == pin]
        assert found == [(n * step, n % 2) for n in range(20_000)]
    assert edges == sorted(edges, key=lambda edge: edge[0])


def test_vcd_glitch_of_no_length_is_no_edge(saved):
    assert (
        read(saved(files.vcd().replace("#3\n", "#3\n0! b1 ! $comment 0! #1 $end\n#3\n"))) == EDGES
    )


@pytest.mark.parametrize("start", [-4e-6, -1e-12, 34, 86_000])
def test_time_counts_from_the_first_row(start, saved):
    assert read(saved(files.logic2(start=start))) == EDGES


@pytest.mark.parametrize(
    "text",
    [
        files.sigrok_csv(heading="SCL,SDA\n"),
        files.sigrok_csv(heading=""),
        files.sigrok_timed_csv(heading="Time,SCL,SDA"),
        files.sigrok_timed_csv(heading=""),
        files.sigrok_timed_csv(heading="samples,logic,logic"),
        re.sub(r"(?m)^(\d.*)", r"\1,1.5", files.sigrok_csv(heading="logic,logic,V DC\n")),
        re.sub(r"(?m)^(\d.*)", r"\1,0", files.sigrok_csv(heading="")),
    ],
    ids=[
        "names",
        "no labels",
        "time",
        "time, no labels",
        "sample numbers",
        "analog column",
        "trigger, no labels",
    ],
)
def test_sigrok_csv_options(text, saved):
    assert read(saved(text)) == EDGES


def test_sigrok_csv_whose_channels_are_named_0_and_1(saved):
    text = files.sigrok_csv(heading="SCL,SDA\n").replace("SCL", "0").replace("SDA", "1")
    assert read(saved(text), {"scl": "0", "sda": "1"}) == EDGES


def test_the_order_of_columns_changes_nothing(saved):
    assert read(saved(re.sub(r"(.*),(.*),(.*)", r"\3,\1,\2", files.logic2()))) == EDGES


def test_sigrok_csv_rounds_its_period_down(saved):
    rows = "nanoseconds,logic,logic\n41,1,1\n1025,0,1\n"
    assert read(saved(files.sigrok_comments("24 MHz") + rows))[-1] == (1e-6, "scl", 0)


@pytest.mark.parametrize("write", TEXT_FORMATS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", " \n\n"])
def test_encoding_line_ends_blank_rows_and_a_title_change_nothing(write, encoding, end, saved):
    text = "Prüfstand 2, 5 µs\n\n" + write()
    assert read(saved(text.replace("\n", end), encoding)) == EDGES


def _quoted(text):
    return re.sub(r"(?m)^[^;].*", lambda row: '"' + row[0].replace(",", '","') + '"', text)


RESPELLINGS = {
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted": _quoted,
    "quoted decimal commas": lambda text: _quoted(text).replace(".", ","),
    "empty cells": lambda text: text.replace("\n", ",,\n,,,\n"),
    "no last line end": str.rstrip,
    "capitals": lambda text: text.replace("logic", "LOGIC").replace("Time", "TIME"),
    "levels as floats": lambda text: text.replace(",1\n", ",1.0E+00\n"),
    "a column of notes": lambda text: re.sub(r"(?m)^([a-zT].*|.*,0)$", r"\1,note", text),
}


@pytest.mark.parametrize("write", CSV_FORMATS)
@pytest.mark.parametrize("change", RESPELLINGS)
def test_a_spreadsheets_spelling_changes_nothing(write, change, saved):
    assert read(saved(RESPELLINGS[change](write()))) == EDGES


SIGROK_VCD = files.vcd(preamble="$comment\n  Acquisition with 2/8 channels at 1 MHz\n$end\n")


@pytest.mark.parametrize("text", [SIGROK_VCD, files.sigrok_csv(), files.sigrok_timed_csv(), None])
def test_a_given_rate_replaces_the_stated_one(text, saved, tmp_path):
    path = saved(text) if text else write_zip(tmp_path / "a.sr", files.session(rate="1 Hz"))
    assert read(path, rate_hz=500e3) == [(2 * time, pin, level) for time, pin, level in EDGES]
    assert open_capture(path, rate_hz=500e3).sample_period_s == 2e-6


def test_a_given_rate_leaves_alone_times_that_rest_on_no_rate(saved):
    path = saved(files.logic2())
    assert read(path, rate_hz=50e6) == EDGES
    assert open_capture(path, rate_hz=50e6).sample_period_s == 20e-9


@pytest.mark.parametrize("rate", [200e3, 1e6, 6.25e6, 12e6, 16e6, 24e6, 500e6])
def test_the_period_shows_in_times_rounded_to_nanoseconds(rate, saved):
    samples = [0, 1000, 1031, 1150, 1271, 1391, 1450, 1512, 9001, 9120, 9241, 250_000]
    rows = "".join(f"{at / rate:.9f},{n % 2}\n" for n, at in enumerate(samples))
    period = open_capture(saved("Time [s],PWM\n" + rows)).sample_period_s
    assert period == pytest.approx(1 / rate, rel=1e-3)


def test_an_export_that_starts_between_samples_looks_no_finer(saved):
    text = files.logic2().replace("0.000000000", "0.000000123")
    assert open_capture(saved(text)).sample_period_s == 1e-6


@pytest.mark.parametrize("write", [files.vcd, files.logic2, files.sigrok_csv, files.session])
def test_memory_does_not_follow_the_length(write, saved, tmp_path):
    def peak(repeats):
        content = write((SAMPLES + [(0, 1)] * 30) * repeats)
        path = saved(content) if isinstance(content, str) else write_zip(tmp_path / "a", content)
        tracemalloc.start()
        deque(open_capture(path).edges({"scl": "SCL", "sda": "SDA"}), maxlen=0)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(8_000) < 1.2 * peak(4_000)


@pytest.mark.parametrize("taken", [0, 3], ids=["whole", "after some were looked at"])
def test_edges_in_blocks_replay_as_they_do_one_by_one(taken, saved):
    drawing = bus.I2C(low=1340, hd_dat=20)
    for value in range(80):
        drawing.write(0x74, 0x15, value).stop()
    capture = open_capture(saved(bus.dump(drawing)))

    def replayed(form):
        edges, recorded = capture.edges({"scl": "scl", "sda": "sda"}), Changes()
        for _ in range(taken):
            next(edges)
        with Board("tps65154", observers=[recorded]) as board:
            board.power_up()
            board.replay(form(edges), capture.sample_period_s)
        return board.registers["USER"], sorted(recorded.seen)

    assert replayed(lambda edges: edges) == replayed(list)
    assert replayed(list)[0] == 79


class Changes(Observer):
    def __init__(self):
        self.seen = []

    def changes(self, changes, until):
        self.seen += changes
