"""Around the TPS61165: one string, and the resistor in series that senses its current."""

from edgelit.base.description import Description, Setting
from edgelit.base.surroundings import Surroundings, Values, string_voltage
from edgelit.base.units import HERTZ, OHMS
from edgelit_rtl.spec import tps61165 as spec
from edgelit_rtl.spec.timing import FULL_DUTY

FULL_MILLIVOLTS = spec.FB_MILLIVOLTS[-1]
_FASTEST, _SLOWEST = spec.SWITCHING_HZ


class TPS61165(Surroundings):
    description = Description(
        spec.SPEC,
        pins={"ctrl": ("ctrl", "en", "pwm")},
        settings=(
            Setting("r_set", "Resistor from FB to ground", OHMS, spec.DEFAULT_R_SET_OHMS, 0.1, 1e4),
            string_voltage(19.0),
            Setting("switching_hz", "Clock of the boost", HERTZ, _FASTEST, _SLOWEST, _FASTEST),
        ),
        typical_volts=3.6,
        supply_volts=spec.SUPPLY_VOLTS,
        max_volts=20.0,
        enables=("ctrl",),
        string_states=("ok", "open"),
    )
    start_up_s = 8e-3
    sw_ovp_volts = spec.SW_OVP_VOLTS

    @property
    def output_volts(self) -> float:
        """What the string and R_SET need together, at full scale."""
        return round(self.settings["string_voltage"] + FULL_MILLIVOLTS / 1e3, 9)

    def comparators(self, feedback: Values) -> dict[str, int]:
        falling = spec.UVLO_FALLING_VOLTS
        starved = not self.conducts("led") or self.output_volts > self.sw_ovp_volts
        return {
            "vin_ok": self._supply_above("uvlo", falling + spec.UVLO_HYSTERESIS_VOLTS, falling),
            "hot": self._hot(spec.SHUTDOWN_CELSIUS, spec.HYSTERESIS_CELSIUS),
            "sw_ovp": starved and feedback["boost_en"],
            "fb_low": starved,
        }

    def sink_ma(self, led: str, values: Values) -> float:
        millivolts = values["level"] * (1 if values["easyscale"] else FULL_MILLIVOLTS / FULL_DUTY)
        return millivolts * values["ramp"] / spec.SOFT_START_STEPS / self.settings["r_set"]
