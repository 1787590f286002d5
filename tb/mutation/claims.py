"""The assertions of a chip's proof in formal/, held to a mutant."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from edgelit.toolchain.cache import cached, digest_files
from edgelit_rtl.spec import Timing

from .circuit import Builder, Circuit
from .mutants import TO_GRAPH, free_inputs, selecting, sources_digest, to_rtlil, yosys
from .recording import ROOT
from .solver import Answer, solve

_FORMAL = ROOT / "formal"
_SECONDS = 10


@dataclass(frozen=True)
class Assertions:
    #: The proof without the chip: its inputs have the names of the chip's wires.
    circuit: Circuit
    #: The k of its k-induction.
    depth: int


def assertions(chip: str, timing: Timing) -> Assertions:
    def build(folder: Path) -> None:
        text, depth = _elaborate(chip, timing)
        (folder / "top.il").write_text(text, encoding="utf-8")
        (folder / "depth").write_text(str(depth))
        lower = "async2sync; chformal -lower; opt -nodffe -nosdff"
        yosys(f"read_rtlil top.il; prep -flatten -top top; {lower}; {TO_GRAPH}", folder)

    inputs = (timing, digest_files(_FORMAL / "proofs", "*.py"), Path(__file__).read_bytes())
    folder = cached(f"mutation/{chip}/assertions", (*inputs, sources_digest()), build)
    return Assertions(Circuit.read(folder / "graph.aag"), int((folder / "depth").read_text()))


def _elaborate(chip: str, timing: Timing) -> tuple[str, int]:
    from amaranth.back import rtlil
    from amaranth.hdl import ClockDomain, Module
    from amaranth.hdl._ir import PortDirection

    from formal.proofs import PROOFS

    class Detached(PROOFS[chip.capitalize()]):  # type: ignore[misc]
        proved_at = timing

        def add(self, design: Any) -> None:
            self.design = design

    proof = Detached()
    top = Module()
    top.domains.sync = domain = ClockDomain(reset_less=True)
    top.submodules.proof = proof.m
    _, signals = to_rtlil(proof.design)
    ports = {name: (signal, PortDirection.Input) for signal, name in signals if len(signal)}
    ports["clk"] = (domain.clk, PortDirection.Input)
    return rtlil.convert(top, ports=ports), proof.depth


def can_fail(circuit: Circuit, number: int, proof: Assertions) -> Answer:
    """RAISED if, with this mutant, the base case or the step of the k-induction fails."""
    builder, watcher = Builder(), proof.circuit

    def failures(cycles: int, first_state: Callable[[], int]) -> Iterator[int]:
        state, watching = ([first_state() for _ in c.next_state] for c in (circuit, watcher))
        for _ in range(cycles):
            chip = builder.copy(circuit, free_inputs(builder, circuit) | selecting(number), state)
            # A wire that Yosys removed is free, so if the proof does read one, the chip fails it.
            seen = {
                bit: chip(circuit.wires[bit]) if bit in circuit.wires else builder.input()
                for bit in watcher.inputs
            }
            watch = builder.copy(watcher, seen, watching)
            state, watching = [*map(chip, circuit.next_state)], [*map(watch, watcher.next_state)]
            yield builder.any(map(watch, watcher.failures))

    base = builder.any(failures(proof.depth, lambda: 0))
    *earlier, last = failures(proof.depth + 1, builder.input)
    step = builder.both(builder.any(earlier) ^ 1, last)
    answer, _ = solve(builder.aiger([builder.any((base, step))]), "iprove", _SECONDS)
    return answer
