"""The TPS65154's rail protection: a short latches at once, an under-voltage after 50 ms."""

from edgelit.model.glue import bit, latched, only_while, wire
from edgelit.model.kernel import Signal, Simulator
from edgelit.model.ticks import Ticks
from edgelit_rtl.spec import Timing
from edgelit_rtl.spec.tps65154 import UNDERVOLTAGE_TIME

from .timer import Timer


class RailMonitor:
    def __init__(
        self,
        sim: Simulator,
        enable: Signal,
        tick: Ticks,
        watch: Signal,
        low: Signal,
        shorted: Signal,
        *,
        timing: Timing,
        count: int,
    ) -> None:
        sagging = only_while(wire(int.__and__, watch, low), enable)
        # 50 ms is a minimum, and the first tick may come at once.
        ticks = timing.ticks(UNDERVOLTAGE_TIME) + 1
        expired = [Timer(sim, bit(sagging, rail), tick, ticks=ticks).done for rail in range(count)]

        def failing(watch: int, shorted: int, *expired: int) -> int:
            return watch & shorted | sum(done << rail for rail, done in enumerate(expired))

        self.fault = latched(enable, wire(failing, watch, shorted, *expired))
