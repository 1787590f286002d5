"""The TPS65154's power-up sequence."""

from edgelit.model.kernel import Part, Signal, Simulator
from edgelit.model.ticks import Ticks
from edgelit.model.waves import NEVER
from edgelit_rtl.spec import Timing
from edgelit_rtl.spec.timing import RAMP_STEPS

from .ramp_timer import RampTimer

OFF, DLY1, VCC, RESET, HOLD, DLY2, DLY3, SS3, SS4, DLY4, RUN = range(11)


class Sequencer(Part):
    def __init__(
        self,
        sim: Simulator,
        enable: Signal,
        tick: Ticks,
        vcc_good: Signal,
        adis: Signal,
        dly1: Signal,
        reset: Signal,
        dly2: Signal,
        ss2: Signal,
        dly3: Signal,
        ss3: Signal,
        ss4: Signal,
        dly4: Signal,
        *,
        timing: Timing,
    ) -> None:
        super().__init__(sim, enable, vcc_good, adis, *tick.nets)
        self._enable, self._vcc_good, self._adis, self._ss2 = enable, vcc_good, adis, ss2
        self._tick, self._timing = tick, timing
        self._timed = {
            DLY1: ("DLY1", dly1),
            RESET: ("RESET", reset),
            DLY2: ("DLY2", dly2),
            DLY3: ("DLY3", dly3),
            SS3: ("SS3", ss3),
            SS4: ("SS4", ss4),
            DLY4: ("DLY4", dly4),
        }
        self._stage = OFF
        self._timer: RampTimer | None = None
        self._avdd_timer: RampTimer | None = None

        self._on_from = {stage: Signal(sim) for stage in (VCC, RESET, HOLD, *range(DLY3, RUN + 1))}
        self.vcc_en = self._on_from[VCC]
        self.vcc_up = self._on_from[RESET]
        self.reset_done = self._on_from[HOLD]
        self.avdd_en = self._on_from[DLY3]
        self.vgl_en = self._on_from[SS3]
        self.vgh_en = self._on_from[SS4]
        self.vgh_up = self._on_from[DLY4]
        self.shaping_en = self._on_from[RUN]
        self.avdd_up, self.avdd_ramp, self.vgl_ramp, self.vgh_ramp = (Signal(sim) for _ in range(4))
        self._ramps = {SS3: self.vgl_ramp, SS4: self.vgh_ramp}

    def react(self, now: int) -> int:
        stage = self._stage
        if not self._timer and stage in self._timed:
            register, code = self._timed[stage]
            self._timer = RampTimer(self._tick, self._timing, now, register, code.value)
            if stage == DLY3:
                self._avdd_timer = RampTimer(self._tick, self._timing, now, "SS2", self._ss2.value)

        end = self._timer.end + 1 if self._timer else NEVER
        following = self._following(stage, timed_out=end <= now)
        if following != stage:
            self._enter(following)
            due = now + 1
        elif self._timer and stage in self._ramps:
            ramp, step = self._timer.ramp(now)
            self._ramps[stage].next(ramp)
            due = min(end, step)
        else:
            due = end

        # AVDD's soft start runs beside the later stages, and may outlast them.
        ramp, step = self._avdd_timer.ramp(now) if self._avdd_timer else (0, NEVER)
        self.avdd_ramp.next(ramp)
        self.avdd_up.next(ramp == RAMP_STEPS)
        return min(due, step)

    def _following(self, stage: int, *, timed_out: bool) -> int:
        if not self._enable.value:
            return OFF
        if stage >= HOLD and self._adis.value:
            return HOLD
        ends = timed_out or stage in (OFF, HOLD) or (stage == VCC and self._vcc_good.value)
        return stage + 1 if ends else stage

    def _enter(self, stage: int) -> None:
        self._stage, self._timer = stage, None
        if stage < DLY3:
            self._avdd_timer = None
        for first, output in self._on_from.items():
            output.next(stage >= first)
        for soft_start, ramp in self._ramps.items():
            ramp.next(RAMP_STEPS if stage > soft_start else 0)
