"""Mutants of the Amaranth source: a signal is read in place of another one in scope."""

import json
import os
import sys
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory

import edgelit_rtl
from edgelit.toolchain.cache import cached, digest_files
from edgelit.toolchain.tools import Tool
from edgelit_rtl.spec import Timing

from .mutants import PREPARE, SELECT, SELECT_BITS, TO_GRAPH, Mutant, Netlist, sources_digest, yosys
from .sites import copy_with_probes

COUNT = 100


def mutated(chip: str, timing: Timing, seed: int, count: int = COUNT) -> Netlist:
    def build(folder: Path) -> None:
        write_design(chip, timing, seed, count, folder)
        yosys(f"{PREPARE}; {TO_GRAPH}", folder)

    tools = digest_files(Path(__file__).parent, "source_mutants.py", "sites.py", "probes.py")
    inputs = (timing, seed, count, sources_digest(), tools)
    return Netlist.read(cached(f"mutation/{chip}/source", inputs, build))


def write_design(chip: str, timing: Timing, seed: int, count: int, folder: Path) -> None:
    """Leave chip.il and mutants.json in `folder`."""
    with TemporaryDirectory() as scratch:
        copy_with_probes(Path(edgelit_rtl.__file__).parent, Path(scratch))
        # In a process of its own, which finds the copy in place of the RTL.
        places = os.pathsep.join(filter(None, (scratch, os.environ.get("PYTHONPATH"))))
        python = Tool("Amaranth", Path(sys.executable), {"PYTHONPATH": places})
        numbers = map(str, (timing.clock_hz, timing.speedup, seed, count))
        python.run("-m", __name__, chip, *numbers, folder)


def _elaborate(chip: str, timing: Timing, seed: int, count: int, folder: Path) -> None:
    from amaranth.back import rtlil
    from amaranth.hdl import Signal
    from amaranth.hdl._ir import PortDirection

    from edgelit_rtl.chips import build_chip
    from edgelit_rtl.verilog import with_clock

    from .probes import Survey, with_edits

    edits = Survey(build_chip(chip, timing=timing)).sample(count, seed)
    top, ports = with_clock(build_chip(chip, timing=timing))
    select = Signal(SELECT_BITS)
    ports[SELECT] = (select, PortDirection.Input)
    text = rtlil.convert(with_edits(top, edits, select), "chip", ports=ports, emit_src=False)
    (folder / "chip.il").write_text(text, encoding="utf-8")
    mutants = [
        Mutant(number, f"{site.text} → {new}", f"{site.file}:{site.line}:{site.column + 1}")
        for number, (site, new) in enumerate(edits, 1)
    ]
    (folder / "mutants.json").write_text(json.dumps([*map(asdict, mutants)], indent=1))


if __name__ == "__main__":
    name, clock_hz, speedup, sample, size, output = sys.argv[1:]
    _elaborate(name, Timing(int(clock_hz), int(speedup)), int(sample), int(size), Path(output))
