"""All that the host knows of one chip, in one object."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

from edgelit.base.surroundings import Surroundings
from edgelit.checks.rulebook import Rulebook
from edgelit.explain.phrases import Phrases
from edgelit_rtl.spec import ChipSpec


@dataclass(frozen=True)
class Profile:
    surroundings: type[Surroundings]
    rulebook: Rulebook
    phrases: Phrases

    @property
    def chip(self) -> ChipSpec:
        return self.surroundings.description.chip

    def variant(self, chip: ChipSpec, *, without: Collection[str] = ()) -> Self:
        """That of a `ChipSpec.variant` of this chip, which lacks the settings `without`."""
        changes = {"description": self.surroundings.description.of_variant(chip, without)}
        return replace(self, surroundings=type(chip.name.upper(), (self.surroundings,), changes))
