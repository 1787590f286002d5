"""TPS61177A: six-string backlight driver with direct, analog and mixed dimming."""

from .schema import (
    I2C_INPUTS,
    SDA_OE,
    ChipSpec,
    Kind,
    Port,
    Roles,
    Target,
    control_register,
    led_ports,
    register_ports,
    setting,
    steps,
)
from .timing import MS, US

ADDRESS = 0x2C
STRINGS = 6

DIRECT, MIXED, ANALOG = range(3)

DETECTION_TIME = 4 * MS
OVERCURRENT_TIME = 2 * MS
DECODER_DELAY = 400 * US
DEGLITCH = 125
SHORTEST_PULSE = 400
#: The decoder loses one bit of resolution above each of these input frequencies.
COARSER_ABOVE_HZ = (5_000, 10_000)
PWM_HZ = (100, 25_000)
MIN_DUTY = 0.01

LOGIC_MIN_VOLTS = 2.25
UVLO_HYSTERESIS_VOLTS = 0.2
SUPPLY_VOLTS = (2.5, 24.0)
OVP_VOLTS = 39.5
SHUTDOWN_CELSIUS = 150
HYSTERESIS_CELSIUS = 15
RATED_SAVES = 1000

SWITCHING_HZ = (450_000, 600_000, 800_000, 1_200_000)

_UVLO = (2.25, 2.55, 3.0, 3.5, 4.0, 4.0, 4.0, 4.0)
_SWITCHING = tuple(hz // 1000 for hz in SWITCHING_HZ)

SETTINGS = (
    setting("MODE", 0xA0, 0x01, "Dimming method", "7.6.1", ("direct", "mixed", "analog", None)),
    setting("CS", 0xA1, 0x05, "Full-scale current", "7.6.2", steps(15, 1, 16), "mA"),
    setting("UVLO", 0xA2, 0x03, "Supply needed for light", "7.6.3", _UVLO, "V"),
    setting("FREQ", 0xA3, 0x01, "Switching frequency", "7.6.4", _SWITCHING, "kHz"),
    setting("SR", 0xA4, 0x00, "Slew rate of the switch", "7.6.5", (4.6, 3.5, 2.5, 1.3), "V/ns"),
    setting("ILIM", 0xA5, 0x00, "Shutdown on lasting over-current", "7.6.6", ("off", "on")),
)
CONTROL = control_register("7.6.7")

SPEC = ChipSpec(
    name="tps61177a",
    title="Six-string backlight driver with mixed dimming",
    bus="i2c",
    targets=(Target(ADDRESS, (*SETTINGS, CONTROL)),),
    inputs=(
        *I2C_INPUTS,
        Port("en", "ENB; low resets all but the EEPROM"),
        Port("pwm", "PWMB, the brightness"),
        Port("vin_ok", "VINB is above 2.25 V; low resets all but the EEPROM"),
        Port("vin_up", "VINB is above the threshold that UVLO selects"),
        Port("hot", "Over-temperature"),
        Port("ovp", "VLED is at its limit"),
        Port("overcurrent", "The switch is in current limit"),
        Port("no_current", "The string is open or grounded; bit 0 is CS1", STRINGS),
        Port("grounded", "The pin is tied to ground", STRINGS),
    ),
    outputs=(
        SDA_OE,
        Port("scl_oe", "Pull SCL low"),
        Port("ready", "RAM is loaded and I2C answers"),
        Port("boost_en", "Run the boost", kind=Kind.FEEDBACK),
        Port("switching", "The boost runs and is below its limit"),
        Port("fault", "Over-current has latched the chip off"),
        Port("live", "The strings that have not been dropped", STRINGS, Kind.FEEDBACK),
        Port("level", "Current of a sink that is on, in 1024ths of CS", 11),
        *led_ports([f"cs{number + 1}" for number in range(STRINGS)], "cs_code", "level"),
        Port("saving", "A save is under way"),
        Port("saved", "For one cycle: the save is complete", kind=Kind.FEEDBACK),
        *register_ports((*SETTINGS, CONTROL), feedback={"UVLO"}),
        Port("boost_clk", "Clock of the boost, at FREQ", kind=Kind.CLOCK),
    ),
    open_drain={"sda_i": "sda_oe", "scl_i": "scl_oe"},
    roles=Roles(
        enable="en",
        dimming="pwm",
        pulled_up=("scl_i", "sda_i"),
        above_lockout="vin_up",
        hot="hot",
        at_limit="ovp",
        overcurrent="overcurrent",
        fault="fault",
        live="live",
        saves={"saving": "saved"},
    ),
)
