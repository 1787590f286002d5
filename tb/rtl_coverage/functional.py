"""Cover groups, counted by cocotb-coverage and sampled from the traces once a bench has passed."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from cocotb_coverage.coverage import CoverCross, CoverPoint, coverage_db

from .tally import Tally
from .traces import Samples, Trace

Sampler = Callable[[Trace], Samples]


class Group:
    """A cover point for each of `axes`, and their cross.

    `impossible` lists bins of the cross, with None for any value. To hit one is an error.
    """

    def __init__(
        self,
        unit: str,
        sampler: Sampler,
        axes: dict[str, Sequence[Any]],
        impossible: Sequence[tuple[Any, ...]],
    ) -> None:
        self.unit, self.sampler, self.axes = unit, sampler, axes
        self.name = f"{unit}.{sampler.__name__}"
        points = [
            CoverPoint(
                f"{self.name}.{axis}", xf=lambda sample, at=index: sample[at], bins=list(bins)
            )
            for index, (axis, bins) in enumerate(axes.items())
        ]
        items = [f"{self.name}.{axis}" for axis in axes]
        self.cross = CoverCross(f"{self.name}.cross", items, ign_bins=list(impossible))
        self._count = self.cross(lambda sample: None)
        for point in points:
            self._count = point(self._count)

    def sample(self, trace: Trace) -> list[str]:
        """A bin is counted once for each instance that hits it. Returns the errors."""
        errors = []
        for sample in set(self.sampler(trace)):
            self._count(sample)
            if not self.cross.new_hits:
                errors.append(f"impossible bin {self.label(sample)} ({trace.probe.file})")
        return errors

    def label(self, sample: tuple[Any, ...]) -> str:
        values = ", ".join(f"{axis}={value}" for axis, value in zip(self.axes, sample, strict=True))
        return f"{self.sampler.__name__}({values})"


GROUPS: dict[str, list[Group]] = defaultdict(list)


def covers(
    unit: str, impossible: Sequence[tuple[Any, ...]] = (), **axes: Sequence[Any]
) -> Callable[[Sampler], Sampler]:
    """The decorated function yields, from a trace of `unit`, tuples with a value for each axis."""

    def register(sampler: Sampler) -> Sampler:
        GROUPS[unit].append(Group(unit, sampler, axes, impossible))
        return sampler

    return register


def sample_groups(tally: Tally, trace: Trace) -> None:
    for group in GROUPS[trace.probe.instance.unit]:
        tally.errors += group.sample(trace)


def add_functional_coverage(tally: Tally) -> None:
    """The crosses' bins are scored. Those of their points follow from them."""
    for groups in GROUPS.values():
        for group in groups:
            for sample, hits in group.cross.detailed_coverage.items():
                tally.add("functional", group.unit, group.label(sample), hits > 0)


def export(path: str) -> None:
    coverage_db.export_to_xml(path)
