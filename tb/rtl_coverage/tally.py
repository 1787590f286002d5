"""Every coverage point, whether it was hit, and the waivers of those that were not."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

METRICS = ("line", "toggle", "state", "transition", "functional")
_BITS = re.compile(r"(.*)\[(\d+):(\d+)\]")


class Point(NamedTuple):
    metric: str
    #: The class of a core or chip.
    unit: str
    name: str

    def __str__(self) -> str:
        return f"{self.metric} {self.unit}: {self.name}"


class Score(NamedTuple):
    points: int
    hit: int
    waived: int


@dataclass
class Tally:
    #: A point is hit if any instance of its unit hit it, whatever the parameters.
    hit: dict[Point, bool] = field(default_factory=dict)
    waived: set[Point] = field(default_factory=set)
    #: What is wrong, apart from holes.
    errors: list[str] = field(default_factory=list)

    def add(self, metric: str, unit: str, name: str, hit: bool) -> None:
        point = Point(metric, unit, name)
        self.hit[point] = hit or self.hit.get(point, False)

    def waive(self, path: Path) -> None:
        """There are no wildcards: each point that a waiver names must exist, and be a hole."""
        waivers = tomllib.loads(path.read_text(encoding="utf-8")).get("waiver", [])
        for number, waiver in enumerate(waivers, 1):
            reason, points = waiver.pop("reason", ""), list(_points(waiver))
            if not (reason and points):
                needs = "needs a reason and at least one point"
                self.errors.append(f"{path.name}: waiver {number} {needs}")
                continue
            for point in points:
                if objection := self._objection(point):
                    self.errors.append(f"{path.name} waives {objection}: {point}")
                else:
                    self.waived.add(point)

    def _objection(self, point: Point) -> str:
        if point not in self.hit:
            return "what does not exist"
        return "what is covered" if self.hit[point] else "twice" if point in self.waived else ""

    def holes(self) -> list[Point]:
        return [point for point, hit in self.hit.items() if not hit and point not in self.waived]

    def score(self, metric: str, unit: str | None = None) -> Score:
        points = [p for p in self.hit if p.metric == metric and unit in (None, p.unit)]
        return Score(
            len(points), sum(map(self.hit.__getitem__, points)), len(self.waived & set(points))
        )


def _points(waiver: dict[str, dict[str, list[str]]]) -> Iterator[Point]:
    for metric, units in waiver.items():
        for unit, names in units.items():
            for name in names:
                yield from (Point(metric, unit, bit) for bit in _expanded(metric, name))


def _expanded(metric: str, name: str) -> list[str]:
    """A toggle is written as in Verilog: `name`, `name[3]` or `name[7:4]`."""
    if metric != "toggle":
        return [name]
    if (bits := _BITS.fullmatch(name)) and int(bits[2]) >= int(bits[3]):
        return [f"{bits[1]}[{bit}]" for bit in range(int(bits[3]), int(bits[2]) + 1)]
    return [name if name.endswith("]") else f"{name}[0]"]
