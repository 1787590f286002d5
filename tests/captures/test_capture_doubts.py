"""Nothing is misread in silence, and nothing is blamed that a capture does not show."""

import re

import bus_files as bus
import pytest
from bus_files import THE_WRITE, assert_the_write, changes, dump, replayed, the_write, transfers

from edgelit.base.errors import InputError
from tests.support.boards import rules


@pytest.mark.parametrize("kilohertz", [3400, 4200, 4500, 5000, 8000, 10_000])
def test_a_clock_too_fast_to_be_read(kilohertz, saved):
    half = round(5e5 / kilohertz)
    times = dict.fromkeys(("low", "high", "hd_sta", "su_sto"), half) | {"hd_dat": half // 2}
    board = replayed(saved(dump(the_write(**times))))
    messages = [each.message for each in board.findings if each.rule == "i2c.f_scl"]
    assert messages
    assert any("too fast to be read" in each for each in messages) == (kilohertz > 4000)


def test_spikes_on_a_slow_clock_are_no_fast_clock(saved):
    drawing = bus.I2C(spiky="scl").write(0x74, 0x03, 0x1F).stop()
    assert_the_write(replayed(saved(dump(drawing))))


def test_a_busy_bus_that_gives_nothing(saved):
    drawing = bus.wire().set("scl", 0).send(0xE8, 0x03)
    (finding,) = replayed(saved(changes(drawing))).findings
    assert finding.rule == "config.unread_traffic"
    assert "SCL had 37 edges" in finding.message


@pytest.mark.parametrize(("address", "found"), [(0x74, ["config.unread_traffic"]), (0x3C, [])])
def test_a_transfer_whose_start_was_missed(address, found, saved):
    drawing = the_write().set("sda", 0).set("scl", 0).send(address << 1, 0x03, 0x10).stop()
    board = replayed(saved(changes(drawing)))
    assert (transfers(board), rules(board)) == (THE_WRITE, found)


def test_clearing_the_bus_is_no_lost_transfer(saved):
    drawing = the_write().set("scl", 0).bits(*[1] * 20).stop()
    assert_the_write(replayed(saved(changes(drawing))))


def test_rounded_times_that_merge_edges(saved):
    with pytest.raises(InputError, match=r":\d+: rounded times have merged edges: scl moves twice"):
        replayed(saved(changes(row="{s:.5f},{a},{b}")))


def unknown(code, start, end):
    """The write, in which one line is x for a while."""
    rows = [(time, *levels) for time, *levels in bus.rows(the_write())]
    rows += [(time, *max(row for row in rows if row[0] <= time)[1:]) for time in (start, end)]
    body = ""
    for time, scl, sda in sorted(set(rows)):
        values = {"!": scl, '"': sda} | ({code: "x"} if start <= time < end else {})
        body += f"#{time}\n" + "".join(f"{value}{name}\n" for name, value in values.items())
    return dump().partition("#0")[0] + body


RISE = the_write().clocked[21][0]


@pytest.mark.parametrize(
    ("code", "start", "end", "found"),
    [
        ('"', RISE - 2500, RISE + 7500, True),
        ("!", RISE, RISE + 5000, True),
        ('"', RISE - 4000, RISE - 1000, False),
        ("!", RISE, RISE + 2, False),
        ('"', 0, 5000, False),
    ],
    ids=["a sampled bit", "the clock", "between clocks", "through an edge", "before a reset"],
)
def test_an_unknown_level_is_a_finding_if_the_chip_reads_it(code, start, end, found, saved):
    board = replayed(saved(unknown(code, start, end)))
    assert ("config.unknown_level" in rules(board)) == found
    if not found:
        assert_the_write(board)


def test_z_and_x_in_a_table(saved):
    text = changes(head="time_ns,scl,sda", row="{ns},{a},{b}")
    assert_the_write(replayed(saved(text.replace(",1\n", ",z\n"))))
    assert "config.unknown_level" in rules(
        replayed(saved(text.replace(f"{RISE},1,1", f"{RISE},1,x")))
    )


def paused(text, start, end):
    head, *steps = text.split("#")
    timed = [(int(step.split()[0]), step.partition("\n")[2]) for step in steps]
    last = [values for time, values in timed if time <= end][-1]
    before = "".join(f"#{time}\n{values}" for time, values in timed if time < start)
    after = "".join(f"#{time}\n{values}" for time, values in timed if time > end)
    gap = f'#{start}\n$dumpoff x! x" $end\n#{end}\n' + (f"$dumpon {last} $end\n" if after else "")
    return head + before + gap + after


@pytest.mark.parametrize("start", range(16_000, 290_000, 7000))
def test_a_gap_anywhere_is_named_and_the_next_transfer_is_whole(start, saved):
    drawing = bus.wire(buf=60_000).write(0x74, 0x15).read(0x74, 0xFF).stop()
    board = replayed(
        saved(paused(dump(drawing.write(0x74, 3, 0x1F).stop()), start, start + 40_000))
    )
    assert rules(board) == ["config.capture_gap"]
    assert "a gap of 40 µs" in board.findings[0].message
    assert (transfers(board)[-1:], board.registers["AVDD"]) == (THE_WRITE, 0x1F)


def test_dumping_that_begins_late_or_ends_early_is_only_noted(saved):
    drawing = the_write().write(0x74, 0x03, 0x10).stop()
    assert_the_write(replayed(saved(paused(dump(), 0, 5000))))
    board = replayed(saved(paused(dump(drawing), 480_000, drawing.now)))
    assert (board.findings, board.registers["AVDD"]) == ([], 0x1F)
    assert "dumping is off for the last" in board.notes


def test_a_gap_in_pwm_is_no_wrong_frequency(saved):
    drawing = bus.wire().lows("scl", [(10_000, 10_000)] * 200)
    text = paused(dump(drawing, names=("1 ! pwm", '1 " other')), 1_003_000, 2_008_000)
    assert "pwm.frequency" not in rules(replayed(saved(text), chip="tps61162d"))


@pytest.mark.parametrize("order", [(0x50, 0x51), (0x51, 0x50), (0x68, 0x69), (0x50, 0x57)])
def test_a_probe_beside_another_devices_address_is_no_shifted_address(order, saved):
    drawing = bus.wire()
    for address in order:
        drawing.write(address, acked=address == max(order)).stop()
    assert replayed(saved(changes(drawing))).findings == []


def test_a_shifted_address_is_still_found_on_a_bus_with_other_devices(saved):
    drawing = bus.wire().write(0x51, 0, acked=True).stop().write(0x68).stop()
    assert rules(replayed(saved(changes(drawing)))) == ["i2c.shifted_address"]


@pytest.mark.parametrize(
    "writer",
    [
        *("Icarus Verilog", "Riviera-PRO Version 2020.04", "2020.2", "Vivado v2019.1"),
        *("TOOL: ncsim(64) 15.20-s035", "MyHDL 0.11", "SystemC 2.3.3-Accellera", "ModelSim 10.5b"),
    ],
)
def test_a_simulators_times_are_exact(writer, saved):
    drawing = the_write(low=1000, high=2000, hd_dat=0)
    assert "i2c.t_low" in rules(replayed(saved(dump(drawing, writer))))


def test_an_analysers_times_are_not(saved):
    drawing = the_write(low=1000, high=2000, hd_dat=0)
    assert_the_write(replayed(saved(dump(drawing, "Acme logic analyser"))))


def test_each_channel_goes_by_its_own_times(saved):
    drawn = the_write().drawn()
    scl, sda = ([(0, 1)] + [edge[::2] for edge in drawn if edge[1] == p] for p in ("scl", "sda"))
    cells = [[f"{time / 1e9:.9f}, {level}" for time, level in each] for each in (scl, sda)]
    cells[1] += [", "] * (len(scl) - len(sda))
    rows = "".join(f"{left}, {right}\n" for left, right in zip(*cells, strict=True))
    assert_the_write(replayed(saved("Time [s], SCL, Time [s], SDA\n" + rows)))


def test_a_table_of_1501_columns(saved):
    names = ",".join(f"signal_{number}" for number in range(1498))
    text = changes(head=f"Time [s],{names},SCL,SDA", row="{s:.9f}," + "0," * 1498 + "{a},{b}")
    assert_the_write(replayed(saved(text)))


@pytest.mark.parametrize(
    ("text", "mapping"),
    [
        (dump(names=("1 ! scl [0:0]", '1 " sda [0:0]'), row='b{} !\nb{} "'), {}),
        (dump(names=("2 ! i2c [1:0]",), row="b{}{} !"), {"scl": "i2c[1]", "sda": "i2c[0]"}),
        (dump(names=("3 ! io[4:6]",), row="b1{}{} !"), {"scl": "tb.io[5]", "sda": "io[6]"}),
        (
            dump(names=("8 ! gpio",), row="b{}{} !").replace("b0", "b"),
            {"scl": "gpio[1]", "sda": "gpio[0]"},
        ),
        (re.sub(r"(#\d+)", r"\1.0", dump()), {}),
        (re.sub(r"#(\d+)(\d\d\d)", r"#\1.\2", dump()).replace("1ns", "1us"), {}),
        (dump().replace("#15000", "A0: 3.30 V DC\nSDA: -0.02 V DC\n#15000"), {}),
    ],
    ids=["[0:0]", "vector", "rising range", "short values", ".0", "fractions", "sigrok's analog"],
)
def test_dialects_of_vcd(text, mapping, saved):
    assert_the_write(replayed(saved(text), mapping))
