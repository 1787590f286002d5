"""All that the host knows of the TPS61177A."""

from edgelit.chips.profile import Profile

from .rules import RULEBOOK
from .surroundings import TPS61177A
from .wording import Wording

PROFILE = Profile(TPS61177A, RULEBOOK, Wording())
FAMILY = (PROFILE,)
