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
        self.cycles = array("Q", [0])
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

    def alternate(self, cycles: list[int], first: float, second: float) -> None:
        """`add` the two values by turns, one in each of these cycles, which must all differ."""
        self.add(cycles[0], first)
        later = cycles[1:]
        if first == second or not later:
            return
        self.cycles.fromlist(later)
        self.values += (array("f", [second, first]) * len(cycles))[: len(later)]
        self._earlier, self._latest = (first, second) if len(later) % 2 else (second, first)

    def keep_exact(self) -> None:
        """What has been recorded so far will never be thinned."""
        self.exact = len(self) - 1

    def thin(self, grain: int) -> None:
        """Merge neighbours shorter than `grain` cycles into bands about that long."""
        # Only a long run gets here, and NumPy takes a tenth of a second to load.
        import numpy as np

        starts = np.array(self.cycles[self.exact :], "q")
        # The last entry has no end yet, and stays as it is.
        means = np.array(self.values[self.exact : -1])
        if not len(means):
            return
        lengths, known = np.diff(starts), len(self.lows)
        # A band ends once it is long enough, or before an entry that is so by itself.
        stops = np.append(np.flatnonzero(lengths >= grain), len(means))
        next_stops = np.repeat(stops, np.diff(stops, prepend=0))
        ends = np.minimum(np.searchsorted(starts, starts[:-1] + grain), next_stops).tolist()
        chosen, first = [], 0
        while first < len(ends):
            chosen.append(first)
            first = ends[first]
        firsts = np.array(chosen)

        band_means = np.add.reduceat(means * lengths, firsts) / np.add.reduceat(lengths, firsts)
        lows = np.minimum.reduceat(np.append(self.lows, means[known:]), firsts)
        highs = np.maximum.reduceat(np.append(self.highs, means[known:]), firsts)
        self.cycles[self.exact : -1] = array("Q", starts[firsts].tobytes())
        self.values[self.exact : -1] = array("f", band_means.astype("f").tobytes())
        self.lows, self.highs = array("f", lows.tobytes()), array("f", highs.tobytes())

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
