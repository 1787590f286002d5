"""What became of each mutant, and the table of that."""

import enum
import tomllib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from .mutants import Mutant

#: The share of the mutants that are not equivalent which must be caught.
TARGET = 0.98
ARGUMENTS = Path(__file__).with_name("argued.toml")


class Fate(enum.Enum):
    BENCH = "caught by a bench"
    PROOF = "caught by a proof"
    EQUIVALENT = "proved equivalent"
    ARGUED = "argued equivalent"
    SURVIVED = "surviving"


@dataclass(frozen=True)
class Outcome:
    mutant: Mutant
    fate: Fate
    #: The test that caught it, the argument, or what the solver found.
    detail: str = ""


def arguments(chip: str, netlist_digest: str, path: Path = ARGUMENTS) -> dict[str, str]:
    """The reason for each fault argued to be equivalent. They lapse when the netlist changes."""
    listed = tomllib.loads(path.read_text(encoding="utf-8")).get(chip, {})
    return listed.get("faults", {}) if listed.get("netlist") == netlist_digest else {}


def score(outcomes: Sequence[Outcome], *, trusting_arguments: bool) -> float:
    counts = Counter(outcome.fate for outcome in outcomes)
    caught = counts[Fate.BENCH] + counts[Fate.PROOF]
    missed = counts[Fate.SURVIVED] + (0 if trusting_arguments else counts[Fate.ARGUED])
    return caught / (caught + missed) if caught else 0.0


def meets_target(results: Mapping[str, Sequence[Outcome]]) -> bool:
    return all(score(each, trusting_arguments=True) >= TARGET for each in results.values())


def report(results: Mapping[str, Sequence[Outcome]]) -> str:
    """Markdown: the table, and then every mutant that was neither caught nor proved equivalent."""
    rows = {chip.upper(): outcomes for chip, outcomes in results.items()}
    everything = [outcome for outcomes in results.values() for outcome in outcomes]
    titles = ["Chip", "Mutants", *(fate.value.capitalize() for fate in Fate)]
    table = [[*titles, "Score", "Without the arguments"], ["---", *["---:"] * (len(titles) + 1)]]
    for name, outcomes in {**rows, "All": everything}.items():
        counts = Counter(outcome.fate for outcome in outcomes)
        scores = [_percent(score(outcomes, trusting_arguments=trust)) for trust in (True, False)]
        table.append([name, str(len(outcomes)), *(str(counts[fate]) for fate in Fate), *scores])
    lines = [f"| {' | '.join(cells)} |" for cells in table]
    for fate in (Fate.ARGUED, Fate.SURVIVED):
        listed = [
            f"- {name} {each.mutant.number}, `{each.mutant.fault}`"
            f"{f' ({each.mutant.source})' * bool(each.mutant.source)}: {each.detail}"
            for name, outcomes in rows.items()
            for each in outcomes
            if each.fate is fate
        ]
        if listed:
            lines += ["", f"{fate.value.capitalize()}:", "", *listed]
    return "\n".join(lines)


def _percent(share: float) -> str:
    """Rounded down, so that a miss never shows as the target."""
    return f"{int(share * 1000 + 1e-9) / 10:.1f} %"
