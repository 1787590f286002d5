"""TPS61162D: two-string backlight driver, dimmed by EasyScale or by PWM duty."""

from . import easyscale
from .schema import ChipSpec, Field, Kind, Port, Register, Roles, Target, led_ports, register_ports
from .timing import MS, US

STRINGS = 2

EN_SHUTDOWN = 2500 * US
#: However much a bench shortens EN_SHUTDOWN, the chip's own acknowledge must not reach it.
EN_SHUTDOWN_FLOOR = 600 * US
PWM_SHUTDOWN = 20 * MS
#: A level of PWM that has lasted this long, and twice the last period, counts as 0 % or 100 %.
PWM_STEADY = 1 * MS
HALF_LIMIT_TIME = 5 * MS
OVERVOLTAGE_TICKS = 7
PWM_HZ = (40_000, 100_000)
SWITCHING_HZ = (1_200_000,)

ISET_VOLTS = 1.229
ISET_GAIN = 1030
DEFAULT_R_ISET_OHMS = 63_400
MAX_CURRENT_MA = 30
UVLO_FALLING_VOLTS = 2.2
UVLO_HYSTERESIS_VOLTS = 0.1
SUPPLY_VOLTS = (2.7, 6.5)
SW_OVP_VOLTS = 26.5
IFB_OVP_VOLTS = 4.5
SHUTDOWN_CELSIUS = 160
HYSTERESIS_CELSIUS = 15

CODE = Register(
    "CODE",
    0x00,
    easyscale.FULL_CODE,
    "Brightness",
    "8.4.1",
    (Field("CODE", 0, easyscale.CODE_BITS, "Current, in 511ths of full scale"),),
    readable=False,
    port_name="code",
)

SPEC = ChipSpec(
    name="tps61162d",
    title="Two-string backlight driver with EasyScale",
    bus="easyscale",
    targets=(Target(easyscale.ADDRESS, (CODE,)),),
    inputs=(
        Port("en_i", "Level of EN, which also carries EasyScale"),
        Port("pwm", "Enable and brightness"),
        Port("vin_ok", "VIN is above UVLO; low resets the chip"),
        Port("hot", "Over-temperature"),
        Port("sw_ovp", "SW is over its voltage limit"),
        Port("ifb_ovp", "The pin is over its voltage limit; bit 0 is IFB1", STRINGS),
        Port("no_current", "The string is open or grounded", STRINGS),
        Port("grounded", "The pin is tied to ground", STRINGS),
    ),
    outputs=(
        Port("en_oe", "Pull EN low, to acknowledge"),
        Port("awake", "Out of shutdown"),
        Port("easyscale", "The detection pattern was seen, so the code sets the current"),
        Port("accepted", "For one cycle: a frame was accepted"),
        Port("boost_en", "Run the boost", kind=Kind.FEEDBACK),
        Port("half_limit", "Soft start: use the lower current limit"),
        Port("fault", "Over-voltage at SW has latched the chip off"),
        Port("live", "The strings that have not been dropped", STRINGS, Kind.FEEDBACK),
        Port("level", "Current, in 511ths of full scale with EasyScale, else in 1024ths", 11),
        *led_ports(["ifb1", "ifb2"], "easyscale", "level"),
        *register_ports((CODE,), feedback=set()),
        Port("boost_clk", "Clock of the boost, 1.2 MHz", kind=Kind.CLOCK),
    ),
    open_drain={"en_i": "en_oe"},
    roles=Roles(
        enable="en_i",
        dimming="pwm",
        hot="hot",
        running="awake",
        fault="fault",
        live="live",
        detected="easyscale",
        accepted="accepted",
    ),
)
