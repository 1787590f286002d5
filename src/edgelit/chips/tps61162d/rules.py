"""The rules of the TPS61162D, and where its datasheet states them."""

from edgelit.checks.access import AccessRules
from edgelit.checks.input_levels import InputLevels
from edgelit.checks.log import Log, volts
from edgelit.checks.never_lit import NeverLit
from edgelit.checks.protection import Strings, strings_need, watch_heat, watch_latch
from edgelit.checks.pwm_rules import PwmRules
from edgelit.checks.rulebook import Rulebook
from edgelit.checks.supply import starts_and_stops, watch_lockout
from edgelit_rtl.spec import tps61162d as spec

_SECTIONS = {
    "bus timing": "7.6",
    "protocol": "8.5.1",
    "strings": "8.3.9",
    "easyscale.not_detected": "8.4.1",
    "pwm.frequency": "7.3",
    "pwm.with_easyscale": "8.3.7",
    "sequence.undervoltage": "8.3.8",
    "sequence.thermal": "8.3.11",
    "sequence.overvoltage": "8.3.9",
    "sequence.never_lit": "8.3.4",
}
_INPUTS = dict.fromkeys(("en", "pwm"), InputLevels(0.4, 1.2, "7.5"))


def _attach(log: Log) -> list[AccessRules]:
    levels, falling = log.signals.levels, spec.UVLO_FALLING_VOLTS
    watch_lockout(log, lambda: starts_and_stops(falling + spec.UVLO_HYSTERESIS_VOLTS, falling))
    strings = Strings(log)

    def latched() -> None:
        cause = strings.states(levels["live"]) if levels["no_current"] else strings_need(log)
        log.report(
            "sequence.overvoltage",
            f"SW reached its limit of {volts(spec.SW_OVP_VOLTS)}, as {cause}",
            consequence="The LEDs are dark until the chip has been shut down",
        )

    watch_latch(log, latched)
    watch_heat(log, spec.SHUTDOWN_CELSIUS)
    NeverLit(log)
    PwmRules(log, spec.PWM_HZ)
    return []


RULEBOOK = Rulebook(_SECTIONS, _attach, shutdown_low=spec.EN_SHUTDOWN, inputs=_INPUTS)
