"""All that the host knows of the TPS61165."""

from edgelit.chips.profile import Profile
from edgelit_rtl.spec.tps61165 import VARIANTS

from .rules import RULEBOOK
from .surroundings import TPS61165
from .wording import Wording

PROFILE = Profile(TPS61165, RULEBOOK, Wording())
FAMILY = (PROFILE, *map(PROFILE.variant, VARIANTS))
