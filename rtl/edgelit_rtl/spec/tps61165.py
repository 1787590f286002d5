"""TPS61165: boost driver for one string, with enable, PWM and EasyScale on one pin (SLVS790E)."""

from . import easyscale
from .schema import ChipSpec, Field, Kind, Port, Register, Roles, Target, led_ports, register_ports
from .timing import MS, US

FRAME = easyscale.FRAME_16

CTRL_SHUTDOWN = 2500 * US
#: A level of CTRL that has lasted this long, and twice the last period, counts as 0 % or 100 %.
PWM_STEADY = 1 * MS
SOFT_START_STEPS = 32
SOFT_START_STEP = 213 * US
HALF_LIMIT_TIME = 5 * MS
#: Cycles of the switching clock for which an open LED must last.
OPEN_LED_CYCLES = 8
PWM_HZ = (5_000, 100_000)
#: The ends of the parameter `switching_hz`: the TPS61165's own, and the TPS61160's and TPS61161's.
SWITCHING_HZ = (1_200_000, 600_000)

#: Table 3: the voltage at FB for each code. The current is that over R_SET.
FB_MILLIVOLTS = (0, *range(5, 39, 3), *range(44, 105, 6), *range(116, 201, 12))
DEFAULT_R_SET_OHMS = 10
UVLO_FALLING_VOLTS = 2.2
UVLO_HYSTERESIS_VOLTS = 0.07
SUPPLY_VOLTS = (3.0, 18.0)
SW_OVP_VOLTS = 38.0
SHUTDOWN_CELSIUS = 160
HYSTERESIS_CELSIUS = 15

CODE = Register(
    "CODE",
    0x00,
    FRAME.full_code,
    "Brightness",
    "9.2.1.2.3",
    (Field("CODE", 0, FRAME.code_bits, "Voltage at FB", FB_MILLIVOLTS, "mV"),),
    readable=False,
    port_name="code",
)

SPEC = ChipSpec(
    name="tps61165",
    title="Boost driver for one string, with 16-bit EasyScale",
    bus="easyscale",
    targets=(Target(FRAME.address, (CODE,)),),
    inputs=(
        Port("ctrl_i", "Level of CTRL: enable, PWM and EasyScale"),
        Port("vin_ok", "VIN is above UVLO; low resets the chip"),
        Port("hot", "Over-temperature"),
        Port("sw_ovp", "SW is over its voltage limit"),
        Port("fb_low", "FB is under half of its regulation voltage"),
    ),
    outputs=(
        Port("ctrl_oe", "Pull CTRL low, to acknowledge"),
        Port("awake", "Out of shutdown"),
        Port("easyscale", "The detection pattern was seen, so the code sets the current"),
        Port("accepted", "For one cycle: a frame was accepted"),
        Port("boost_en", "Run the boost", kind=Kind.FEEDBACK),
        Port("half_limit", "Soft start: use the lower current limit"),
        Port("fault", "An open LED has latched the chip off"),
        Port("level", "FB's reference, in mV with EasyScale, else in 1024ths of 200 mV", 11),
        Port("ramp", "Soft start: FB is regulated to this many 32nds of the reference", 6),
        *led_ports(["led"], "easyscale", "level", "ramp"),
        *register_ports((CODE,), feedback=set()),
        Port("boost_clk", "Clock of the boost", kind=Kind.CLOCK),
    ),
    open_drain={"ctrl_i": "ctrl_oe"},
    parameters={"switching_hz": SWITCHING_HZ[0]},
    roles=Roles(
        enable="ctrl_i",
        dimming="ctrl_i",
        hot="hot",
        running="awake",
        fault="fault",
        detected="easyscale",
        accepted="accepted",
    ),
    frame=FRAME,
)
