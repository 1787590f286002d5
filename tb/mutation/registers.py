"""How a netlist's flip-flops form registers, and which of them read which."""

import re
from collections import defaultdict
from collections.abc import Iterable, Set

from .circuit import Builder, Circuit
from .mutants import free_inputs, selecting

#: The bits of a register this narrow are *flags*: they are taken for control, not for data.
_FLAG_BITS = 3


class Registers:
    """Flip-flops are given by their indices. All of this only steers the search for a proof."""

    def __init__(self, circuit: Circuit) -> None:
        builder = Builder()
        state = [builder.input() for _ in circuit.next_state]
        # With no mutant selected, no fault stands between a flip-flop and its name.
        chip = builder.copy(circuit, free_inputs(builder, circuit) | selecting(0), state)
        indices = {literal: index for index, literal in enumerate(state)}
        self._named: dict[str, set[int]] = defaultdict(set)
        for (name, _), literal in circuit.wires.items():
            if "$" not in name and chip(literal) & ~1 in indices:
                # The words of a memory are one register.
                self._named[re.sub(r"\[\d+\]$", "", name)].add(indices[chip(literal) & ~1])
        self._feeding = [
            {indices[node] for node in builder.cone([chip(literal)]) if node in indices}
            for literal in circuit.next_state
        ]
        self.every = frozenset(indices.values())
        narrow = {index for index in self.every if len(self.of(index)) <= _FLAG_BITS}
        # A wire that has some flags in it, such as the sequencer's stages, has only flags.
        self.flags = narrow.union(*(bits for bits in self._named.values() if bits & narrow))

    def of(self, flip_flop: int) -> frozenset[int]:
        """The register that has this bit: the narrowest wire, as a wider one may join several."""
        wires = [bits for bits in self._named.values() if flip_flop in bits]
        narrowest = min(wires or [{flip_flop}], key=len)
        return frozenset(narrowest)

    def whole(self, flip_flops: Iterable[int]) -> set[int]:
        return {bit for index in flip_flops for bit in self.of(index)}

    def feeding(self, flip_flops: Iterable[int]) -> set[int]:
        """The flip-flops that these read, through gates alone."""
        return {source for index in flip_flops for source in self._feeding[index]}

    def reading(self, flip_flops: Set[int]) -> set[int]:
        return {index for index in self.every if not self._feeding[index].isdisjoint(flip_flops)}
