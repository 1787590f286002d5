"""Random sessions give the same answers with and without skipping, and on every engine."""

from contextlib import closing

import pytest
from pin_stimulus import MS, quick_start, random_session

from edgelit.engines import open_engine
from edgelit.engines.protocol import Setup
from edgelit_rtl.spec import CHIPS, Timing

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


@each_chip
@pytest.mark.parametrize("seed", range(3, 6))
def test_checked_run_finds_no_difference(chip, seed):
    size = {"steps": 60, "longest": 6 * MS}
    assert session("model", chip, seed, check=True, **size) == session("model", chip, seed, **size)


def test_shell_agrees_with_the_model_after_loading_an_image():
    size = {"steps": 20, "longest": MS, "clocks": True}
    answers = session("verilator", "tps65154", 0, **size)
    assert answers == session("model", "tps65154", 0, **size)
    changes = [change for answer in answers if isinstance(answer[0], list) for change in answer[0]]
    assert {"avdd_clk", "boost_clk"} <= {port for _, port, _ in changes}
