"""Rails of the TPS65154 that fail, or never come up."""

from edgelit.checks.log import Log, duration, percent
from edgelit_rtl.spec import tps65154 as spec
from edgelit_rtl.spec.timing import MS

_RAIL_SECTIONS = {"vcc": "5.3.1.3", "avdd": "5.3.2.3", "vgl": "5.3.4.3", "vgh": "5.3.3.3"}


class RailFaults:
    def __init__(self, log: Log) -> None:
        self._log, self._signals, self._levels = log, log.signals, log.signals.levels
        log.signals.watch(self._latched, "fault")
        log.signals.watch(self._vcc_changed, "vcc_en", "vcc_good")

    def _latched(self) -> None:
        for bit, rail in enumerate(spec.RAILS):
            if self._levels["fault"] >> bit & 1:
                self._rail_failed(rail, bool(self._levels["rail_short"] >> bit & 1))

    def _rail_failed(self, rail: str, shorted: bool) -> None:
        time = duration(self._signals.timing.shortened(spec.UNDERVOLTAGE_TIME))
        limit = (
            f"under {percent(spec.SHORT_FRACTION)} is a short circuit"
            if shorted
            else f"it may be under {percent(spec.UNDERVOLTAGE_FRACTION)} for at most {time}"
        )
        self._log.report(
            "sequence.rail_fault",
            f"{self._fraction(rail)}; {limit}",
            cause=(rail, shorted),
            section=_RAIL_SECTIONS[rail],
        )

    def _fraction(self, rail: str) -> str:
        return f"{rail.upper()} was at {percent(self._levels[f'rail.{rail}'])} of its set value"

    def _vcc_changed(self) -> None:
        signals, timing = self._signals, self._signals.timing
        if self._levels["vcc_en"] and not self._levels["vcc_good"]:
            # A VCC that came up and then sagged latches its fault before this.
            wait = timing.cycles(timing.shortened(spec.UNDERVOLTAGE_TIME) + MS)
            signals.alarm(self._vcc_stuck, signals.cycle + wait)
        else:
            signals.cancel(self._vcc_stuck)

    def _vcc_stuck(self) -> None:
        self._log.report(
            "sequence.rail_fault",
            f"{self._fraction('vcc')}; it must reach {percent(spec.UNDERVOLTAGE_FRACTION)}",
            cause="start",
            at=self._signals.since["vcc_en"],
            consequence="The power-up sequence waits for it, with RST low and the panel dark",
            section="5.4.2.1",
        )
