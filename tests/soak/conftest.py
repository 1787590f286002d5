"""Adds up what the shards did. It comes in their reports, so that it works under xdist."""

from collections import Counter, defaultdict


def pytest_terminal_summary(terminalreporter):
    totals = defaultdict(Counter)
    for report in terminalreporter.getreports("passed"):
        if shard := dict(report.user_properties).get("soak"):
            totals[shard["chip"]].update(shard["counts"])
    if totals:
        terminalreporter.section("soak: the RTL and the model agreed on")
    for chip, counts in sorted(totals.items()):
        terminalreporter.line(
            f"{chip}: {counts['cycles']:,} cycles, {counts['messages']:,} transfers or frames "
            f"({counts['answered']:,} accepted), {counts['saves']:,} saves, "
            f"in {counts['scripts']:,} scripts and {counts['cpu_ms'] / 1e3:.0f} s of CPU"
        )
