"""From the edges of EN to EasyScale frames (TPS61162D, section 8.5.1)."""

from collections.abc import Callable
from dataclasses import dataclass, field

from edgelit.bench.records import Frame
from edgelit_rtl.spec import easyscale
from edgelit_rtl.spec.timing import US

from .timeline import LONG_AGO, Timeline

#: The chip has shown what it made of an edge this many cycles after it.
ANSWER_CYCLES = 5
#: It forgives this many cycles when it compares a bit's phases.
RATIO_CYCLES = 2
#: Outside EasyScale mode, a first low this long is a try at detection rather than a bit.
DETECTION_LIKE = 40 * US


@dataclass(slots=True)
class Burst:
    """One frame as it was on the wire."""

    start: int
    #: How long EN was high before it.
    lead: int
    #: The chip was in EasyScale mode at its start.
    selected: bool
    #: Why the chip was still discarding at its start: an earlier bad bit or long low, by cycle.
    spoiled_at: int | None
    #: Each bit's low and high cycles.
    phases: list[tuple[int, int]] = field(default_factory=list)
    #: The bits so far, each by its longer phase; the first is bit 0.
    word: int = 0
    #: The first bit that is neither a 0 nor a 1.
    bad_bit: int | None = None
    #: What broke it off: "high" or "low" for a long phase, "shutdown", or "end" of the run.
    cut_by: str = ""
    record: Frame = field(default_factory=lambda: Frame(0.0, None))


class EasyScaleWire:
    """Records frames, and hands each to `judge` once the chip has had its say."""

    def __init__(self, timeline: Timeline, judge: Callable[[Burst], None]) -> None:
        self.frames: list[Frame] = []
        self._timeline, self._judge = timeline, judge
        self._long = timeline.timing.cycles(easyscale.PHASE_LIMIT)
        self._detection_like = timeline.timing.cycles(DETECTION_LIKE)
        self._level = False
        self._rose = self._fell = LONG_AGO
        self._burst: Burst | None = None
        self._whole: Burst | None = None
        self._spoiled_at: int | None = None
        timeline.watch(self._mode_changed, "easyscale", "awake")
        timeline.watch(self._answered, "accepted", "en_oe")
        timeline.watch(self._edge, "en_i", "en_oe")

    def finish(self) -> None:
        self._cut("end")

    def _mode_changed(self) -> None:
        levels = self._timeline.levels
        if levels["easyscale"]:
            self._burst = None  # The low that looked like a first bit was the detection pattern.
        elif not levels["awake"]:
            self._cut("shutdown")
        self._spoiled_at = None

    def _answered(self) -> None:
        if self._whole:
            self._whole.record.accepted |= bool(self._timeline.levels["accepted"])
            self._whole.record.acked |= bool(self._timeline.levels["en_oe"])

    def _edge(self) -> None:
        timeline = self._timeline
        cycle, level = timeline.cycle, timeline.levels["en_i"] > timeline.levels["en_oe"]
        if level == self._level:
            return
        self._level = level
        timeline.alarm(self._phase_is_long, cycle + self._long + 1)
        if level:
            self._rose = cycle
            return
        low, high, self._fell = self._rose - self._fell, cycle - self._rose, cycle
        burst = self._burst
        if self._whole:
            return  # The chip's acknowledge, after an end of stream too short to reach it.
        if burst and (burst.phases or burst.selected or not self._is_detection(low, high)):
            self._bit(burst, low, high)
        else:
            self._burst = Burst(cycle, high, bool(timeline.levels["easyscale"]), self._spoiled_at)

    def _is_detection(self, low: int, high: int) -> bool:
        # A slow frame's first bit has phases of like size, and a try at detection seldom has.
        return low >= self._detection_like and not (2 * high <= low <= 4 * high or high >= 2 * low)

    def _bit(self, burst: Burst, low: int, high: int) -> None:
        index = len(burst.phases)
        if not index:
            burst.record.time_s = self._timeline.seconds(burst.start)
            self.frames.append(burst.record)
        burst.phases.append((low, high))
        burst.word |= (high > low) << index
        if burst.bad_bit is None and max(low, high) + RATIO_CYCLES < 2 * min(low, high):
            burst.bad_bit = index
            self._spoil()
        if index + 1 == easyscale.CODE_BITS and burst.bad_bit is None:
            burst.record.code = burst.word
        elif index + 1 == easyscale.FRAME_BITS:
            self._burst, self._whole = None, burst
            self._timeline.alarm(self._judge_whole, self._timeline.cycle + ANSWER_CYCLES)

    def _judge_whole(self) -> None:
        if self._whole:
            self._judge(self._whole)
        self._whole = None

    def _spoil(self) -> None:
        if self._spoiled_at is None:
            self._spoiled_at = self._timeline.cycle

    def _phase_is_long(self) -> None:
        if self._level:
            self._spoiled_at = None
        elif self._burst:
            self._spoil()
        self._cut("high" if self._level else "low")

    def _cut(self, cause: str) -> None:
        burst, self._burst = self._burst, None
        if burst and burst.phases:
            burst.cut_by = cause
            self._judge(burst)
