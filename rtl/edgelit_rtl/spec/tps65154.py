"""TPS65154: LCD bias supply with a six-string backlight driver (data manual SLVSBG2A)."""

from .schema import (
    I2C_INPUTS,
    SDA_OE,
    ChipSpec,
    Field,
    Kind,
    Port,
    Register,
    Roles,
    Target,
    control_register,
    figures,
    led_ports,
    register_ports,
    setting,
    steps,
)
from .timing import MS

CONFIG_ADDRESS = 0x74
VCOM_ADDRESS = 0x28

STRINGS = 6
#: The order of the bits of `rail_low`, `rail_short` and `fault`.
RAILS = ("vcc", "avdd", "vgl", "vgh")

#: What one count of a delay or soft-start register is worth, and one of RESET.
DELAY_STEP = 5 * MS
RESET_STEP = 1 * MS
UNDERVOLTAGE_TIME = 50 * MS
GROUNDED_TIME = 4 * MS

UNDERVOLTAGE_FRACTION = 0.7
SHORT_FRACTION = 0.3
SAVE_MIN_VOLTS = 2.5
SUPPLY_VOLTS = (2.0, 5.5)
#: The charge pump reaches about this far short of -AVDD.
VGL_DROP_VOLTS = 1.0
SHUTDOWN_CELSIUS = 150
HYSTERESIS_CELSIUS = 15
PWM_HZ = (100, 25_000)

SWITCHING_HZ = (400_000, 600_000, 800_000, 1_000_000)
DIMMING_HZ = tuple(range(15_000, 23_000, 1_000))

_SWITCHING = tuple(hz // 1000 for hz in SWITCHING_HZ)
_DIMMING = tuple(hz // 1000 for hz in DIMMING_HZ)
_LONG_DELAY = steps(0, DELAY_STEP // MS, 16)
_DELAY = _LONG_DELAY[:8]
_RESET = steps(0, RESET_STEP // MS, 16)
_SOFT_START = (0.256, *_DELAY[1:])
_VDET: tuple[float | str, ...] = ("UVLO", *steps(2.0, 0.1, 11), 3.0, 3.0, 3.0, 3.0)
_OF_AVDD = "/8 × AVDD"

CONFIG = Register(
    "CONFIG",
    0x00,
    0x02,
    "Modes",
    "5.6.1.1",
    (
        Field("RMODE", 0, 1, "Threshold at which RST falls", ("UVLO", "VDET")),
        Field("DMODE", 1, 1, "Dimming method", ("direct", "phase shift")),
        Field("WPEN", 2, 1, "Write protect", ("WP ignored", "WP obeyed")),
        Field("KMODE", 3, 1, "Discharge of AVDD", ("discharged", "not discharged")),
        Field("RESERVED", 4, 3, "Write 0", reserved=True),
        Field("ADIS", 7, 1, "Disable AVDD, VGL and VGH", ("rails on", "rails off"), volatile=True),
    ),
    stored=True,
)

#: The registers at 00h to 15h, which a save copies to the EEPROM.
SETTINGS = (
    CONFIG,
    setting("VCC", 0x01, 0x03, "Logic supply", "5.6.1.2", (1.0, 1.2, 1.89, 2.5), "V"),
    setting("DLY1", 0x02, 0x02, "Delay from VIN to VCC", "5.6.1.3", _LONG_DELAY, "ms"),
    setting("AVDD", 0x03, 0x0F, "Source-driver supply", "5.6.1.4", steps(6.5, 0.1, 32), "V"),
    setting("FSW1", 0x04, 0x01, "Switching frequency of AVDD", "5.6.1.5", _SWITCHING, "kHz"),
    setting("SS2", 0x05, 0x04, "Soft start of AVDD", "5.6.1.6", (0.5, *_LONG_DELAY[1:]), "ms"),
    setting("DLY2", 0x06, 0x02, "Delay from RST to AVDD", "5.6.1.7", _LONG_DELAY, "ms"),
    setting("VGL", 0x07, 0x09, "Gate-off supply", "5.6.1.8", steps(-5.0, -0.2, 16), "V"),
    setting("SS3", 0x08, 0x01, "Soft start of VGL", "5.6.1.9", _SOFT_START, "ms"),
    setting("DLY3", 0x09, 0x01, "Delay from AVDD to VGL", "5.6.1.10", _DELAY, "ms"),
    setting("VGH", 0x0A, 0x04, "Gate-on supply", "5.6.1.11", steps(18.0, 0.5, 16), "V"),
    setting("SS4", 0x0B, 0x01, "Soft start of VGH", "5.6.1.12", _SOFT_START, "ms"),
    setting("FSW3", 0x0C, 0x01, "Backlight switching frequency", "5.6.1.13", _SWITCHING, "kHz"),
    setting("DLY4", 0x0D, 0x02, "Delay from VGH to gate shaping", "5.6.1.14", _DELAY, "ms"),
    setting("OVP", 0x0E, 0x03, "Backlight voltage limit", "5.6.1.15", (30, 33, 36, 39), "V"),
    setting("FDIM", 0x0F, 0x07, "Phase-shift dimming frequency", "5.6.1.16", _DIMMING, "kHz"),
    setting("RESET", 0x10, 0x05, "Delay from VCC to RST", "5.6.1.17", _RESET, "ms"),
    setting("VDET", 0x11, 0x00, "Supply threshold for XAO and RST", "5.6.1.18", _VDET, "V"),
    setting("DLY6", 0x12, 0x02, "Delay from VDET to XAO", "5.6.1.19", _DELAY, "ms"),
    setting("VMAX", 0x13, 0x07, "Top of VCOM", "5.6.1.20", steps(2.5, 0.1, 16), _OF_AVDD),
    setting("VMIN", 0x14, 0x07, "Bottom of VCOM", "5.6.1.21", steps(2.0, 0.1, 16), _OF_AVDD),
    Register("USER", 0x15, 0x00, "Free for any use", "5.6.1.22", (Field("USER", 0, 8, ""),), True),
)
CONTROL = control_register("5.6.1.23")

#: In RAM this is the wiper register WR; its EEPROM cell is the initial value register IVR.
VCOM = Register(
    "VCOM",
    0x00,
    0x40,
    "Common voltage",
    "5.6.2.1",
    (Field("VCOM", 0, 7, "Position between VMIN (0) and VMAX (127)"),),
    stored=True,
)
VCOM_CONTROL = Register(
    "CR",
    0x02,
    0x00,
    "VCOM control",
    "5.6.2.2",
    (Field("SEL", 7, 1, "What register 00h reaches", ("IVR and WR", "WR only")),),
    readable=False,
)

#: The registers on which a comparator depends.
_COMPARED = {"VCC", "AVDD", "VGL", "OVP", "VDET"}

_TARGETS = (
    Target(CONFIG_ADDRESS, (*SETTINGS, CONTROL)),
    Target(VCOM_ADDRESS, (VCOM, VCOM_CONTROL)),
)

RATINGS = {
    **figures(
        "4.1",
        supply_rating=("VIN", "V", None, None, 7),
        junction_rating=("Junction temperature", "°C", None, None, 150),
        sink_rating=("IFB1 to IFB6", "V", None, None, 30),
        switch_rating=("SW3 and OVP", "V", None, None, 40),
    ),
    **figures(
        "4.3",
        supply=("VIN", "V", SUPPLY_VOLTS[0], None, SUPPLY_VOLTS[1]),
        save_supply=("VIN, to program the EEPROM", "V", 2.6, None, None),
        battery=("VBAT", "V", 4.5, None, 24),
    ),
    **figures(
        "5.3.9.1",
        # The typical value is ours: the middle of the range.
        headroom=("Lowest IFB pin", "V", 0.45, 0.6, 0.75),
        step_up=("Output less VBAT", "V", 0, None, None),
    ),
}

SPEC = ChipSpec(
    name="tps65154",
    title="LCD bias supply with a six-string backlight driver",
    bus="i2c",
    targets=_TARGETS,
    inputs=(
        *I2C_INPUTS,
        Port("en", "Backlight enable"),
        Port("pwm", "Brightness"),
        Port("wp", "Write protect"),
        Port("flk", "Gate-shaping clock"),
        Port("vin_ok", "VIN is above UVLO; low resets all but the EEPROM"),
        Port("vin_det", "VIN is above the threshold that VDET selects"),
        Port("vin_save", "VIN is high enough to program the EEPROM"),
        Port("vcc_good", "VCC has come up"),
        Port("avdd_ok", "AVDD is above UVLO2"),
        Port("rail_low", "Below 70 % once started: VCC (bit 0), AVDD, VGL, VGH", len(RAILS)),
        Port("rail_short", "Below 30 % once started, in the same order", len(RAILS)),
        Port("hot", "Over-temperature"),
        Port("ovp", "The backlight boost is at the limit that OVP selects"),
        Port("no_current", "The string is open or grounded; bit 0 is IFB1", STRINGS),
    ),
    outputs=(
        SDA_OE,
        Port("rst_n", "RST; 0 pulls the pin low"),
        Port("xao_n", "XAO; 0 pulls the pin low"),
        Port("ready", "RAM is loaded and I2C answers"),
        Port("vcc_en", "Run the VCC regulator", kind=Kind.FEEDBACK),
        Port("avdd_en", "Run the AVDD boost"),
        Port("vgl_en", "Run the VGL charge pump"),
        Port("vgh_en", "Run the VGH boost"),
        Port("avdd_ramp", "Soft start of AVDD, in 125ths of its set value", 7, Kind.FEEDBACK),
        Port("vgl_ramp", "Soft start of VGL, in 125ths", 7),
        Port("vgh_ramp", "Soft start of VGH, in 125ths", 7),
        Port("discharge", "Discharge VCC and VGL"),
        Port("avdd_discharge", "Discharge AVDD"),
        Port("vcom_en", "Run the VCOM buffer"),
        Port("shaping_en", "VGHM follows FLK"),
        Port("q1", "Connect VGHM to VGH"),
        Port("q2", "With Q3, connect VGHM to RE"),
        Port("q3", "With Q2, connect VGHM to RE"),
        Port("q4", "Ground VGHM"),
        Port("fault", "The rails that latched the chip off", len(RAILS)),
        Port("boost_en", "Run the backlight boost", kind=Kind.FEEDBACK),
        Port("switching", "The backlight boost runs and is below its limit"),
        Port("live", "The strings that have not been dropped", STRINGS, Kind.FEEDBACK),
        *led_ports([f"ifb{number + 1}" for number in range(STRINGS)]),
        Port("saving", "A save of the settings is under way"),
        Port("saved", "For one cycle: that save is complete", kind=Kind.FEEDBACK),
        Port("ivr_saving", "A write to IVR is under way"),
        Port("ivr_saved", "For one cycle: that write is complete", kind=Kind.FEEDBACK),
        *register_ports((*SETTINGS, CONTROL, VCOM, VCOM_CONTROL), feedback=_COMPARED),
        Port("avdd_clk", "Clock of the AVDD boost, at FSW1", kind=Kind.CLOCK),
        Port("boost_clk", "Clock of the backlight boost, at FSW3", kind=Kind.CLOCK),
    ),
    open_drain={"sda_i": "sda_oe"},
    ratings=RATINGS,
    roles=Roles(
        enable="en",
        dimming="pwm",
        pulled_up=("scl_i", "sda_i", "wp"),
        clocked=("flk",),
        hot="hot",
        at_limit="ovp",
        fault="fault",
        live="live",
        saves={"saving": "saved", "ivr_saving": "ivr_saved"},
        output_pins=("rst_n", "xao_n"),
    ),
)
