"""Puts the page together. Every piece of text is escaped here, or set as text by the script."""

import hashlib
import json
from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import TYPE_CHECKING, Any, NamedTuple

from edgelit.base import units
from edgelit.base.records import Finding

from . import rows as tables
from .trace import Trace

if TYPE_CHECKING:
    from edgelit.bench.board import Board

#: Of transfers, of frames and of measurements.
MAX_ROWS = 100_000

_SCRIPTS = ("data.js", "lanes.js", "plot.js", "page.js")


class Thinning(NamedTuple):
    after_cycle: int
    grain_cycles: int


def render(
    board: "Board",
    findings: Sequence[Finding],
    traces: Sequence[Trace],
    thinning: Thinning | None,
    source: str,
    alerts: Sequence[str],
) -> str:
    traffic = tables.traffic(board, MAX_ROWS)
    measurements = tables.measurements(board, MAX_ROWS)
    data = {
        "clockHz": board.timing.clock_hz,
        "cycles": board.cycle,
        "bus": board.chip.bus,
        "line": board.analog.description.pin_at(board.chip.roles.enable),
        "traces": [trace.for_page() for trace in traces],
        "traffic": traffic,
        "measurements": measurements,
    }
    script = '"use strict";\n' + "\n".join(map(_asset, _SCRIPTS))
    style = _asset("report.css")
    return Template(_asset("report.html")).substitute(
        policy=f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}",
        chip=escape(board.chip.name.upper()),
        title=escape(board.chip.title),
        facts=_facts(board, source),
        notes="".join(
            f'<p class="note">{escape(note)}</p>'
            for note in _notes(board, thinning, (traffic, measurements))
        ),
        findings="".join(map(_finding, findings)) or '<li class="clean">No rule was broken.</li>',
        dark=_darkness(board.why_dark()),
        cautions="".join(map(_finding, board.cautions)) or '<li class="clean">None.</li>',
        alerts="".join(f'<p class="note alert">{escape(alert)}</p>' for alert in alerts),
        traffic_title=traffic["title"],
        registers=_rows(tables.registers(board)),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        style=style,
        script=script,
    )


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _seconds(board: "Board", cycles: int) -> str:
    return units.show(cycles / board.timing.clock_hz, units.SECONDS)


def _facts(board: "Board", source: str) -> str:
    facts = {
        **({"Input": source} if source else {}),
        "Engine": board.engine,
        "Clock": units.show(board.timing.clock_hz, units.HERTZ),
        "Simulated": _seconds(board, board.cycle),
    }
    if board.chip.stored:
        facts["EEPROM saves"] = str(board.saves)
    return "".join(
        f"<div><dt>{name}</dt><dd>{escape(value)}</dd></div>" for name, value in facts.items()
    )


def _notes(
    board: "Board", thinning: Thinning | None, paged: Iterable[dict[str, Any]]
) -> Iterable[str]:
    if thinning:
        yield (
            f"This run had too many edges to keep. After {_seconds(board, thinning.after_cycle)}, "
            f"those less than {_seconds(board, thinning.grain_cycles)} apart are thinned to their "
            "range and mean. Tables and findings are not affected; --vcd keeps every edge."
        )
    for table in paged:
        if table["total"] > len(table["rows"]):
            yield (
                f"Only the first {len(table['rows']):,} of {table['total']:,} "
                f"{table['title'].lower()} are listed; --json has them all."
            )


def _darkness(reasons: Sequence[str]) -> str:
    words = escape("; ".join(reasons))
    return words and f'<p class="note" id="dark">No LED is lit at the end: {words}.</p>'


def _finding(finding: Finding) -> str:
    about = [units.show(finding.time_s, units.SECONDS, 7)]
    about += [f"{finding.count:,} times"] * (finding.count > 1)
    about += [finding.section] * (finding.section not in finding.message)
    return (
        f'<li><button class="finding" data-time="{finding.time_s:.9f}">'
        f"<code>{escape(finding.rule)}</code> "
        f"<small>{escape(' · '.join(about))}</small> "
        f"<span>{escape(finding.message)}</span></button></li>"
    )


def _rows(rows: Sequence[Sequence[str]]) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "\n".join(row(cells, "td") for cells in rows[1:])
    return f"<thead>{row(rows[0], 'th')}</thead><tbody>{body}</tbody>"
