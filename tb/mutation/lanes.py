"""Runs a recorded simulation on all the mutants of a netlist."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path

from edgelit.base.errors import ToolError
from edgelit.toolchain.cache import cached
from edgelit.toolchain.tools import Tool, find_tool

from .circuit import Bit, Circuit
from .mutants import Netlist, selecting
from .recording import Recording

_SOURCE = Path(__file__).with_suffix(".cpp")


@dataclass(frozen=True)
class Replayed:
    #: For each mutant that the scoreboard would fail, the first test in which it would.
    caught: dict[int, str]
    #: For each of the others, the flip-flops that were ever not as in the chip as designed.
    diverged: dict[int, set[int]]


def replay(netlist: Netlist, recording: Recording) -> Replayed:
    program = _program()

    def run(folder: Path) -> None:
        task = folder / "task.txt"
        task.write_text("\n".join(_task(netlist.circuit, recording)))
        (folder / "result.txt").write_text(program.run(task))
        task.unlink()

    inputs = (netlist.digest, recording, _SOURCE.read_bytes(), Path(__file__).read_bytes())
    folder = cached(f"mutation/{recording.chip}/replay", inputs, run)
    result = Replayed({}, defaultdict(set))
    for line in (folder / "result.txt").read_text().splitlines():
        kind, *numbers = line.split()
        lane, detail = int(numbers[0]), int(numbers[1])
        if kind == "diverged":
            result.diverged[lane].add(detail)
        elif lane:
            result.caught[lane] = recording.test_at(detail)
        else:
            port, _ = _compared(netlist.circuit, recording)[int(numbers[2])]
            raise ToolError(
                f"with no mutant, the {recording.chip}'s netlist differs from the model: "
                f"{port} in cycle {detail}, in {recording.test_at(detail)}"
            )
    return result


def _compared(circuit: Circuit, recording: Recording) -> list[Bit]:
    return [bit for bit in circuit.outputs if bit[0] in recording.compared]


def _task(circuit: Circuit, recording: Recording) -> Iterator[str]:
    outputs = _compared(circuit, recording)
    sizes = (len(circuit.inputs), len(circuit.next_state), len(circuit.gates), len(outputs))
    first_output = 1 + sum(sizes[:3]) + len(circuit.next_state)
    nodes = {bit: node for node, bit in enumerate(circuit.inputs, 1)}
    nodes |= {bit: node for node, bit in enumerate(outputs, first_output)}
    buffers = (*circuit.next_state, *(circuit.outputs[bit] for bit in outputs))

    yield " ".join(map(str, sizes))
    yield from (f"{left} {right}" for left, right in circuit.gates)
    yield from (f"{literal} {literal}" for literal in buffers)
    yield from (str(nodes[bit]) for bit in selecting(0))
    yield str(recording.cycles)
    levels: dict[str, int] = defaultdict(int)
    for cycle, port, value in sorted([*recording.driven, *recording.expected], key=itemgetter(0)):
        moved, levels[port] = levels[port] ^ value, value
        for place in range(moved.bit_length()):
            if moved >> place & 1:
                yield f"{cycle} {nodes[port, place]} {value >> place & 1}"


def _program() -> Tool:
    compiler = find_tool("g++")
    flags = ("-std=c++17", "-O2", "-march=native", "-Wno-psabi")
    folder = cached(
        "mutation/program",
        (_SOURCE.read_bytes(), flags, compiler.version()),
        lambda folder: compiler.run(*flags, _SOURCE, "-o", folder / "replay"),
    )
    return Tool("replay", folder / "replay")
