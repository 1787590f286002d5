"""And-inverter graphs, as in the AIGER format: reading, combining and writing them.

A literal is twice a node's number, plus 1 for its inverse; 0 is false. Flip-flops start at 0.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import Self

#: A wire's name, and a place in it.
Bit = tuple[str, int]


@dataclass(frozen=True)
class Circuit:
    """Nodes are numbered from 1: inputs, flip-flops, then gates, each after what it reads."""

    inputs: Sequence[Bit]
    #: What each flip-flop takes at the clock's edge.
    next_state: Sequence[int]
    gates: Sequence[tuple[int, int]]
    outputs: Mapping[Bit, int]
    wires: Mapping[Bit, int] = field(default_factory=dict)

    @classmethod
    def read(cls, graph: Path) -> Self:
        """What Yosys wrote with `write_aiger -ascii -zinit -vmap`; the map ends in .map."""
        lines = iter(graph.read_text(encoding="utf-8").splitlines())
        _, inputs, flip_flops, outputs, gates = map(int, next(lines).split()[1:6])
        rows = [
            [[*map(int, next(lines).split())] for _ in range(count)]
            for count in (inputs, flip_flops, outputs, gates)
        ]
        names: dict[str, list[tuple[int, Bit]]] = {}
        for line in graph.with_suffix(".map").read_text(encoding="utf-8").splitlines():
            if found := re.fullmatch(r"(input|output|wire) (\d+) (\d+) (.*)", line):
                kind, number, place, name = found.groups()
                # Amaranth numbers a module that has the name of a signal beside it.
                name = re.sub(r"(?<=\w)\$\d+(?=\.\w+$)", "", name)
                names.setdefault(kind, []).append((int(number), (name, int(place))))
        input_names = dict(names["input"])
        return cls(
            inputs=[input_names[index] for index in range(inputs)],
            next_state=[row[1] for row in rows[1]],
            gates=[(left, right) for _, left, right in rows[3]],
            outputs={bit: rows[2][index][0] for index, bit in names.get("output", [])},
            wires={bit: literal for literal, bit in names.get("wire", [])},
        )


class Builder:
    """A new graph, in which equal gates are one gate and constants are worked out."""

    def __init__(self) -> None:
        self._nodes = 1
        self._inputs: list[int] = []
        self._gates: dict[tuple[int, int], int] = {}
        self._operands: dict[int, tuple[int, int]] = {}
        #: For each flip-flop's literal, what it takes at the clock's edge.
        self.next_state: dict[int, int] = {}

    def input(self) -> int:
        self._inputs.append(self._node())
        return self._inputs[-1]

    def flip_flop(self) -> int:
        literal = self._node()
        self.next_state[literal] = 0
        return literal

    def delayed(self, literal: int) -> int:
        """`literal`, a cycle later."""
        flip_flop = self.flip_flop()
        self.next_state[flip_flop] = literal
        return flip_flop

    def both(self, a: int, b: int) -> int:
        a, b = min(a, b), max(a, b)
        if a == 0 or a ^ b == 1:
            return 0
        if a in (1, b):
            return b
        if (a, b) not in self._gates:
            self._gates[a, b] = gate = self._node()
            self._operands[gate] = a, b
        return self._gates[a, b]

    def all(self, literals: Iterable[int]) -> int:
        return reduce(self.both, literals, 1)

    def any(self, literals: Iterable[int]) -> int:
        return self.all(literal ^ 1 for literal in literals) ^ 1

    def choose(self, condition: int, if_true: int, if_false: int) -> int:
        return self.any((self.both(condition, if_true), self.both(condition ^ 1, if_false)))

    def differ(self, a: int, b: int) -> int:
        return self.any((self.both(a, b ^ 1), self.both(a ^ 1, b)))

    def copy(
        self, circuit: Circuit, inputs: Mapping[Bit, int], state: Sequence[int]
    ) -> Callable[[int], int]:
        """Add the gates of `circuit`, reading these literals. Gives our literal for each of its."""
        nodes = [0, *(inputs[bit] for bit in circuit.inputs), *state]

        def ours(literal: int) -> int:
            return nodes[literal >> 1] ^ literal & 1

        for left, right in circuit.gates:
            nodes.append(self.both(ours(left), ours(right)))
        return ours

    def read(self, observer: Circuit, circuit: Circuit, ours: Callable[[int], int]) -> list[int]:
        """The outputs of `observer`, whose inputs are wires in a copy of `circuit`."""
        copy = self.copy(observer, {bit: ours(circuit.wires[bit]) for bit in observer.inputs}, ())
        return [*map(copy, observer.outputs.values())]

    def cone(self, literals: Iterable[int], *, ever: bool = False) -> set[int]:
        """The nodes that these depend on in the same cycle, or `ever`."""
        used, pending = set(), list(literals)
        while pending:
            if (node := pending.pop() & ~1) not in used:
                used.add(node)
                pending += self._operands.get(node, ())
                if ever and node in self.next_state:
                    pending.append(self.next_state[node])
        return used

    def aiger(self, outputs: Sequence[int]) -> bytes:
        """A binary AIGER file of all the inputs, and of the rest that `outputs` depend on."""
        operands, used = self._operands, self.cone(outputs, ever=True)
        flip_flops = [literal for literal in self.next_state if literal in used]
        gates = [literal for literal in operands if literal in used]
        numbers = {old: 2 * new for new, old in enumerate([0, *self._inputs, *flip_flops, *gates])}

        def renumbered(literal: int) -> int:
            return numbers[literal & ~1] | literal & 1

        counts = (len(numbers) - 1, len(self._inputs), len(flip_flops), len(outputs), len(gates))
        lines = [*(self.next_state[literal] for literal in flip_flops), *outputs]
        text = f"aig {' '.join(map(str, counts))}\n" + "".join(f"{renumbered(x)}\n" for x in lines)
        data = bytearray(text, "ascii")
        for gate in gates:
            low, high = sorted(map(renumbered, operands[gate]))
            for step in (numbers[gate] - high, high - low):
                while step >= 0x80:
                    data.append(step & 0x7F | 0x80)
                    step >>= 7
                data.append(step)
        return bytes(data)

    def _node(self) -> int:
        self._nodes += 1
        return 2 * (self._nodes - 1)
