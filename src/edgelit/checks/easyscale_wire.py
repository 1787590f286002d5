"""From the edges of EN to EasyScale frames."""

from dataclasses import dataclass, field
from typing import Protocol

from edgelit.base.records import Frame
from edgelit_rtl.spec import ChipSpec, easyscale
from edgelit_rtl.spec.timing import US

from .signals import LONG_AGO, Signals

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
    #: If the chip was still discarding at its start: the long low's cycles, or 0 for a bad bit.
    spoiled_by: int | None
    #: Each bit's low and high cycles.
    phases: list[tuple[int, int]] = field(default_factory=list)
    #: The bits so far, each by its longer phase; the first is bit 0.
    word: int = 0
    #: The first bit that is neither a 0 nor a 1.
    bad_bit: int | None = None
    #: What broke it off: "high" or "low" for a long phase, "shutdown", or "end" of the run.
    cut_by: str = ""
    record: Frame = field(default_factory=lambda: Frame(0.0, None))


class Listener(Protocol):
    def frame(self, burst: Burst) -> None:
        """A frame is over, whole or not, and the chip has had its say."""

    def low(self, start: int, cycles: int, after: Burst | None) -> None:
        """A low has ended that may be no bit: the end of stream `after` a frame, or a first one."""


class EasyScaleWire:
    """Records every frame on the wire, whether or not the chip is listening."""

    def __init__(self, chip: ChipSpec, signals: Signals, listener: Listener) -> None:
        self.frames: list[Frame] = []
        self._signals, self._listener = signals, listener
        self._roles, self._pull = chip.roles, chip.open_drain[chip.roles.enable]
        self._long = signals.timing.cycles(easyscale.PHASE_LIMIT)
        self._detection_like = signals.timing.cycles(DETECTION_LIKE)
        self._level = False
        self._rose = self._fell = LONG_AGO
        self._burst: Burst | None = None
        self._whole: Burst | None = None
        self._ending: Burst | None = None
        self._spoiled_by: int | None = None
        signals.watch(self._mode_changed, self._roles.detected, self._roles.running)
        signals.watch(self._answered, self._roles.accepted, self._pull)
        signals.watch(self._edge, self._roles.enable, self._pull)

    def finish(self) -> None:
        self._cut("end")

    def _mode_changed(self) -> None:
        levels = self._signals.levels
        if levels[self._roles.detected]:
            self._burst = None  # The low that looked like a first bit was the detection pattern.
        elif not levels[self._roles.running]:
            self._cut("shutdown")
        self._spoiled_by = None

    def _answered(self) -> None:
        if self._whole:
            self._whole.record.accepted |= bool(self._signals.levels[self._roles.accepted])
            self._whole.record.acked |= bool(self._signals.levels[self._pull])

    def _edge(self) -> None:
        signals = self._signals
        cycle, level = (
            signals.cycle,
            signals.levels[self._roles.enable] > signals.levels[self._pull],
        )
        if level == self._level:
            return
        self._level = level
        signals.alarm(self._phase_is_long, cycle + self._long + 1)
        if level:
            self._rose = cycle
            self._low_ended(cycle - self._fell)
            return
        low, high, self._fell = self._rose - self._fell, cycle - self._rose, cycle
        burst = self._burst
        if self._whole:
            return  # The chip's acknowledge, after an end of stream too short to reach it.
        if burst and (burst.phases or burst.selected or not self._is_detection(low, high)):
            self._bit(burst, low, high)
        else:
            self._burst = Burst(
                cycle, high, bool(signals.levels[self._roles.detected]), self._spoiled_by
            )

    def _low_ended(self, cycles: int) -> None:
        burst, ending, self._ending = self._burst, self._ending, None
        if burst and burst.phases:
            return
        # The detection pattern, and an end of stream, may be as long as they like.
        began_frame = not ending and self._fell >= self._signals.since[self._roles.detected]
        if cycles > self._long and began_frame and self._signals.levels[self._roles.detected]:
            self._spoiled_by = cycles
        self._listener.low(self._fell, cycles, ending)

    def _is_detection(self, low: int, high: int) -> bool:
        # A slow frame's first bit has phases of like size, and a try at detection seldom has.
        return low >= self._detection_like and not (2 * high <= low <= 4 * high or high >= 2 * low)

    def _bit(self, burst: Burst, low: int, high: int) -> None:
        index = len(burst.phases)
        if not index:
            burst.record.time_s = self._signals.seconds(burst.start)
            self.frames.append(burst.record)
        burst.phases.append((low, high))
        burst.word |= (high > low) << index
        if burst.bad_bit is None and max(low, high) + RATIO_CYCLES < 2 * min(low, high):
            burst.bad_bit = index
            self._spoiled_by = self._spoiled_by or 0
        if index + 1 == easyscale.CODE_BITS and burst.bad_bit is None:
            burst.record.code = burst.word
        elif index + 1 == easyscale.FRAME_BITS:
            self._burst, self._whole, self._ending = None, burst, burst
            self._signals.alarm(self._judge_whole, self._signals.cycle + ANSWER_CYCLES)

    def _judge_whole(self) -> None:
        if self._whole:
            self._listener.frame(self._whole)
        self._whole = None

    def _phase_is_long(self) -> None:
        if self._level:
            self._spoiled_by = None
        self._cut("high" if self._level else "low")

    def _cut(self, cause: str) -> None:
        burst, self._burst = self._burst, None
        if burst and burst.phases:
            burst.cut_by = cause
            self._listener.frame(burst)
