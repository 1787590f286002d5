"""`make coverage` must fail when it should. These try its judgement without a simulation."""

import pytest

from rtl_coverage.functional import Group
from rtl_coverage.hierarchy import Instance
from rtl_coverage.line_names import VerilogModule
from rtl_coverage.machines import add_machine_coverage
from rtl_coverage.tables import summary
from rtl_coverage.tally import Point, Tally
from rtl_coverage.traces import Probe, Trace


def waived(tmp_path, text):
    """A tally in which bit 0 of a counter toggles, and bits 1 and 2 do not."""
    tally = Tally()
    for bit in range(3):
        tally.add("toggle", "Timer", f"count[{bit}]", hit=bit == 0)
    path = tmp_path / "waivers.toml"
    path.write_text(f"[[waiver]]\n{text}")
    tally.waive(path)
    return tally


def trace_of(tmp_path, unit, signal, *values):
    probe = Probe(Instance("dut", unit, "", {}, {}, {}), {signal: (signal, 10)})
    (tmp_path / probe.file).write_text("".join(f"{n} {v:x}\n" for n, v in enumerate(values)))
    return Trace(None, probe, tmp_path)


def test_a_waiver_closes_only_what_it_names_and_the_raw_figure_stays(tmp_path):
    tally = waived(tmp_path, 'reason = "x"\ntoggle.Timer = ["count[2]"]')
    assert (tally.holes(), tally.errors) == ([Point("toggle", "Timer", "count[1]")], [])
    assert "Toggle|3|1|33.3%|1|50.0%" in summary(tally).replace(" ", "")


@pytest.mark.parametrize(
    ("points", "error"),
    [
        ('"count[2:0]"', "waives what is covered: toggle Timer: count[0]"),
        ('"count[3:1]"', "waives what does not exist: toggle Timer: count[3]"),
        ('"count[2:1]", "count[1]"', "waives twice: toggle Timer: count[1]"),
        ('"count[1:2]"', "waives what does not exist: toggle Timer: count[1:2]"),
    ],
)
def test_a_stale_waiver_is_an_error(tmp_path, points, error):
    tally = waived(tmp_path, f'reason = "x"\ntoggle.Timer = [{points}]')
    assert tally.errors == [f"waivers.toml {error}"]


def test_a_waiver_needs_a_reason(tmp_path):
    tally = waived(tmp_path, 'toggle.Timer = ["count[2:1]"]')
    assert tally.errors == ["waivers.toml: waiver 1 needs a reason and at least one point"]
    assert len(tally.holes()) == 2


@pytest.mark.parametrize(
    ("unit", "signal", "values", "illegal"),
    [
        ("I2CTarget", "state", (0, 1, 2, 3), "WRITE -> READ (dut, cycle 3)"),
        ("Sequencer", "reached", (0, 0b1, 0b111), "DLY1 -> RESET (dut, cycle 2)"),
        ("Sequencer", "reached", (0, 0b1, 0b101), "DLY1 -> 101 (dut, cycle 2)"),
    ],
)
def test_an_unlisted_transition_is_an_error(tmp_path, unit, signal, values, illegal):
    tally = Tally()
    add_machine_coverage(tally, trace_of(tmp_path, unit, signal, *values))
    assert tally.errors == [f"illegal transition {unit}: {illegal}"]
    assert tally.score("transition").hit == len(values) - 2


def test_an_impossible_bin_is_not_scored_and_to_hit_it_is_an_error(tmp_path):
    def pairs(trace):
        return ((old.x, new.x) for old, new in trace.changes("x"))

    group = Group("Example", pairs, {"old": (0, 1, 2), "new": (1, 2)}, impossible=[(2, None)])
    errors = group.sample(trace_of(tmp_path, "Example", "x", 0, 2, 1))
    assert errors == ["impossible bin pairs(old=2, new=1) (dut.trace)"]
    assert group.cross.detailed_coverage == {(0, 1): 0, (0, 2): 1, (1, 1): 0, (1, 2): 0}


@pytest.mark.parametrize("wire", ["\\$1 ", "\\$77 "])
def test_a_branch_is_named_by_its_signals_and_not_by_numbers(wire):
    lines = [
        "module \\top.core (clk);",
        "  reg signed [3:0] count = 4'h0;",
        f"  assign {wire} = \\run$4  & tick;",
        "  always @(posedge clk)",
        "    count <= \\$2 ;",
        "  always @* begin",
        f"    if ({wire}) begin",
        "      \\$2  = 4'h0;",
        "    end",
        "  end",
        "endmodule",
    ]
    module = VerilogModule(lines, "top.core", {"count": "count", "run$4": "a.run", "tick": "tick"})
    assert (module.signal(2), module.statement(2)) == ("count", None)
    assert module.statement(7) == "count if(a.run, tick)"
