"""The lemmas of a chip's cores as one circuit, proved to hold in every reachable state."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from amaranth.back import rtlil
from amaranth.hdl import Fragment, Module, Signal, Value

from edgelit.base.errors import ToolError
from edgelit_rtl.chips import build_chip
from edgelit_rtl.spec import Timing

from .circuit import Builder, Circuit
from .lemmas import LEMMAS
from .mutants import TO_GRAPH, free_inputs, selecting, yosys
from .solver import Answer, solve

_PROOF_SECONDS = 120


class _Wires:
    """Stands for one module of a netlist. An attribute is a wire, or else a module inside it."""

    def __init__(self, path: str, signals: dict[str, Signal]) -> None:
        self._path, self._signals = path, signals

    def __getattr__(self, name: str) -> Any:
        path = f"{self._path}.{name}"
        if path in self._signals:
            return self._signals[path]
        if not any(wire.startswith(f"{path}.") for wire in self._signals):
            raise ToolError(f"a lemma reads {path}, which is not in the netlist")
        return _Wires(path, self._signals)


def invariant(chip: str, timing: Timing, circuit: Circuit) -> Circuit:
    """Its inputs are wires of `circuit`. Its outputs are 1 whenever no mutant is selected."""
    signals = wires_of(circuit)
    design = Fragment.get(build_chip(chip, timing=timing), None)
    return proved(dict(_lemmas(design, "core", signals)), signals, circuit)


def wires_of(circuit: Circuit) -> dict[str, Signal]:
    """A signal that stands for each named wire."""
    widths = Counter(name for name, _ in circuit.wires)
    return {name: Signal(width, name=name) for name, width in widths.items()}


def proved(lemmas: dict[str, Value], signals: dict[str, Signal], circuit: Circuit) -> Circuit:
    compiled = _compiled(lemmas, signals)
    _prove(compiled, circuit)
    return compiled


def _lemmas(design: Fragment, path: str, signals: dict[str, Signal]) -> Iterator[tuple[str, Value]]:
    for core in design.origins or ():
        if type(core) in LEMMAS:
            for number, lemma in enumerate(LEMMAS[type(core)](core, _Wires(path, signals)), 1):
                yield f"{path}.lemma{number}", lemma
    for inner, name, _ in design.subfragments:
        yield from _lemmas(inner, f"{path}.{name}", signals)


def _compiled(lemmas: dict[str, Value], signals: dict[str, Signal]) -> Circuit:
    m = Module()
    outputs = [Signal(name=name) for name in lemmas]
    m.d.comb += [output.eq(lemmas[output.name]) for output in outputs]
    read = {signal.name for lemma in lemmas.values() for signal in lemma._rhs_signals()}
    ports = [*(signals[name] for name in sorted(read)), *outputs]
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "lemmas.il").write_text(rtlil.convert(m, ports=ports), encoding="utf-8")
        yosys(f"read_rtlil lemmas.il; prep; {TO_GRAPH}", folder)
        return Circuit.read(folder / "graph.aag")


def _prove(lemmas: Circuit, circuit: Circuit) -> None:
    """By induction: all hold at power-up, and one cycle after any state in which all hold."""
    builder = Builder()

    def cycle(state: list[int]) -> tuple[list[int], list[int]]:
        chip = builder.copy(circuit, free_inputs(builder, circuit) | selecting(0), state)
        return builder.read(lemmas, circuit, chip), [*map(chip, circuit.next_state)]

    at_first, _ = cycle([0] * len(circuit.next_state))
    before, next_state = cycle([builder.input() for _ in circuit.next_state])
    after, _ = cycle(next_state)
    held = builder.all(before)
    alarms = [
        builder.delayed(builder.any((first ^ 1, builder.both(held, then ^ 1))))
        for first, then in zip(at_first, after, strict=True)
    ]
    answer, output = solve(builder.aiger(alarms), "pdr", _PROOF_SECONDS)
    if answer is Answer.RAISED:
        raise ToolError(f"{[*lemmas.outputs][output][0]} does not follow by induction")
    if answer is Answer.UNKNOWN:
        raise ToolError(f"the lemmas were not proved in {_PROOF_SECONDS} s")
