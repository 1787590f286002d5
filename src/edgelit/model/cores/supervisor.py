"""The TPS65154's RST and XAO pins."""

from edgelit.model.kernel import Part, Signal, Simulator
from edgelit.model.ticks import Ticks
from edgelit.model.waves import NEVER
from edgelit_rtl.spec import Timing

from .ramp_timer import RampTimer


class Supervisor(Part):
    def __init__(
        self,
        sim: Simulator,
        enable: Signal,
        tick: Ticks,
        vin_det: Signal,
        rmode: Signal,
        dly6: Signal,
        reset_done: Signal,
        *,
        timing: Timing,
    ) -> None:
        super().__init__(sim, enable, vin_det, rmode, reset_done, *tick.nets)
        self._enable, self._vin_det, self._reset_done = enable, vin_det, reset_done
        self._rmode, self._dly6, self._tick, self._timing = rmode, dly6, tick, timing
        self._released = 0
        self._timer: RampTimer | None = None
        self.rst_n, self.xao_n = Signal(sim), Signal(sim)

    def react(self, now: int) -> int:
        enable, vin_det = self._enable.value, self._vin_det.value
        self._released = enable and (self._released or self._reset_done.value)
        self.rst_n.next(self._released and (vin_det or not self._rmode.value))

        if not (enable and vin_det):
            self._timer = None
        elif not self._timer:
            self._timer = RampTimer(self._tick, self._timing, now, "DLY6", self._dly6.value)
        end = self._timer.end if self._timer else NEVER
        self.xao_n.next(end <= now)
        return end
