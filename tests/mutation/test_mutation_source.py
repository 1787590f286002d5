"""Source mutants, on a design small enough to list them all."""

import json

import pytest
from amaranth.hdl import Signal
from amaranth.sim import Simulator

from edgelit_rtl.spec import Timing
from mutation.probes import Survey, with_edits
from mutation.sites import with_probes
from mutation.source_mutants import COUNT, write_design

SOURCE = """
from amaranth.hdl import Module, Signal
from amaranth.lib.wiring import Component, In, Out

class Design(Component):
    def __init__(self):
        super().__init__({"a": In(1), "b": In(1), "x": In(2), "y": In(2), "q": Out(2)})

    def elaborate(self, platform):
        m = Module()
        only_a = Signal()
        m.d.comb += only_a.eq(self.a & ~self.b)
        with m.If(only_a):
            m.d.comb += self.q.eq(self.x)
        return m
"""


def design(source=SOURCE, file=None):
    names = {}
    exec(with_probes(source, file) if file else source, names)
    return names["Design"]()


def edits(file, count=100, seed=1):
    return Survey(design(file=file)).sample(count, seed)


def truth_table(fragment, ports, select=None, number=0):
    table = []

    async def sweep(simulator):
        if select is not None:
            simulator.set(select, number)
        for inputs in range(64):
            for port, lowest in ((ports.a, 0), (ports.b, 1), (ports.x, 2), (ports.y, 4)):
                simulator.set(port, inputs >> lowest & (1 << len(port)) - 1)
            table.append(simulator.get(ports.q))

    simulator = Simulator(fragment)
    simulator.add_testbench(sweep)
    simulator.run()
    return table


CONDITIONS = {"self.a>self.b", "self.b>self.a", "only_a>self.a", "only_a>self.b"}


@pytest.mark.parametrize(
    ("file", "expected"),
    [("cores/design.py", CONDITIONS), ("chips/design.py", CONDITIONS | {"self.x>self.y"})],
)
def test_every_signal_of_the_same_width_is_offered_unless_it_closes_a_loop(file, expected):
    assert sorted(f"{site.text}>{new}" for site, new in edits(file)) == sorted(expected)


def test_a_seed_gives_the_same_sample_again():
    samples = [edits("chips/design.py", 3, seed) for seed in (1, 1, 2)]
    assert samples[0] == samples[1] != samples[2]


def test_each_mutant_behaves_as_the_source_with_that_edit_and_mutant_0_as_the_design():
    chosen, sources = edits("chips/design.py"), [SOURCE]
    for site, new in chosen:
        lines = SOURCE.split("\n")
        line = lines[site.line - 1]
        lines[site.line - 1] = line[: site.column] + new + line[site.column + len(site.text) :]
        sources.append("\n".join(lines))
    for number, source in enumerate(sources):
        edited, probed, select = design(source), design(file="chips/design.py"), Signal(8)
        mutant = truth_table(with_edits(probed, chosen, select), probed, select, number)
        assert mutant == truth_table(edited, edited), number


def test_a_real_chip_has_half_its_mutants_in_its_top_and_half_in_its_cores(tmp_path):
    write_design("tps61177a", Timing(), 1, COUNT, tmp_path)
    mutants = json.loads((tmp_path / "mutants.json").read_text())
    folders = [mutant["source"].partition("/")[0] for mutant in mutants]
    assert (folders.count("chips"), folders.count("cores")) == (50, 50)
