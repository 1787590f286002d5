"""The analog half of each chip and the board around it, quasi-static."""

from edgelit.base.description import Description, Setting
from edgelit.base.errors import InputError
from edgelit.base.surroundings import Surroundings

from .tps60251.surroundings import TPS60251
from .tps61162d.surroundings import TPS61162D
from .tps61177a.surroundings import TPS61177A
from .tps65154.surroundings import TPS65154

__all__ = ["Description", "Setting", "Surroundings", "describe", "surroundings_of"]

_KINDS: dict[str, type[Surroundings]] = {
    kind.description.chip.name: kind for kind in (TPS65154, TPS61177A, TPS61162D, TPS60251)
}


def surroundings_of(chip_name: str) -> type[Surroundings]:
    kind = _KINDS.get(str(chip_name).strip().lower())
    if kind is None:
        raise InputError(f"unknown chip {chip_name!r}; use one of {', '.join(_KINDS)}")
    return kind


def describe(chip_name: str) -> Description:
    """What a script may name for this chip. No engine is needed."""
    return surroundings_of(chip_name).description
