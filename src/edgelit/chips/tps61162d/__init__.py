"""All that the host knows of the TPS61162D."""

from edgelit.chips.profile import Profile

from .rules import RULEBOOK
from .surroundings import TPS61162D
from .wording import Wording

PROFILE = Profile(TPS61162D, RULEBOOK, Wording())
