"""A chip and a mutant side by side on the same inputs, with an alarm for each difference."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from .circuit import Builder, Circuit
from .mutants import free_inputs, selecting
from .solver import Answer, solve

#: After a jump the chip runs this long unwatched, which brings its pipelines into step.
_SETTLING_CYCLES = 3


class Miter:
    """The two share every flip-flop but the mutant's `own`.

    If neither an output nor the next value of a shared flip-flop ever differs, then by induction
    the sharing is right. Flip-flops that are not `kept` may hold anything in each cycle, so an
    alarm may be false, but silence is still a proof.
    """

    def __init__(
        self, circuit: Circuit, number: int, own: Collection[int], kept: Collection[int]
    ) -> None:
        self.builder = builder = Builder()
        self._circuit = circuit
        inputs = free_inputs(builder, circuit)
        every = range(len(circuit.next_state))
        self.state = [builder.flip_flop() if i in kept else builder.input() for i in every]
        # Kept as differences from the chip's, so that "equal" is one bit at 0 and is soon learnt.
        self.differences = {index: builder.flip_flop() for index in sorted(own)}
        its_state = [builder.differ(self.state[i], self.differences.get(i, 0)) for i in every]
        self._chip = chip = builder.copy(circuit, inputs | selecting(0), self.state)
        mutant = builder.copy(circuit, inputs | selecting(number), its_state)

        def differs(literal: int) -> int:
            return builder.differ(chip(literal), mutant(literal))

        alarms: dict[int | None, int] = {None: builder.any(map(differs, circuit.outputs.values()))}
        for index, literal in enumerate(circuit.next_state):
            if index in kept:
                builder.next_state[self.state[index]] = chip(literal)
            if index in own:
                builder.next_state[self.differences[index]] = differs(literal)
            else:
                alarms[index] = differs(literal)
        #: By the shared flip-flop that each watches. None stands for the chip's outputs.
        self.alarms = {watched: alarm for watched, alarm in alarms.items() if alarm}

    def lemmas(self, invariant: Circuit, about: Iterable[int]) -> list[int]:
        """All the lemmas of each core that has one about any of these flip-flops."""
        builder, bits = self.builder, {self.state[index] for index in about}
        lemmas = builder.read(invariant, self._circuit, self._chip)
        by_core = defaultdict(list)
        for (name, _), lemma in zip(invariant.outputs, lemmas, strict=True):
            by_core[name.rpartition(".")[0]].append(lemma)
        return [each for some in by_core.values() if bits & builder.cone(some) for each in some]

    def assume(self, lemmas: Iterable[int]) -> None:
        """Go back to power-up on breaking a lemma about kept flip-flops, as no real run does."""
        builder = self.builder
        free = set(self.state) - builder.next_state.keys()
        known = [each for each in lemmas if free.isdisjoint(builder.cone([each]))]
        possible = builder.all(known)
        for bit, next_value in builder.next_state.items():
            builder.next_state[bit] = builder.both(possible, next_value)
        self._count_alarms_only(possible)

    def _count_alarms_only(self, when: int) -> None:
        self.alarms = {each: self.builder.both(when, alarm) for each, alarm in self.alarms.items()}

    def let_jump(self, lemmas: Iterable[int]) -> None:
        """Let both jump together, in any cycle, to any state that `lemmas` allow.

        Nothing then lies thousands of cycles deep, so the solver cannot take "not yet" for "never".
        The runs from power-up are those with no jump, so silence is still a proof.
        """
        builder = self.builder
        jumps = builder.any((builder.input(), builder.all(lemmas) ^ 1))
        recent = [jumps]
        for _ in range(_SETTLING_CYCLES):
            recent.append(builder.delayed(recent[-1]))
        settled = builder.any(recent) ^ 1
        for bit in self.state:
            anything = builder.input()
            builder.next_state[bit] = builder.choose(jumps, anything, builder.next_state[bit])
        for bit in self.differences.values():
            builder.next_state[bit] = builder.both(settled, builder.next_state[bit])
        self._count_alarms_only(settled)

    def ask(self, commands: str, seconds: int) -> tuple[Answer, int | None]:
        """Whether an alarm can rise, and what that one watches."""
        if not self.alarms:
            return Answer.NEVER, None
        # Through flip-flops, as ABC refuses a circuit that has none.
        outputs = [*map(self.builder.delayed, self.alarms.values())]
        answer, output = solve(self.builder.aiger(outputs), commands, seconds)
        return answer, [*self.alarms][output] if answer is Answer.RAISED else None

    def is_silent(self, guesses: Iterable[int], seconds: int, *, thoroughly: bool) -> bool:
        """Whether induction shows it, helped by those of `guesses` that it shows to stay at 0."""
        alarm = self.builder.any(self.alarms.values())
        # `scorr` merges what stays equal, here with 0, and `cone` keeps only the alarm. With no
        # flip-flops (`comb`), `dprove` only has to see whether the alarm has become 0.
        rest = "dprove" if thoroughly else "comb; dprove"
        outputs = [self.builder.delayed(alarm), *dict.fromkeys(guesses)]
        commands = f"scorr -C 10000; cone -O 0; scleanup; {rest}"
        return solve(self.builder.aiger(outputs), commands, seconds)[0] is Answer.NEVER
