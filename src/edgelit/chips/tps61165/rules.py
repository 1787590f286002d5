"""The rules of the TPS61165, and where its datasheet states them."""

from edgelit.checks.access import AccessRules
from edgelit.checks.log import Log, volts
from edgelit.checks.protection import watch_heat, watch_latch
from edgelit.checks.rulebook import Rulebook
from edgelit.checks.supply import starts_and_stops, watch_lockout
from edgelit_rtl.spec import tps61165 as spec

_SECTIONS = {
    "bus timing": "7.5",
    "protocol": "9.2.1.2.4",
    "easyscale.not_detected": "9.2.1.2.1",
    "sequence.undervoltage": "8.3.3",
    "sequence.thermal": "8.3.4",
    "sequence.overvoltage": "8.3.2",
}


def _attach(log: Log) -> list[AccessRules]:
    levels, falling = log.signals.levels, spec.UVLO_FALLING_VOLTS
    watch_lockout(log, lambda: starts_and_stops(falling + spec.UVLO_HYSTERESIS_VOLTS, falling))

    def latched() -> None:
        needs = f"needs {volts(log.settings['string_voltage'])}, and R_SET 200 mV more"
        cause = "is open" if levels["string.led"] == "open" else needs
        log.report(
            "sequence.overvoltage",
            f"SW reached its limit of {volts(spec.SW_OVP_VOLTS)}, as the string {cause}",
            consequence="The LEDs are dark until the chip has been shut down",
        )

    watch_latch(log, latched)
    watch_heat(log, spec.SHUTDOWN_CELSIUS)
    return []


RULEBOOK = Rulebook(_SECTIONS, _attach, shutdown_low=spec.CTRL_SHUTDOWN)
