"""Whether any inputs, from power-up, make a mutant's outputs differ from the chip's.

The chip and the mutant share every flip-flop but the few that the fault is known to disturb. The
solver shows that neither an output nor the next value of a shared flip-flop ever differs, and by
induction the sharing is then right. If a shared one does differ, the mutant gets its own.
"""

import enum
from collections import defaultdict
from collections.abc import Collection

from .circuit import Builder, Circuit
from .mutants import free_inputs, selecting
from .solver import Answer, solve

#: ABC's commands. Reachability with abstraction does most of the work.
_ENGINE = "pdr -t"
#: Induction and the rest, which sometimes see at once what that does not.
_OTHER_ENGINE = "dprove"
#: Decision diagrams, which get through a long counter but not a whole chip.
_SMALL_ENGINE = "reach -o -F 100000"
#: The CPU seconds for one question: at first, and once every quick way has failed.
_SECONDS, _LONG_SECONDS = 3, 30
_ROUNDS = 20
_LOCAL_ROUNDS = 6


class Verdict(enum.Enum):
    EQUIVALENT = "equivalent"
    DIFFERENT = "different"
    UNDECIDED = "undecided"


def compare(circuit: Circuit, number: int, disturbed: Collection[int]) -> Verdict:
    """`disturbed` are the flip-flops seen to differ. A wrong guess costs time, never soundness."""
    verdict, own = _follow(circuit, number, set(disturbed), _SECONDS)
    if verdict is not Verdict.UNDECIDED:
        return verdict
    whole = miter(circuit, number, own, range(len(circuit.next_state)))
    if (
        _holds_locally(circuit, number, own)
        or _ask(_OTHER_ENGINE, _SECONDS, *whole)[0] is Answer.NEVER
    ):
        return Verdict.EQUIVALENT
    return _follow(circuit, number, own, _LONG_SECONDS)[0]


def _follow(circuit: Circuit, number: int, own: set[int], seconds: int) -> tuple[Verdict, set[int]]:
    """Ask about the whole chip, and give the mutant its own copy of each register that differs."""
    every = set(range(len(circuit.next_state)))
    for _ in range(_ROUNDS):
        answer, culprit = _ask(_ENGINE, seconds, *miter(circuit, number, own, every))
        if answer is Answer.NEVER:
            return Verdict.EQUIVALENT, own
        if answer is Answer.UNKNOWN:
            break
        if own == every:
            return Verdict.DIFFERENT, own
        # An output may have differed only because the sharing was wrong.
        own = own | (every if culprit is None else register_of(circuit, culprit))
    return Verdict.UNDECIDED, own


def register_of(circuit: Circuit, flip_flop: int) -> set[int]:
    """The flip-flops that share a name with this one. A fault may stand between the two."""
    builder = Builder()
    state = [builder.input() for _ in circuit.next_state]
    chip = builder.copy(circuit, free_inputs(builder, circuit) | selecting(0), state)
    indices = {literal: index for index, literal in enumerate(state)}
    named = defaultdict(set)
    for (name, _), literal in circuit.wires.items():
        if not name.startswith("$") and chip(literal) & ~1 in indices:
            named[name].add(indices[chip(literal) & ~1])
    return {flip_flop}.union(*(each for each in named.values() if flip_flop in each))


def _holds_locally(circuit: Circuit, number: int, own: set[int]) -> bool:
    """Ask about the flip-flops near the fault alone, and take in more at each false alarm."""
    centre = set(own)
    for _ in range(_LOCAL_ROUNDS):
        kept = centre | circuit.feeding(centre)
        answer, culprit = _ask(_SMALL_ENGINE, _SECONDS, *miter(circuit, number, own, kept))
        if answer is not Answer.RAISED:
            return answer is Answer.NEVER
        centre = kept if culprit is None or culprit in centre else centre | {culprit}
    return False


def _ask(
    engine: str, seconds: int, aiger: bytes, watched: list[int | None]
) -> tuple[Answer, int | None]:
    if not watched:
        return Answer.NEVER, None
    answer, output = solve(aiger, engine, seconds)
    return answer, watched[output] if answer is Answer.RAISED else None


def miter(
    circuit: Circuit, number: int, own: Collection[int], kept: Collection[int]
) -> tuple[bytes, list[int | None]]:
    """A circuit whose outputs rise on a difference, and for each the flip-flop that it watches.

    None stands for the chip's outputs. The mutant has its `own` flip-flops, which are among those
    `kept`. The rest may hold anything, so an alarm may be false, but silence is still a proof.
    """
    builder = Builder()
    inputs = free_inputs(builder, circuit)
    every = range(len(circuit.next_state))
    state = [builder.flip_flop() if index in kept else builder.input() for index in every]
    # Kept as differences from the chip's, so that "equal" is one bit at 0 and is soon learnt.
    difference = {index: builder.flip_flop() for index in sorted(own)}
    its_state = [builder.differ(state[index], difference.get(index, 0)) for index in every]
    chip = builder.copy(circuit, inputs | selecting(0), state)
    mutant = builder.copy(circuit, inputs | selecting(number), its_state)

    def differs(literal: int) -> int:
        return builder.differ(chip(literal), mutant(literal))

    alarms: dict[int | None, int] = {None: builder.any(map(differs, circuit.outputs.values()))}
    for index, literal in enumerate(circuit.next_state):
        if index in kept:
            builder.next_state[state[index]] = chip(literal)
        if index in own:
            builder.next_state[difference[index]] = differs(literal)
        else:
            alarms[index] = differs(literal)
    alarms = {watched: alarm for watched, alarm in alarms.items() if alarm}
    return builder.aiger(list(alarms.values())), list(alarms)
