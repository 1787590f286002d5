"""All that the host knows of the TPS60251."""

from edgelit.chips.profile import Profile
from edgelit_rtl.spec.tps60251 import VARIANTS

from .rules import RULEBOOK
from .surroundings import TPS60251
from .wording import Wording

PROFILE = Profile(TPS60251, RULEBOOK, Wording())
FAMILY = (PROFILE, *(PROFILE.variant(chip, without=["r_is"]) for chip in VARIANTS))
