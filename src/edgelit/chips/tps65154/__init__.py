"""All that the host knows of the TPS65154."""

from edgelit.chips.profile import Profile

from .rules import RULEBOOK
from .surroundings import TPS65154
from .wording import Wording

PROFILE = Profile(TPS65154, RULEBOOK, Wording())
FAMILY = (PROFILE,)
