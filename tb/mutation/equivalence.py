"""Whether any inputs, from power-up, make a mutant's outputs differ from the chip's.

No one way of asking decides every mutant, so several are tried in turn. Each can only fail to find
a proof: a poor guess costs time, never soundness.
"""

import enum
from collections.abc import Collection, Iterator
from itertools import combinations

from .circuit import Circuit
from .miter import Miter
from .registers import Registers
from .solver import Answer

#: ABC's commands. Reachability with abstraction does most of the work.
_ENGINE = "pdr -t"
#: Decision diagrams, which get through a long counter but not a whole chip.
_SMALL_ENGINE = "reach -F 100000 -B 2000000"
#: The CPU seconds for one question: at first, and once every quick way has failed.
_SECONDS, _LONG_SECONDS = 4, 30
#: For induction, which is slow to start.
_INDUCTION_SECONDS = 45
#: How far a local question grows: by layers of flags, and then by wider registers.
_LAYERS_OF_FLAGS, _WIDER_REGISTERS = 2, 5


class Verdict(enum.Enum):
    EQUIVALENT = "equivalent"
    DIFFERENT = "different"
    UNDECIDED = "undecided"


class Comparison:
    """`invariant` has been proved of `circuit`. `disturbed` are the flip-flops seen to differ."""

    def __init__(
        self, circuit: Circuit, invariant: Circuit, number: int, disturbed: Collection[int]
    ) -> None:
        self._circuit, self._invariant, self._number = circuit, invariant, number
        self._registers = Registers(circuit)
        self._own = set(disturbed)
        #: Those too that differ from some state which the chip may never reach.
        self._suspects = set(disturbed)

    def verdict(self) -> Verdict:
        for seconds in (_SECONDS, _LONG_SECONDS):
            if (verdict := self.from_power_up(seconds)) is not Verdict.UNDECIDED:
                return verdict
            if (
                self.holds_locally(seconds)
                or self.holds_from_anywhere(seconds)
                or self.holds_by_induction(_INDUCTION_SECONDS, thoroughly=seconds == _LONG_SECONDS)
            ):
                return Verdict.EQUIVALENT
        return Verdict.UNDECIDED

    def _miter(self, own: Collection[int], kept: Collection[int] | None = None) -> Miter:
        return Miter(self._circuit, self._number, own, kept or self._registers.every)

    def from_power_up(self, seconds: int) -> Verdict:
        """Ask about the whole chip. The mutant gets its own copy of each register that differs."""
        every = self._registers.every
        while True:
            answer, culprit = self._miter(self._own).ask(_ENGINE, seconds)
            if answer is not Answer.RAISED:
                return Verdict.EQUIVALENT if answer is Answer.NEVER else Verdict.UNDECIDED
            if self._own == every:
                return Verdict.DIFFERENT
            # An output may have differed only because the sharing was wrong.
            self._own |= every if culprit is None else self._registers.of(culprit)

    def holds_locally(self, seconds: int) -> bool:
        """For a counter that takes another way to the same end.

        Only the flip-flops near the fault are kept, and more of them after each false alarm.
        """
        registers = self._registers
        kept = registers.whole(self._own)
        answer = self._ask_locally(kept, seconds)
        for _ in range(_LAYERS_OF_FLAGS):
            flags = registers.feeding(kept) & registers.flags - kept
            if answer is Answer.RAISED and flags:
                kept |= flags
                answer = self._ask_locally(kept, seconds)
        wider = {registers.of(index) for index in registers.feeding(kept) - kept - registers.flags}
        for register in sorted(wider, key=lambda bits: (len(bits), min(bits)))[:_WIDER_REGISTERS]:
            if answer is Answer.RAISED:
                kept |= register
                answer = self._ask_locally(kept, seconds)
        return answer is Answer.NEVER

    def _ask_locally(self, kept: set[int], seconds: int) -> Answer:
        """Adds to `kept` each register that gives an alarm, since its own value may bar that."""
        while kept:
            miter = self._miter(self._own, kept)
            miter.assume(miter.lemmas(self._invariant, kept))
            answer, culprit = miter.ask(_SMALL_ENGINE, seconds)
            if culprit is None or culprit in kept:
                return answer
            kept |= self._registers.of(culprit)
        return Answer.UNKNOWN

    def holds_from_anywhere(self, seconds: int) -> bool:
        """For a difference that takes long to arise, and then has no effect."""
        self._suspects |= self._own
        while True:
            miter = self._miter(self._suspects)
            miter.let_jump(self._lemmas_near(miter))
            answer, culprit = miter.ask(_ENGINE, seconds)
            if culprit is None:
                return answer is Answer.NEVER
            self._suspects |= self._registers.of(culprit)

    def holds_by_induction(self, seconds: int, *, thoroughly: bool) -> bool:
        """For registers that differ only while nothing depends on them."""
        miter = self._miter(self._suspects)
        return miter.is_silent(self._guesses(miter), seconds, thoroughly=thoroughly)

    def _lemmas_near(self, miter: Miter) -> list[int]:
        """Those about the rest of the chip would only slow the solver down."""
        registers = self._registers
        watched = {index for index in miter.alarms if index is not None}
        near = registers.reading(miter.differences.keys()) | {*miter.differences, *watched}
        for _ in range(2):
            near |= registers.feeding(near)
        return miter.lemmas(self._invariant, near)

    def _guesses(self, miter: Miter) -> Iterator[int]:
        """Things that may never happen: a lemma fails, or a register differs while a flag is at
        some level, or while two flags near it are."""
        builder, registers = miter.builder, self._registers

        def levels(flags: set[int]) -> list[int]:
            return [miter.state[index] ^ inverse for index in sorted(flags) for inverse in (0, 1)]

        yield from (lemma ^ 1 for lemma in self._lemmas_near(miter))
        for register in sorted({registers.of(index) for index in miter.differences}, key=min):
            bits = [miter.differences.get(index, 0) for index in sorted(register)]
            near = registers.feeding(register | registers.reading(register)) & registers.flags
            pairs = map(builder.all, combinations(levels(near), 2))
            for guard in (*levels(registers.flags), *pairs):
                for differs in bits if register <= registers.flags else [builder.any(bits)]:
                    yield builder.both(guard, differs)
