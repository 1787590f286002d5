"""The sample period that a file's times show, for files that do not state one."""

from collections.abc import Iterable
from fractions import Fraction
from math import ceil, floor, gcd

#: A common step as fine as this may be no more than the last digit that was printed.
_ROUNDING_S = Fraction(1, 10**8)
#: A period must span this many such steps to be told from chance.
_MIN_STEPS = 8
_KEPT_GAPS = 512
_MAX_SAMPLES_IN_SHORTEST_GAP = 10_000


def sample_spacing(ticks: Iterable[int], tick_s: Fraction) -> Fraction:
    """The coarsest grid, in seconds, on which all the times lie. It errs on the coarse side."""
    gaps: set[int] = set()
    step = 0
    # The ends of an exported range need not be on the grid, so their gaps count only if alone.
    first = held = 0
    before = None
    for tick in ticks:
        if before is not None and tick != before:
            if not first:
                first = tick - before
            else:
                if held and held not in gaps:
                    step = gcd(step, held)
                    gaps.add(held)
                    if len(gaps) > 2 * _KEPT_GAPS:
                        gaps = set(sorted(gaps)[:_KEPT_GAPS])
                held = tick - before
        before = tick
    if not step:
        return (gcd(first, held) or 1) * tick_s
    if step * tick_s <= _ROUNDING_S:
        return step * tick_s * _rounded_period([gap // step for gap in sorted(gaps)])
    return step * tick_s


def _rounded_period(gaps: list[int]) -> Fraction:
    """The longest period of which every gap is a multiple, to within 1: 41.67 for 24 MHz in ns."""
    # Gaps too long for a float say nothing about the period either.
    gaps = [gap for gap in gaps if gap < 1 << 53] or [1]
    for samples in range(1, min(gaps[0] // _MIN_STEPS, _MAX_SAMPLES_IN_SHORTEST_GAP) + 1):
        low, high = (gaps[0] - 1) / samples, (gaps[0] + 1) / samples
        for gap in gaps[1:]:
            fewest, most = ceil((gap - 1) / high), floor((gap + 1) / low)
            if fewest > most:
                break
            if fewest == most:
                low, high = max(low, (gap - 1) / most), min(high, (gap + 1) / most)
        else:
            return Fraction((low + high) / 2)
    return Fraction(1)
