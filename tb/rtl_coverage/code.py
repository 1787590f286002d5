"""Line and toggle coverage, from Verilator's counts."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from harness.design import Design

from .hierarchy import Instance, instances
from .line_names import VerilogModule
from .tally import Tally

_RECORD = re.compile(r"C '\x01(.*)' (\d+)")
_TOGGLE = re.compile(r"(?:\[(?P<bit>\d+)\])?:(?P<edge>0->1|1->0)$")
#: Verilator's words for the two ways out of a decision.
_ARMS = {"if": "then", "elsif": "then", "cond_then": "then", "cond_else": "else"}

Record = tuple[dict[str, str], int]


def add_code_coverage(tally: Tally, design: Design, folder: Path) -> None:
    records = defaultdict(list)
    for fields, count in _records(folder / "coverage.dat"):
        records[fields["page"].partition("/")[2]].append((fields, count))
    lines = design.verilog().splitlines()
    for module, instance in instances(design).items():
        source = VerilogModule(lines, module, instance.names)
        # In the order of the source, by which alike statements are told apart.
        ours = sorted(records[module], key=lambda record: [int(record[0][key]) for key in "ln"])
        _add_toggles(tally, instance, source, [r for r in ours if r[0]["t"] == "toggle"])
        _add_lines(tally, instance, source, [r for r in ours if r[0]["t"] != "toggle"])


def _records(path: Path) -> Iterator[Record]:
    for fields, count in _RECORD.findall(path.read_text(encoding="utf-8")):
        yield dict(field.split("\x02") for field in fields.split("\x01")), int(count)


def _add_toggles(
    tally: Tally, instance: Instance, source: VerilogModule, records: list[Record]
) -> None:
    """A bit is covered if it both rose and fell, in one instance and one simulation."""
    edges: Counter[str] = Counter()
    for fields, count in records:
        toggle = _TOGGLE.search(fields["o"])
        assert toggle, fields
        edges[f"{source.signal(int(fields['l']))}[{toggle['bit'] or 0}]"] += count > 0
    bits = [
        f"{instance.names[name]}[{bit}]"
        for name, width in instance.widths.items()
        for bit in range(width)
    ]
    assert sorted(bits) == sorted(edges), f"{instance.module}: {set(bits) ^ set(edges)}"
    for bit in bits:
        tally.add("toggle", instance.unit, instance.prefix + bit, edges[bit] == 2)


def _add_lines(
    tally: Tally, instance: Instance, source: VerilogModule, records: list[Record]
) -> None:
    seen: Counter[str] = Counter()
    for fields, count in records:
        if statement := source.statement(int(fields["l"])):
            name = f"{instance.prefix}{statement} {_ARMS.get(fields['o'], fields['o'])}"
            seen[name] += 1
            ordinal = f" #{seen[name]}" if seen[name] > 1 else ""
            tally.add("line", instance.unit, name + ordinal, count > 0)
