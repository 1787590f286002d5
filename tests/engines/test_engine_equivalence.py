"""Random sessions give the same answers with and without skipping, and on every engine."""

from contextlib import closing

import pytest
from engine_sessions import MS, quick_start, random_session

from edgelit.base.protocol import Setup
from edgelit.engines import open_engine
from edgelit_rtl.spec import CHIPS, Timing
from tests.support.cycles import run_to

pytestmark = pytest.mark.needs("g++")
each_chip = pytest.mark.parametrize("chip", CHIPS)


def session(engine, chip, seed, *, steps, longest, check=False, **options):
    setup = quick_start(Setup(CHIPS[chip], trace=True, **options))
    with closing(open_engine(engine, setup, check=check)) as opened:
        return random_session(opened, setup.chip, seed, steps=steps, longest=longest)


def lit(answers):
    meters = [answer[0] for answer in answers if isinstance(answer[0], dict)]
    return any(meter.rises for reading in meters for meter in reading.values())


@each_chip
@pytest.mark.parametrize("seed", range(3))
def test_skipping_changes_nothing(chip, seed):
    size = {"steps": 60, "longest": 6 * MS}
    answers = session("verilator", chip, seed, **size)
    assert answers == session("verilator", chip, seed, skip=False, **size)
    assert lit(answers)


def test_skipping_changes_nothing_between_uneven_ticks():
    """At 12.345678 MHz a tick comes every 49 or 50 cycles."""
    options = {"steps": 60, "longest": MS, "timing": Timing(12_345_678)}
    answers = session("verilator", "tps61162d", 0, **options)
    assert answers == session("verilator", "tps61162d", 0, skip=False, **options)
    assert answers == session("model", "tps61162d", 0, **options)
    assert lit(answers)


@each_chip
@pytest.mark.needs("iverilog")
def test_icarus_skips_and_agrees_with_verilator(chip):
    size = {"steps": 12, "longest": MS // 4}
    answers = session("icarus", chip, 1, **size)
    assert answers == session("verilator", chip, 1, skip=False, **size)
    assert lit(answers)


@pytest.mark.needs("iverilog")
def test_icarus_agrees_without_skipping():
    size = {"steps": 6, "longest": 2000}
    answers = session("icarus", "tps60251", 2, skip=False, **size)
    assert answers == session("verilator", "tps60251", 2, **size)
    assert lit(answers)


@each_chip
@pytest.mark.parametrize("seed", range(3, 6))
def test_checked_run_finds_no_difference(chip, seed):
    size = {"steps": 60, "longest": 6 * MS}
    answers = session("model", chip, seed, check=True, **size)
    assert answers == session("model", chip, seed, **size)
    assert lit(answers)


def test_shell_agrees_with_the_model_after_loading_an_image():
    size = {"steps": 20, "longest": MS, "clocks": True}
    answers = session("verilator", "tps65154", 0, **size)
    assert answers == session("model", "tps65154", 0, **size)
    changes = [change for answer in answers if isinstance(answer[0], list) for change in answer[0]]
    assert {"avdd_clk", "boost_clk"} <= {port for _, port, _ in changes}


#: State that no output shows until late: a counter in a memory, then one that counts ticks.
HIDDEN_STATE = """
  {declarations}
  reg [9:0] cells [1:0];
  initial cells[1] = 0;
  always @(posedge clk) begin
    if (cells[1] != 777) cells[1] <= cells[1] + 1;
    else if (tick && ticks != 40) ticks <= ticks + 1;
    echo <= tick && en;
  end
  assign {{ready, pump_en, soft_start}} = {{cells[1] == 777, ticks == 40, echo}};
"""
ONE_A_LINE = "reg [5:0] ticks = 0;\n  reg echo = 0;"


@pytest.mark.parametrize(
    ("engine", "declarations"),
    [
        ("verilator", ONE_A_LINE),
        pytest.param("icarus", ONE_A_LINE, marks=pytest.mark.needs("iverilog")),
        pytest.param(
            "icarus", "integer ticks = 0; reg echo = 0;", marks=pytest.mark.needs("iverilog")
        ),
    ],
)
def test_hidden_state_and_strobes_are_not_skipped(engine, declarations):
    chip = CHIPS["tps60251"]
    outputs = [port for port in chip.outputs if not port.name.startswith("phase")]
    ports = [f"input [{port.width - 1}:0] {port.name}" for port in chip.inputs]
    ports += [f"output [{port.width - 1}:0] {port.name}" for port in outputs]
    unused = [port.name for port in outputs if port.name not in ("ready", "pump_en", "soft_start")]
    verilog = (
        f"module tps60251(input clk, input tick, {', '.join(ports)});"
        f"{HIDDEN_STATE.format(declarations=declarations)}"
        f"  assign {{{', '.join(unused)}}} = 0;\nendmodule\n"
    )
    with closing(open_engine(engine, Setup(chip), verilog=verilog)) as opened:
        opened.drive([(9050, "en", 1), (9450, "en", 0)])
        changes = run_to(opened, 20_000)
    strobes = [
        (tick + 1 + late, "soft_start", 1 - late)
        for tick in (9100, 9200, 9300, 9400)
        for late in (0, 1)
    ]
    assert changes == [(777, "ready", 1), (4701, "pump_en", 1), *strobes]
