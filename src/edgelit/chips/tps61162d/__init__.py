"""All that the host knows of the TPS61162D."""

from edgelit.chips.profile import Profile
from edgelit_rtl.spec.tps61162d import VARIANTS

from .rules import RULEBOOK
from .surroundings import TPS61162D
from .wording import Wording

PROFILE = Profile(TPS61162D, RULEBOOK, Wording())
FAMILY = (PROFILE, *map(PROFILE.variant, VARIANTS))
