"""A folder for each chip, with all that the host knows of it, and the list of them."""

from edgelit.base.description import Description, Setting
from edgelit.base.errors import InputError
from edgelit.base.surroundings import Surroundings

from . import tps60251, tps61162d, tps61165, tps61177a, tps65154
from .profile import Profile

__all__ = ["Description", "Setting", "Surroundings", "describe", "surroundings_of"]

PROFILES = {
    chip.PROFILE.name: chip.PROFILE for chip in (tps65154, tps61177a, tps61162d, tps60251, tps61165)
}


def profile_of(chip_name: str) -> Profile:
    profile = PROFILES.get(str(chip_name).strip().lower())
    if profile is None:
        raise InputError(f"unknown chip {chip_name!r}; use one of {', '.join(PROFILES)}")
    return profile


def relatives_by_address(profile: Profile) -> dict[int, str]:
    """The names of the chips of the same design, by their bus address."""
    chips = [each.surroundings.description.chip for each in PROFILES.values()]
    design = profile.surroundings.description.chip.design
    return {chip.targets[0].address: chip.name for chip in chips if chip.design == design}


def surroundings_of(chip_name: str) -> type[Surroundings]:
    return profile_of(chip_name).surroundings


def describe(chip_name: str) -> Description:
    """What a script may name for this chip. No engine is needed."""
    return surroundings_of(chip_name).description
