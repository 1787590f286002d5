"""The figures, as Markdown."""

from .tally import METRICS, Score, Tally


def summary(tally: Tally) -> str:
    rows: list[tuple[str, ...]] = [("Metric", "Points", "Hit", "Raw", "Waived", "After waivers")]
    for metric in METRICS:
        points, hit, waived = tally.score(metric)
        raw, final = _percent(hit, points), _percent(hit, points - waived)
        rows.append((metric.capitalize(), str(points), str(hit), raw, str(waived), final))
    return _table(rows)


def by_unit(tally: Tally) -> str:
    rows = [("Unit", *(metric.capitalize() for metric in METRICS))]
    for unit in sorted({point.unit for point in tally.hit}):
        rows.append((unit, *(_cell(tally.score(metric, unit)) for metric in METRICS)))
    return _table(rows)


def _cell(score: Score) -> str:
    waived = f", {score.waived} waived" if score.waived else ""
    return f"{score.hit}/{score.points}{waived}" if score.points else ""


def _percent(hit: int, points: int) -> str:
    """Rounded down, so that only the whole is 100."""
    return f"{1000 * hit // points / 10:.1f} %" if points else ""


def _table(rows: list[tuple[str, ...]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, tuple("-" * width for width in widths))
    return "".join(f"| {' | '.join(map(str.ljust, row, widths))} |\n" for row in rows)
