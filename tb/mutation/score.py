"""What became of each mutant, and the tables of that."""

import enum
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .mutants import Mutant

#: The share of each kind that must be caught, over all chips, of those not proved equivalent.
TARGETS = {"netlist": 0.995, "source": 0.97}


class Fate(enum.Enum):
    CAUGHT = "caught"
    EQUIVALENT = "proved equivalent"
    #: Some inputs tell it from the chip, but the bench has none of them.
    SURVIVED = "surviving"
    #: The solver found neither such inputs nor a proof.
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Outcome:
    chip: str
    kind: str
    mutant: Mutant
    fate: Fate
    #: The test that caught it.
    test: str = ""


def score(outcomes: Sequence[Outcome]) -> float:
    counts = Counter(outcome.fate for outcome in outcomes)
    caught = counts[Fate.CAUGHT]
    return caught / (len(outcomes) - counts[Fate.EQUIVALENT]) if caught else 0.0


def kinds_below_target(outcomes: Sequence[Outcome]) -> list[str]:
    return [kind for kind, some in _by(outcomes, "kind").items() if score(some) < TARGETS[kind]]


def report(outcomes: Sequence[Outcome]) -> str:
    """Markdown: for each kind a table, and every mutant that counts as missed."""
    return "\n\n".join(
        "\n".join(part)
        for kind, some in _by(outcomes, "kind").items()
        for part in (_table(kind, some), list(_misses(some)))
        if part
    )


def _by(outcomes: Sequence[Outcome], field: str) -> dict[str, list[Outcome]]:
    groups: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        groups.setdefault(getattr(outcome, field), []).append(outcome)
    return groups


def _table(kind: str, outcomes: Sequence[Outcome]) -> list[str]:
    titles = ["Mutants", *(fate.value.capitalize() for fate in Fate), "Score"]
    table = [[kind.capitalize(), *titles], ["---", *["---:"] * len(titles)]]
    chips = {chip.upper(): some for chip, some in _by(outcomes, "chip").items()}
    for name, some in {**chips, "All": outcomes}.items():
        counts = Counter(outcome.fate for outcome in some)
        table.append([name, str(len(some)), *(str(counts[fate]) for fate in Fate), _percent(some)])
    return [f"| {' | '.join(cells)} |" for cells in table]


def _misses(outcomes: Sequence[Outcome]) -> Iterator[str]:
    for each in outcomes:
        if each.fate in (Fate.SURVIVED, Fate.UNDECIDED):
            mutant = each.mutant
            place = f" ({mutant.source})" if mutant.source else ""
            name = f"{each.chip.upper()} {mutant.number}"
            yield f"- {name}, `{mutant.fault}`{place}: {each.fate.value}"


def _percent(outcomes: Sequence[Outcome]) -> str:
    """Rounded down, so that a miss never shows as the target."""
    return f"{int(score(outcomes) * 1000 + 1e-9) / 10:.1f} %"
