"""The supply and the temperature against the recommended conditions and the ratings."""

from collections.abc import Callable
from typing import NamedTuple

from edgelit.base.surroundings import OFF_VOLTS
from edgelit_rtl.spec.schema import Figure

from .log import Log, celsius, volts
from .supply import Floor


class Breach(NamedTuple):
    what: str
    section: str
    cause: str = ""
    consequence: str = ""


def outside(
    subject: str,
    value: float,
    show: Callable[[float], str],
    recommended: Figure | None,
    rating: Figure | None = None,
) -> Breach | None:
    """One breach for both rows, such as "The chip was at 155 °C, over the recommended ..."."""
    # A value that is computed must not miss a limit that it meets exactly.
    value = round(value, 9)
    parts, breach = [], None
    for name, figure in (("recommended", recommended), ("absolute rating of", rating)):
        if figure and (value > figure.maximum or value < figure.minimum):
            over = value > figure.maximum
            side, limit = ("over", figure.maximum) if over else ("under", figure.minimum)
            parts.append(f"{side} the {name} {show(limit)}")
            consequence = "That may damage the chip" if figure is rating else ""
            what = f"{subject} {show(value)}, {' and '.join(parts)}"
            breach = Breach(what, figure.section, parts[-1], consequence)
    return breach


def watch_condition(log: Log, rule: str, judge: Callable[[], Breach | None], *names: str) -> None:
    """Report each time that `judge` begins to find a breach, or finds one of another cause."""
    standing = None

    def changed() -> None:
        nonlocal standing
        breach = judge()
        if breach and breach.cause != standing:
            what, section, cause, consequence = breach
            log.report(rule, what, cause=cause, section=section, consequence=consequence)
        standing = breach.cause if breach else None

    log.signals.watch(changed, *names)


def watch_conditions(log: Log) -> None:
    levels, ratings, supply = log.signals.levels, log.ratings, log.ratings["supply"]

    def too_high() -> Breach | None:
        return outside("The supply was", max(levels["supply"], supply.minimum), volts, supply)

    def temperature() -> Breach | None:
        rows = ratings.get("junction"), ratings["junction_rating"]
        if levels["supply"] < OFF_VOLTS:
            rows = None, ratings.get("storage", rows[1])
        return outside("The chip was at", levels["temperature"], celsius, *rows)

    watch_condition(log, "limit.supply", too_high, "supply")
    watch_condition(log, "limit.temperature", temperature, "temperature", "supply")
    least = f"the least that is recommended is {volts(supply.minimum)}"
    needs = (log.roles.running, log.roles.above_lockout)
    thresholds = supply.minimum, supply.minimum
    Floor(log, "limit.supply", lambda: thresholds, needs, lambda: least, section=supply.section)
