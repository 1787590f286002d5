"""One chip's mutants: first the bench, then the equivalence check, then the proof.

Each step's result is kept by the content of its inputs, so an interrupted run loses little.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

from edgelit.base.errors import ToolError
from edgelit.fpga import toolchain
from edgelit.toolchain.cache import cached, digest_files

from .claims import Assertions, assertions, can_fail
from .equivalence import Verdict, compare
from .lanes import replay
from .mutants import Mutant, Netlist, mutated
from .recording import record
from .score import Fate, Outcome, arguments
from .solver import Answer

_SOLVING = ("circuit.py", "claims.py", "equivalence.py", "solver.py")
_FINDINGS = {
    Verdict.DIFFERENT: "some inputs tell it from the chip",
    Verdict.UNDECIDED: "the solver found neither a difference nor a proof",
}


def run(chip: str, seed: int, say: Callable[[str], None]) -> list[Outcome]:
    say(f"{chip}: recording the bench")
    recordings = record(chip)
    timing = recordings[0].timing
    say(f"{chip}: seeding the faults")
    netlist = mutated(chip, timing, seed)
    say(f"{chip}: replaying {sum(each.cycles for each in recordings):,} cycles")
    caught: dict[int, str] = {}
    diverged: dict[int, set[int]] = defaultdict(set)
    for recording in recordings:
        replayed = replay(netlist, recording)
        caught = replayed.caught | caught
        for number, flip_flops in replayed.diverged.items():
            diverged[number] |= flip_flops
    left = len(netlist.mutants) - len(caught)
    say(f"{chip}: asking the solver about {left} survivors of netlist {netlist.digest}")
    judge = Judge(chip, netlist, assertions(chip, timing), arguments(chip, netlist.digest))
    return [
        Outcome(mutant, Fate.BENCH, caught[mutant.number])
        if mutant.number in caught
        else judge.survivor(mutant, diverged[mutant.number])
        for mutant in netlist.mutants
    ]


class Judge:
    """Decides on the mutants that a bench lets through."""

    def __init__(
        self, chip: str, netlist: Netlist, proof: Assertions, argued: dict[str, str]
    ) -> None:
        self._chip = chip
        self._circuit = netlist.circuit
        self._proof = proof
        self._argued = argued
        solving = digest_files(Path(__file__).parent, *_SOLVING)
        self._key = (netlist.digest, solving, toolchain.version("yosys"))

    def survivor(self, mutant: Mutant, diverged: set[int]) -> Outcome:
        number = mutant.number
        verdict = Verdict(
            self._kept(
                f"equivalence/{number}",
                sorted(diverged),
                lambda: compare(self._circuit, number, diverged).value,
            )
        )
        if verdict is Verdict.EQUIVALENT:
            return Outcome(mutant, Fate.EQUIVALENT)
        if verdict is Verdict.UNDECIDED and mutant.fault in self._argued:
            return Outcome(mutant, Fate.ARGUED, self._argued[mutant.fault])
        if self._fails_proof(0) is not Answer.NEVER:
            raise ToolError(f"with no mutant, the {self._chip}'s netlist does not pass its proof")
        if self._fails_proof(number) is Answer.RAISED:
            return Outcome(mutant, Fate.PROOF)
        return Outcome(mutant, Fate.SURVIVED, _FINDINGS[verdict])

    def _fails_proof(self, number: int) -> Answer:
        graph = self._proof.circuit
        return Answer(
            self._kept(
                f"proof/{number}",
                (graph.inputs, graph.next_state, graph.gates, graph.failures, self._proof.depth),
                lambda: can_fail(self._circuit, number, self._proof).value,
            )
        )

    def _kept(self, name: str, inputs: Iterable[object], work: Callable[[], str]) -> str:
        folder = cached(
            f"mutation/{self._chip}/{name}",
            (*self._key, *inputs),
            lambda folder: (folder / "answer").write_text(work()),
        )
        return (folder / "answer").read_text()
