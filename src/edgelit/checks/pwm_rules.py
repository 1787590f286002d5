"""The PWM input against its recommended range, from steady waves and from single edges."""

from edgelit.base import units
from edgelit_rtl.spec import tps61162d, tps61177a, tps65154
from edgelit_rtl.spec.timing import MS

from .log import Log, hertz
from .signals import LONG_AGO, WAVE

#: Each chip's range, and the levels that must all be high for it to look at PWM.
_CHIPS = {
    "tps65154": (tps65154.PWM_HZ, ("ready", "en")),
    "tps61177a": (tps61177a.PWM_HZ, ("ready",)),
    "tps61162d": (tps61162d.PWM_HZ, ("awake",)),
}
#: Edges are blamed for this many periods in a row: one alone may be a change of duty, or a pause.
STREAK = 3
#: Slower edges switch the light on and off, and are not PWM.
_LONGEST_PERIOD = 200 * MS


class PwmRules:
    def __init__(self, log: Log) -> None:
        self._log, self._signals = log, log.signals
        self._hz, self._enables = _CHIPS[log.chip.name]
        timing = log.signals.timing
        self._longest, self._shortest = (timing.clock_hz / hz for hz in self._hz)
        self._slowest = timing.cycles(_LONGEST_PERIOD)
        self._least_duty = tps61177a.MIN_DUTY if log.applies("pwm.duty") else 0
        self._listening = False
        self._rose = self._fell = LONG_AGO
        self._faults: tuple[str, ...] = ()
        self._streak = self._streak_from = 0
        log.signals.watch(self._restart, WAVE, "easyscale", *self._enables)
        log.signals.watch(self._edge, "pwm")

    def _restart(self) -> None:
        levels = self._signals.levels
        self._listening = all(levels[name] for name in self._enables)
        self._rose, self._streak = LONG_AGO, 0
        if self._listening and levels[WAVE]:
            _, period, high = levels[WAVE]
            self._report(self._judge(period, high, 1), period, high, self._signals.cycle)

    def _edge(self) -> None:
        signals = self._signals
        cycle = signals.cycle
        # A wave's own edges, and the one that ends it, arrive only while something traces them.
        if not self._listening or signals.levels[WAVE] or signals.since[WAVE] == cycle:
            return
        if not signals.levels["pwm"]:
            self._fell = cycle
            return
        start, self._rose = self._rose, cycle
        period, high = cycle - start, self._fell - start
        faults = self._judge(period, high, signals.doubt(start)) if period <= self._slowest else ()
        if faults != self._faults or not self._streak:
            self._faults, self._streak, self._streak_from = faults, 0, start
        self._streak += 1
        if self._streak == STREAK:
            self._report(faults, period, high, self._streak_from)

    def _judge(self, period: int, high: int, doubt: float) -> tuple[str, ...]:
        if self._signals.levels["easyscale"]:
            return ("easyscale",)
        duty = ("duty",) if high + doubt <= self._least_duty * period else ()
        if period + doubt <= self._shortest:
            return ("fast", *duty)
        return ("slow", *duty) if period - doubt >= self._longest else duty

    def _report(self, faults: tuple[str, ...], period: int, high: int, at: int) -> None:
        log = self._log
        for fault in faults:
            rate = hertz(self._signals.timing.clock_hz / period)
            if fault == "easyscale":
                what = f"PWM switched at {rate} in EasyScale mode, in which it must stay high"
                log.report("pwm.with_easyscale", what, at=at)
            elif fault == "duty":
                duty, least = (
                    units.show(part, units.FRACTION) for part in (high / period, self._least_duty)
                )
                log.report("pwm.duty", f"PWM had a duty of {duty}; the least is {least}", at=at)
            else:
                span = f"{hertz(self._hz[0])} to {hertz(self._hz[1])}"
                what = f"PWM ran at {rate}; the chip is made for {span}"
                log.report("pwm.frequency", what, cause=fault, at=at)
