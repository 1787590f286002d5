"""The datasheet section that each finding must cite, with its heading there.

A section lists patterns of the rules that it states. Where several sections state one rule, words
from the message follow the pattern. The longest pattern that fits decides.
"""

from fnmatch import fnmatchcase

I2C_TIMES = ("i2c.t_*", "i2c.f_scl", "config.sample_rate", "limit.input_level")
SECTIONS = {
    "tps65154": {
        # Our copy lacks the tables of sections 4.3 and 4.5, so these figures are assumed.
        "": ("pwm.*", "sequence.thermal"),
        "5.3.1.3 Protection (Linear Regulator)": ("sequence.rail_fault: VCC",),
        "5.3.2.3 Protection (Boost Converter 1)": ("sequence.rail_fault: AVDD",),
        "5.3.3.3 Protection (Boost Converter 2)": ("sequence.rail_fault: VGH",),
        "5.3.4 Negative Charge Pump": ("config.vgl_reach",),
        "5.3.4.3 Protection (Negative Charge Pump)": ("sequence.rail_fault: VGL",),
        "5.3.6 Panel Discharge (XAO)": ("sequence.below_vdet",),
        "5.3.8 Programmable VCOM": ("config.vcom_range", "eeprom.*: *IVR"),
        "5.3.9.3 Protection": (
            "sequence.overvoltage",
            "sequence.string_dropped",
            "config.assumption: *EN ",
        ),
        "5.3.9.4 Enable and Start-Up": ("sequence.never_lit", "config.assumption: *AVDD"),
        "5.3.10 Undervoltage Lockout": ("sequence.undervoltage",),
        "5.5.1.1.1 I2C Interface": I2C_TIMES,
        "5.5.1.1.2 Slave Addresses": ("i2c.shifted_address",),
        "5.5.1.1.3 Write Protect": ("i2c.nack: *WP",),
        "5.5.2 Programming Examples": ("i2c.*", "config.unread_*", "config.unknown_*", "*_gap"),
        "5.5.2.3 Saving Contents of all RAM Registers to EEPROM": ("eeprom.*",),
        "5.6 Register Map": ("config.unmapped_register",),
        "5.6.1.1 CONFIG": ("config.reserved_bits: *CONFIG",),
        "5.6.1.4 AVDD": ("i2c.model_differs: *AVDD",),
        "5.6.1.11 VGH": ("config.reserved_bits: *VGH",),
        "5.6.1.16 FDIM": ("config.assumption: *FDIM",),
        "5.6.1.19 DLY6": ("config.assumption: *DLY6",),
        "5.6.2.2 VCOM CONTROL": ("config.write_only",),
        "7 Power Supply Recommendations": ("eeprom.low_supply",),
    },
    "tps61177a": {
        "6.3 Recommended Operating Conditions": ("pwm.*",),
        "6.6 I2C Timing Requirements": (*I2C_TIMES, "i2c.shifted_address", "eeprom.endurance"),
        "7.3.5 Enable and Start-Up Timing": ("sequence.never_lit", "i2c.*: *ENB"),
        "7.3.6 Input Undervoltage Protection": ("sequence.undervoltage", "config.assumption"),
        "7.3.8 Current-Sink Open Protection": ("sequence.*_dropped",),
        "7.3.9 Overcurrent Protection": ("sequence.overcurrent",),
        "7.3.10 Thermal Protection": ("sequence.thermal",),
        "7.5.1 Configuration Parameters": ("config.unmapped_register",),
        "7.6.1 MODE": ("config.undefined_code",),
        "7.6.10 Saving Contents of all RAM Registers to EEPROM": ("eeprom.*",),
        "7.6.14 Reading from Multiple EEPROM Registers": ("config.assumption: *EEPROM",),
    },
    "tps61162d": {
        "7.3 Recommended Operating Conditions": ("pwm.frequency",),
        "7.6 EasyScale Timing Requirements": ("easyscale.t_*", "easyscale.*_phase", "*sample_rate"),
        "8.3.4 Enable and Start-Up": ("sequence.never_lit",),
        "8.3.7 Brightness Control": ("pwm.with_easyscale",),
        "8.3.8 Undervoltage Lockout": ("sequence.undervoltage",),
        "8.3.9 Overvoltage Protection": ("sequence.overvoltage",),
        "8.3.11 Thermal Shutdown": ("sequence.thermal",),
        "8.4.1 One-Wire Digital Interface": ("easyscale.not_detected",),
        "8.4.2 PWM Control Interface": ("pwm.wrong_pin",),
        "8.5.1 EasyScale Programming": ("easyscale.*",),
    },
    "tps61165": {
        "7.2 Recommended Operating Conditions": ("pwm.frequency",),
        "7.5 Timing Requirements": ("easyscale.t_*", "easyscale.*_phase"),
        "8.3.2 Open LED Protection": ("sequence.overvoltage",),
        "9.2.1.2.1 Dimming Mode Selection": ("easyscale.not_detected", "pwm.with_easyscale"),
        "9.2.1.2.4 EasyScale: One-Wire Digital Dimming": ("easyscale.*",),
        "9.3 Do's and Don'ts": ("easyscale.leaving_zero",),
    },
    # This datasheet's sections have no numbers.
    "tps60251": {
        "Electrical Characteristics": ("sequence.undervoltage",),
        "Open Lamp Detection": ("sequence.string_dropped",),
        "Enabling the LED Banks": ("sequence.never_lit",),
        "Serial Interface": ("i2c.no_answer", "config.unmapped_register"),
        "Enable Control Register": ("config.shutdown_code", "config.assumption"),
        "Main Display Current Control Register": ("config.reserved_bits",),
    },
}


def section_of(chip, finding):
    fitting = [
        (len(pattern), heading)
        for heading, patterns in SECTIONS[chip].items()
        for pattern in patterns
        if fnmatchcase(f"{finding.rule}: {finding.message}", f"{pattern}*")
    ]
    assert fitting, f"add {finding.rule} to the {chip}'s sections in {__name__}.py"
    _, heading = max(fitting)
    return heading.split()[0] if heading[:1].isdigit() else heading
