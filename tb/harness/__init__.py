"""Builds and runs this project's own benches. Users' benches need only `edgelit_tb`."""

import os

from edgelit_rtl.spec.timing import MS, US, Timing

from .suite import Suite

__all__ = ["CLOCKS", "FAST", "MS", "US", "Suite", "Timing"]

#: A core can also be given clocks that no chip takes, as by EDGELIT_MHZ=100,200.
CLOCKS = tuple(int(mhz) * 10**6 for mhz in os.environ.get("EDGELIT_MHZ", "12,25,50").split(","))
#: The timing that costs the fewest cycles.
FAST = Timing(12_000_000, 125)
