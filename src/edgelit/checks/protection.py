"""The chip's own protections, when they turn the light off."""

from collections.abc import Mapping
from typing import Any

from edgelit.base import units
from edgelit.base.surroundings import meaning
from edgelit_rtl.spec import tps61162d, tps61177a, tps65154
from edgelit_rtl.spec.timing import MS

from .log import Log, duration, volts

_SHUTDOWN_CELSIUS = {
    chip.SPEC.name: chip.SHUTDOWN_CELSIUS for chip in (tps65154, tps61177a, tps61162d)
}
_RAIL_SECTIONS = {"vcc": "5.3.1.3", "avdd": "5.3.2.3", "vgl": "5.3.4.3", "vgh": "5.3.3.3"}
#: The boost also touches its limit for a moment when it finds an open string.
_AT_LIMIT = 1 * MS


class Protection:
    def __init__(self, log: Log, settings: Mapping[str, Any]) -> None:
        self._log, self._settings = log, settings
        self._signals = signals = log.signals
        self._levels = signals.levels
        self._on = "awake" if log.chip is tps61162d.SPEC else "ready"
        self._strings = [led.name for led in log.chip.leds]
        self._live = 0
        signals.watch(self._strings_changed, "live")
        signals.watch(self._latched, "fault")
        if log.applies("sequence.thermal"):
            signals.watch(self._heated, "hot", self._on)
        signals.watch(self._limit_touched, "ovp")
        if log.chip is tps65154.SPEC:
            signals.watch(self._vcc_changed, "vcc_en", "vcc_good")

    def _heated(self) -> None:
        if self._levels["hot"] and self._levels[self._on]:
            what = (
                f"The chip was at {units.show(self._levels['temperature'], units.CELSIUS)}; "
                f"it shuts down at {_SHUTDOWN_CELSIUS[self._log.chip.name]} °C"
            )
            self._log.report("sequence.thermal", what)

    def _latched(self) -> None:
        log, fault = self._log, self._levels["fault"]
        if not fault:
            return
        if log.chip is tps61177a.SPEC:
            time = duration(self._signals.timing.shortened(tps61177a.OVERCURRENT_TIME))
            what = f"The switch was in current limit for {time}, with ILIM set"
            log.report("sequence.overcurrent", what)
        elif log.chip is tps61162d.SPEC:
            cause = self._states(self._live) if self._levels["no_current"] else self._need()
            log.report(
                "sequence.overvoltage",
                f"SW reached its limit of {volts(tps61162d.SW_OVP_VOLTS)}, as {cause}",
                consequence="The LEDs are dark until the chip has been shut down",
            )
        else:
            for bit, rail in enumerate(tps65154.RAILS):
                if fault >> bit & 1:
                    self._rail_failed(rail, bool(self._levels["rail_short"] >> bit & 1))

    def _rail_failed(self, rail: str, shorted: bool) -> None:
        time = duration(self._signals.timing.shortened(tps65154.UNDERVOLTAGE_TIME))
        limit = (
            f"under {_percent(tps65154.SHORT_FRACTION)} is a short circuit"
            if shorted
            else f"it may be under {_percent(tps65154.UNDERVOLTAGE_FRACTION)} for at most {time}"
        )
        self._log.report(
            "sequence.rail_fault",
            f"{self._fraction(rail)}; {limit}",
            cause=(rail, shorted),
            section=_RAIL_SECTIONS[rail],
        )

    def _fraction(self, rail: str) -> str:
        return f"{rail.upper()} was at {_percent(self._levels[f'rail.{rail}'])} of its set value"

    def _vcc_changed(self) -> None:
        signals, timing = self._signals, self._signals.timing
        if self._levels["vcc_en"] and not self._levels["vcc_good"]:
            # A VCC that came up and then sagged latches its fault before this.
            wait = timing.cycles(timing.shortened(tps65154.UNDERVOLTAGE_TIME) + MS)
            signals.alarm(self._vcc_stuck, signals.cycle + wait)
        else:
            signals.cancel(self._vcc_stuck)

    def _vcc_stuck(self) -> None:
        self._log.report(
            "sequence.rail_fault",
            f"{self._fraction('vcc')}; it must reach {_percent(tps65154.UNDERVOLTAGE_FRACTION)}",
            cause="start",
            at=self._signals.since["vcc_en"],
            consequence="The power-up sequence waits for it, with RST low and the panel dark",
            section="5.4.2.1",
        )

    def _limit_touched(self) -> None:
        signals = self._signals
        if self._levels["ovp"]:
            signals.alarm(self._at_limit, signals.cycle + signals.timing.cycles(_AT_LIMIT))
        else:
            signals.cancel(self._at_limit)

    def _at_limit(self) -> None:
        limit: float = tps61177a.OVP_VOLTS
        if self._log.chip is tps65154.SPEC:
            limit = meaning(tps65154.SPEC.register("OVP"), self._levels["ovp_code"])
        what = f"The boost stayed at its limit of {volts(limit)}, as {self._need()}"
        self._log.report("sequence.overvoltage", what, at=self._signals.since["ovp"])

    def _need(self) -> str:
        need = self._settings.get("string_voltage")
        return f"the strings need {volts(need) if need else 'more'}"

    def _strings_changed(self) -> None:
        signals, live = self._signals, self._levels["live"]
        dropped, self._live = self._live & ~live, live
        if dropped and not live:
            what = f"No string is left: {self._states(-1)}"
            self._log.report("sequence.all_strings_dropped", what)
            return
        for bit, name in enumerate(self._strings):
            condition = f"string.{name}"
            # Grounding a pin is how a board says that it has no string there.
            unused = (
                self._levels[condition] == "grounded"
                and signals.since[condition] <= signals.since[self._on]
            )
            if dropped >> bit & 1 and not unused:
                what = f"The chip dropped a string, as {self._states(1 << bit)}"
                self._log.report("sequence.string_dropped", what, cause=name)

    def _states(self, strings: int) -> str:
        return ", ".join(
            f"{name.upper()} is {self._levels[f'string.{name}'] or 'ok'}"
            for bit, name in enumerate(self._strings)
            if strings >> bit & 1
        )


def _percent(fraction: float) -> str:
    return units.show(fraction, units.FRACTION)
