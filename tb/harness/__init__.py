"""Builds and runs this project's own benches. Users' benches need only `edgelit_tb`."""

from edgelit_rtl.spec.timing import MS, US, Timing

from .suite import Suite

__all__ = ["CLOCKS", "FAST", "MS", "US", "Suite", "Timing"]

CLOCKS = (12_000_000, 25_000_000, 50_000_000)
#: The timing that costs the fewest cycles.
FAST = Timing(CLOCKS[0], 125)
