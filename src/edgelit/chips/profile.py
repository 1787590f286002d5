"""All that the host knows of one chip, in one object."""

from dataclasses import dataclass, replace
from typing import Self

from edgelit.base.surroundings import Surroundings
from edgelit.checks.rulebook import Rulebook
from edgelit.explain.phrases import Phrases


@dataclass(frozen=True)
class Profile:
    surroundings: type[Surroundings]
    rulebook: Rulebook
    phrases: Phrases

    @property
    def name(self) -> str:
        return self.surroundings.description.chip.name

    def variant(self, name: str) -> Self:
        """The same chip under another name."""
        parent = self.surroundings.description
        chip = replace(parent.chip, name=name, parent=parent.chip.design)
        changes = {"description": replace(parent, chip=chip)}
        return replace(self, surroundings=type(name.upper(), (self.surroundings,), changes))
