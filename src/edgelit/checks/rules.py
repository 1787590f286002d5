"""Every rule: the chips it applies to, where their datasheets state it, and what follows."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Rule:
    #: The datasheet section, by chip. A finding may name a more exact one.
    sections: Mapping[str, str]
    #: A finding may give a more exact one.
    consequence: str


_I2C_TIMING = {
    "tps65154": "5.5.1.1.1",
    "tps61177a": "6.6",
    "tps60251": "Serial Interface Timing Requirements",
}
_I2C_PROTOCOL = {"tps65154": "5.5.2", "tps61177a": "7.6.8", "tps60251": "Serial Interface"}
_I2C_ADDRESS = {"tps65154": "5.5.1.1.2", "tps61177a": "6.6", "tps60251": "Serial Interface"}
_REGISTER_MAP = {"tps65154": "5.6", "tps61177a": "7.5.1", "tps60251": "Serial Interface"}
_SAVE = {"tps65154": "5.5.2.3", "tps61177a": "7.6.10"}
_EASYSCALE_TIMING = {"tps61162d": "7.6"}
_EASYSCALE_FRAME = {"tps61162d": "8.5.1"}
_STRINGS = {
    "tps65154": "5.3.9.3",
    "tps61177a": "7.3.8",
    "tps61162d": "8.3.9",
    "tps60251": "Open Lamp Detection",
}

_LOST_BITS = "A real chip may miss a clock or misread a bit, and lose or corrupt the transfer"
_LOST_START = "A real chip may miss the START, and with it the transfer"
_NOT_DONE = "Nothing was written or read"
_PWM_MODE = "The chip stays in PWM mode and ignores all frames until its next shutdown"
_DROPPED = "The frame was dropped, and the brightness did not change"
_MISREAD = "A real chip may drop or misread the frame"
_DIFFERS = "Either the two did not start in the same state, or the model is wrong here"

RULES: dict[str, Rule] = {
    "i2c.f_scl": Rule(_I2C_TIMING, _LOST_BITS),
    "i2c.t_low": Rule(_I2C_TIMING, _LOST_BITS),
    "i2c.t_high": Rule(_I2C_TIMING, _LOST_BITS),
    "i2c.t_su_dat": Rule(_I2C_TIMING, "A real chip may read the bit before instead"),
    "i2c.t_hd_dat": Rule(_I2C_TIMING, "A real chip may take the move for a START or STOP"),
    "i2c.t_hd_sta": Rule(_I2C_TIMING, _LOST_START),
    "i2c.t_su_sta": Rule(_I2C_TIMING, _LOST_START),
    "i2c.t_su_sto": Rule(_I2C_TIMING, "A real chip may miss the STOP"),
    "i2c.t_buf": Rule(_I2C_TIMING, _LOST_START),
    "i2c.nack": Rule(_I2C_PROTOCOL, _NOT_DONE),
    "i2c.shifted_address": Rule(_I2C_ADDRESS, _NOT_DONE),
    "i2c.no_answer": Rule(_I2C_ADDRESS, _NOT_DONE),
    "i2c.no_address": Rule(_I2C_PROTOCOL, _NOT_DONE),
    "i2c.broken_byte": Rule(_I2C_PROTOCOL, "The chip dropped those bits"),
    "i2c.bus_held": Rule(
        _I2C_PROTOCOL, "The bus is not free, and the next transfer is lost unless it is cleared"
    ),
    "i2c.model_differs": Rule(_I2C_PROTOCOL, _DIFFERS),
    "easyscale.t_es_delay": Rule(_EASYSCALE_TIMING, _PWM_MODE),
    "easyscale.t_es_det": Rule(_EASYSCALE_TIMING, _PWM_MODE),
    "easyscale.t_es_win": Rule(_EASYSCALE_TIMING, _PWM_MODE),
    "easyscale.not_detected": Rule({"tps61162d": "8.4.1"}, "The frame was ignored"),
    "easyscale.t_start": Rule(_EASYSCALE_TIMING, _MISREAD),
    "easyscale.t_eos": Rule(_EASYSCALE_TIMING, _MISREAD),
    "easyscale.short_phase": Rule(_EASYSCALE_TIMING, _MISREAD),
    "easyscale.long_phase": Rule(_EASYSCALE_TIMING, _MISREAD),
    "easyscale.t_ackn": Rule(_EASYSCALE_TIMING, "What was sent meanwhile is lost"),
    "easyscale.bit_ratio": Rule(_EASYSCALE_FRAME, _DROPPED),
    "easyscale.address": Rule(_EASYSCALE_FRAME, _DROPPED),
    "easyscale.broken_frame": Rule(_EASYSCALE_FRAME, _DROPPED),
    "easyscale.no_pause": Rule(_EASYSCALE_FRAME, _DROPPED),
    "easyscale.reserved_bits": Rule(_EASYSCALE_FRAME, "The model ignores them"),
    "easyscale.model_differs": Rule(_EASYSCALE_FRAME, _DIFFERS),
    "pwm.frequency": Rule(
        {"tps65154": "4.3", "tps61177a": "6.3", "tps61162d": "7.3"},
        "A real chip may flicker, or misjudge the duty",
    ),
    "pwm.duty": Rule({"tps61177a": "6.3"}, "A real chip may flicker, or stay dark"),
    "pwm.with_easyscale": Rule({"tps61162d": "8.3.7"}, "The duty does not set the brightness"),
    "eeprom.busy": Rule(_SAVE, "The model answers, but the datasheet does not promise that"),
    "eeprom.save_lost": Rule(
        _SAVE, "The model keeps the old contents; a real EEPROM may be left half written"
    ),
    "eeprom.low_supply": Rule({"tps65154": "7"}, "Nothing was saved"),
    "eeprom.pwm_high": Rule({"tps61177a": "7.6.10"}, "The model saves; a real chip may not"),
    "eeprom.unchanged": Rule(
        _SAVE, "It wears the EEPROM for nothing: read first, and write only what differs"
    ),
    "eeprom.endurance": Rule({"tps61177a": "6.6"}, "A real chip may no longer keep its settings"),
    "config.reserved_bits": Rule(_REGISTER_MAP, "The chip ignores them"),
    "config.undefined_code": Rule(
        {"tps61177a": "7.6.1"}, "The model dims as in analog mode; a real chip may do anything"
    ),
    "config.unmapped_register": Rule(
        _REGISTER_MAP, "The model ignores writes there, and reads give 0x00"
    ),
    "config.write_only": Rule({"tps65154": "5.6.2.2"}, "The model gives 0x00, whatever it holds"),
    "config.vcom_range": Rule({"tps65154": "5.3.8"}, "VCOM cannot be set properly"),
    "config.vgl_reach": Rule(
        {"tps65154": "5.3.4"}, "VGL does not regulate, and the panel's gates may not turn off"
    ),
    "config.shutdown_code": Rule(
        {"tps60251": "Enable Control Register"}, "The chip shuts down, and every LED is dark"
    ),
    "config.assumption": Rule(_REGISTER_MAP, "Check this on a real chip"),
    "config.sample_rate": Rule(
        {**_I2C_TIMING, **_EASYSCALE_TIMING},
        "The model missed it, though a real chip may not have: capture at a higher rate",
    ),
    "sequence.undervoltage": Rule(
        {
            "tps65154": "5.3.10",
            "tps61177a": "7.3.6",
            "tps61162d": "8.3.8",
            "tps60251": "Electrical Characteristics",
        },
        "The LEDs are dark",
    ),
    "sequence.below_vdet": Rule(
        {"tps65154": "5.3.6"}, "XAO is low, which blanks the panel; with RMODE set, so is RST"
    ),
    "sequence.thermal": Rule(
        {"tps65154": "4.5", "tps61177a": "7.3.10", "tps61162d": "8.3.11"},
        "The LEDs are dark until the chip has cooled by 15 °C",
    ),
    "sequence.rail_fault": Rule(
        {"tps65154": "5.3"}, "All rails and the backlight are off until the power is cycled"
    ),
    "sequence.overcurrent": Rule(
        {"tps61177a": "7.3.9"}, "The LEDs are dark until ENB or the power is cycled"
    ),
    "sequence.overvoltage": Rule(
        {"tps65154": "5.3.9.3", "tps61177a": "7.3.7", "tps61162d": "8.3.9"},
        "The boost stops there, so real strings are dim or dark",
    ),
    "sequence.string_dropped": Rule(_STRINGS, "It is dark until the chip is disabled and enabled"),
    "sequence.all_strings_dropped": Rule(
        _STRINGS, "The panel is dark until a string is mended, and the chip disabled and enabled"
    ),
    "sequence.never_lit": Rule(
        {
            "tps65154": "5.3.9.4",
            "tps61177a": "7.3.5",
            "tps61162d": "8.3.4",
            "tps60251": "Enabling the LED Banks",
        },
        "The LEDs have stayed dark",
    ),
}
