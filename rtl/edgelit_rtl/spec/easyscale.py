"""The TPS61162D's one-wire protocol (table 7.6 and section 8.5.1), in nanoseconds."""

from .timing import MS, US

ADDRESS = 0x8F
FRAME_BITS = 24
ADDRESS_LSB = 16
RFA_BIT = 10
CODE_BITS = 9
FULL_CODE = (1 << CODE_BITS) - 1

T_ES_DELAY = 100 * US
T_ES_DET = 260 * US
T_ES_WIN = 1 * MS
T_START = 2 * US
T_EOS_MIN = 2 * US
T_SHORT_MIN = 2 * US
T_SHORT_MAX = 180 * US
#: The longest long phase, and the longest end of stream.
T_LONG_MAX = 360 * US
T_VAL_ACKN = 2 * US
T_ACKN_MAX = 512 * US

#: Our choices: 1.7 kbit/s needs phases of 392 µs, and the acknowledge must end by 512 µs.
PHASE_LIMIT = 410 * US
ACKNOWLEDGE = 506 * US
