"""The TPS60251's charge pump: its soft start, and the choice between 1× and 1.5×."""

from edgelit.model.glue import all_of, delayed, registered, unless
from edgelit.model.kernel import Signal, Simulator
from edgelit.model.ticks import Ticks
from edgelit_rtl.spec.timing import TICK
from edgelit_rtl.spec.tps60251 import FORCE_1X, FORCE_1X5, SOFT_START

from .timer import Timer


def _boosts(enable: int, mode: int, up: int, headroom_low: int, vin_high: int, boost: int) -> int:
    if not enable or mode == FORCE_1X:
        return 0
    if mode == FORCE_1X5:
        return 1
    return up and (headroom_low or (boost and not vin_high))


class ChargePump:
    def __init__(
        self,
        sim: Simulator,
        enable: Signal,
        tick: Ticks,
        mode: Signal,
        headroom_low: Signal,
        vin_high: Signal,
    ) -> None:
        self.pump_en = delayed(enable)
        self.up = Timer(sim, all_of(enable, self.pump_en), tick, ticks=SOFT_START // TICK).done
        self.soft_start = unless(self.pump_en, self.up)
        self.boost = boost = Signal(sim)
        registered(_boosts, enable, mode, self.up, headroom_low, vin_high, boost, into=boost)
