"""One signal's history, in arrays that can be thinned to make room."""

import sys
import zlib
from array import array
from base64 import b64encode
from itertools import chain, islice
from operator import sub
from typing import Any


class Trace:
    """Entry n holds `values[n]` from `cycles[n]` until the next entry.

    From `exact` on, an entry may be a band that stands for many: its value is then their mean over
    time, and their extremes are in `lows` and `highs`, which begin at entry `exact`.
    """

    def __init__(self, name: str, group: str, unit: str = "") -> None:
        self.name, self.group, self.unit = name, group, unit
        self.cycles = array("d", [0])
        self.values = array("f", [0])
        self.exact = 0
        self.lows, self.highs = array("f"), array("f")
        self._latest = self._earlier = 0.0

    def __len__(self) -> int:
        return len(self.cycles)

    def add(self, cycle: int, value: float) -> None:
        """Of several values in one cycle the last counts, so a hand-over of SDA is no glitch."""
        if value == self._latest:
            return
        if cycle != self.cycles[-1]:
            self.cycles.append(cycle)
            self.values.append(value)
            self._earlier = self._latest
        elif value == self._earlier and len(self) > self.exact + len(self.lows) + 1:
            del self.cycles[-1], self.values[-1]
        else:
            self.values[-1] = value
        self._latest = value

    def keep_exact(self) -> None:
        """What has been recorded so far will never be thinned."""
        self.exact = len(self) - 1

    def thin(self, grain: int) -> None:
        """Merge neighbours shorter than `grain` cycles into bands about that long."""
        starts, means = self.cycles[self.exact :], self.values[self.exact :]
        known = len(self.lows)
        lows, highs = self.lows + means[known:], self.highs + means[known:]
        del self.cycles[self.exact :], self.values[self.exact :], self.lows[:], self.highs[:]
        # The last entry has no end yet, and stays as it is.
        last, first = len(starts) - 1, 0
        while first < last:
            start, end = starts[first], first + 1
            area = means[first] * (starts[end] - start)
            while end < last and starts[end] - start < grain > starts[end + 1] - starts[end]:
                area += means[end] * (starts[end + 1] - starts[end])
                end += 1
            self.cycles.append(start)
            self.values.append(area / (starts[end] - start))
            self.lows.append(min(lows[first:end]))
            self.highs.append(max(highs[first:end]))
            first = end
        self.cycles.append(starts[last])
        self.values.append(means[last])

    def for_page(self) -> dict[str, Any]:
        # Steps repeat where times do not, so they compress far better.
        steps = array("d", chain([0], map(sub, islice(self.cycles, 1, None), self.cycles)))
        return {
            "name": self.name,
            "group": self.group,
            "unit": self.unit,
            "steps": _packed(steps),
            "values": _packed(self.values),
            "exact": self.exact,
            "lows": _packed(self.lows),
            "highs": _packed(self.highs),
        }


def _packed(numbers: "array[float]") -> str:
    if sys.byteorder == "big":
        numbers = numbers[:]
        numbers.byteswap()
    return b64encode(zlib.compress(numbers, 5)).decode()
