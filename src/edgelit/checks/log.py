"""The list of findings: one for each cause, with its repeats counted."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from typing import Any

from edgelit.base import units
from edgelit.base.records import Finding
from edgelit_rtl.spec import ChipSpec
from edgelit_rtl.spec.timing import SECOND

from .rules import RULES
from .signals import WAVE, Signals

#: A rule's further causes share one finding.
MAX_CAUSES = 32

#: A rule, and what tells this cause from the rule's others.
Entry = tuple[str, Hashable]


class Log:
    def __init__(
        self,
        chip: ChipSpec,
        signals: Signals,
        sections: Mapping[str, str],
        settings: Mapping[str, Any],
        saves_so_far: int,
    ) -> None:
        self.chip, self.roles, self.signals = chip, chip.roles, signals
        self.settings, self.saves_so_far = settings, saves_so_far
        self._sections = sections
        self._findings: dict[Entry, Finding] = {}
        self._causes: Counter[str] = Counter()
        #: Whether a capture fails to show that a rule was broken from a cycle on.
        self.unproven: Callable[[str, int], bool] = lambda rule, cycle: False

    @property
    def findings(self) -> list[Finding]:
        return sorted(self._findings.values(), key=lambda finding: finding.time_s)

    @property
    def pwm_on(self) -> bool:
        """PWM is high, or a steady wave."""
        return bool(self.signals.levels[WAVE] or self.signals.levels[self.roles.dimming])

    def report(
        self,
        rule: str,
        what: str,
        *,
        cause: Hashable = None,
        at: int | None = None,
        count: int = 1,
        consequence: str = "",
        section: str = "",
    ) -> Entry:
        """Note that `what`, with its value and limit, happened now or in cycle `at`."""
        entry: Entry = (rule, cause)
        if self.unproven(rule, self.signals.cycle if at is None else at):
            return rule, object()
        if entry not in self._findings and self._causes[rule] >= MAX_CAUSES:
            entry = (rule, ...)
            what = f"This counts all further causes under the rule. The first: {what}"
        if self.repeat(entry, count):
            return entry
        section = section or self._sections[RULES[rule].topic or rule]
        place = f"section {section}" if section[0].isdigit() else f'"{section}"'
        message = f"{what}. {consequence or RULES[rule].consequence} (datasheet {place})."
        time_s = self.signals.seconds(self.signals.cycle if at is None else at)
        self._findings[entry] = Finding(time_s, rule, message, section, count)
        self._causes[rule] += 1
        return entry

    def repeat(self, entry: Entry, count: int = 1) -> bool:
        """Count a finding again if it is listed, which saves wording it."""
        finding = self._findings.get(entry)
        if finding:
            finding.count += count
        return bool(finding)

    def withdraw(self, entry: Entry | None, *, wholly: bool = False) -> None:
        """Take back the latest occurrence, or all of them, which later events have excused."""
        if entry in self._findings:
            self._findings[entry].count -= 1
            if wholly or not self._findings[entry].count:
                del self._findings[entry]
                self._causes[entry[0]] -= 1

    def span(self, cycles: float) -> str:
        return units.show(self.signals.seconds(cycles), units.SECONDS, digits=5)


def duration(nanoseconds: float) -> str:
    return units.show(nanoseconds / SECOND, units.SECONDS)


def hertz(value: float) -> str:
    return units.show(value, units.HERTZ)


def volts(value: float) -> str:
    return units.show(value, units.VOLTS)


def percent(fraction: float) -> str:
    return units.show(fraction, units.FRACTION)
