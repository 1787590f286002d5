"""Each way of proving a mutant equivalent, on a timer too long for a search from power-up.

A false proof would flatter the score, so each way is also given faults that do show.
"""

import pytest
from amaranth.back import rtlil
from amaranth.hdl import ClockDomain, Module, Mux, Signal

from edgelit.base.errors import ToolError
from edgelit_rtl.spec import CHIPS, Timing
from mutation import source_mutants
from mutation.circuit import Circuit
from mutation.equivalence import Comparison, Verdict
from mutation.invariant import invariant, proved, wires_of
from mutation.mutants import PREPARE, SELECT, SELECT_BITS, TO_GRAPH, yosys
from mutation.registers import Registers

pytestmark = pytest.mark.fpga

LIMIT = 5000
#: Faults that show: at once, and only after thousands of cycles, in the output or in the count.
AT_ONCE, BLIP, SKIP = 1, 2, 3
#: Faults that do not: a blip beyond the limit, a count that runs on when it is no longer read, and
#: a bit that is inverted in an even number of cycles.
BEYOND, RUNS_ON, TOGGLES = 4, 5, 6


@pytest.fixture(scope="module")
def timer(tmp_path_factory):
    m = Module()
    m.domains.sync = domain = ClockDomain(reset_less=True)
    select, count = Signal(SELECT_BITS, name=SELECT), Signal(13, name="count")
    start, running, done = (Signal(name=name) for name in ("start", "running", "done"))
    ends = running & (count == LIMIT)
    step = 1 + ((select == SKIP) & (count == 4000))
    with m.If(start):
        m.d.sync += [count.eq(0), running.eq(1)]
    with m.Elif(running & ~ends | (select == RUNS_ON)):
        m.d.sync += count.eq((count + step) ^ ((select == TOGGLES) & count[1] & ~count[2]) << 5)
    with m.If(ends & ~start):
        m.d.sync += running.eq(0)
    blips = {AT_ONCE: 0, BLIP: 4000, BEYOND: 6000}
    blip = sum((select == number) & (count == at) for number, at in blips.items())
    m.d.comb += done.eq(ends | Mux(running, blip, 0).any())

    folder = tmp_path_factory.mktemp("timer")
    ports = [domain.clk, select, start, done]
    (folder / "chip.il").write_text(rtlil.convert(m, "chip", ports=ports))
    yosys(f"{PREPARE}; {TO_GRAPH}", folder)
    return Circuit.read(folder / "graph.aag")


@pytest.fixture(scope="module")
def compare(timer):
    wires, registers = wires_of(timer), Registers(timer)
    lemmas = proved({"timer.lemma1": wires["count"] <= LIMIT}, wires, timer)
    count = set(max(map(registers.of, registers.every), key=len))
    return lambda number: Comparison(timer, lemmas, number, count)


WAYS = {
    "locally": lambda comparison: comparison.holds_locally(30),
    "from anywhere": lambda comparison: comparison.holds_from_anywhere(5),
    "by induction": lambda comparison: comparison.holds_by_induction(5, thoroughly=False),
    "thoroughly": lambda comparison: comparison.holds_by_induction(5, thoroughly=True),
}


@pytest.mark.parametrize(
    ("way", "number"),
    [
        ("locally", TOGGLES),
        ("from anywhere", BEYOND),
        ("by induction", RUNS_ON),
        ("thoroughly", RUNS_ON),
    ],
)
def test_each_way_proves_the_kind_of_fault_that_it_is_for(compare, way, number):
    assert WAYS[way](compare(number))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("number", [AT_ONCE, BLIP, SKIP])
def test_no_way_proves_a_fault_that_shows_however_late(compare, way, number):
    assert not WAYS[way](compare(number))


@pytest.mark.parametrize(
    ("number", "verdict"), [(AT_ONCE, Verdict.DIFFERENT), (BEYOND, Verdict.EQUIVALENT)]
)
def test_the_verdict_tells_a_fault_that_shows_from_one_that_does_not(compare, number, verdict):
    assert compare(number).verdict() is verdict


@pytest.mark.parametrize(
    "lemma",
    [lambda count: count < LIMIT, lambda count: count > 8191],
    ids=["broken late", "broken at power-up"],
)
def test_a_false_lemma_is_refused_by_name(timer, lemma):
    wires = wires_of(timer)
    with pytest.raises(ToolError, match=r"timer\.lemma2 does not follow"):
        proved({"timer.lemma2": lemma(wires["count"])}, wires, timer)


@pytest.mark.parametrize("chip", CHIPS)
def test_the_lemmas_hold_of_each_chip(chip):
    timing = Timing(12_000_000, 125)
    netlist = source_mutants.mutated(chip, timing, seed=1, count=2)
    assert ("core.timebase.lemma1", 0) in invariant(chip, timing, netlist.circuit).outputs
