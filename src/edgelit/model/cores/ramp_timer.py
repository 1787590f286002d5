"""One of the TPS65154's programmable times, and the soft-start code that rises through it."""

from functools import cache

from edgelit.model.ticks import Ticks
from edgelit.model.waves import NEVER
from edgelit_rtl.spec import Timing, tps65154
from edgelit_rtl.spec.timing import MS, RAMP_STEPS, TICK


@cache
def _times(register: str) -> list[int]:
    (only,) = tps65154.SPEC.register(register).fields
    return [round(ms * MS) for ms in only.values if isinstance(ms, int | float)]


class RampTimer:
    """Counts the ticks after cycle `start`, for the time that `code` means in `register`."""

    def __init__(self, tick: Ticks, timing: Timing, start: int, register: str, code: int) -> None:
        self._tick, self._start, self._speedup = tick, start, timing.speedup
        self._ticks_before = tick.count(start)
        time = _times(register)[code]
        # 0.256 ms has fewer ticks than a ramp has steps, and is never shortened.
        self._brief = 0 < time < RAMP_STEPS * TICK
        self._ticks = time // TICK if self._brief else timing.ticks(time)
        self._ticks_per_step = 1 if self._brief else time // (RAMP_STEPS * TICK)

    @property
    def end(self) -> int:
        """The cycle of the last tick. The timer is done from the next."""
        return max(self._start, self._tick.cycle_of(self._ticks_before + self._ticks))

    def ramp(self, now: int) -> tuple[int, int]:
        """The code in the cycle after `now`, and the cycle of the tick that moves it next."""
        elapsed = self._tick.count(now) - self._ticks_before
        if elapsed >= self._ticks:
            return RAMP_STEPS, NEVER
        steps = elapsed // self._ticks_per_step
        code = 2 * max(steps - 1, 0) if self._brief else steps * self._speedup
        return code, self._tick.cycle_of(self._ticks_before + (steps + 1) * self._ticks_per_step)
