"""The TPS61162D's one-wire interface: detection, 24-bit frames and the acknowledge."""

from edgelit.model.kernel import Part, Signal, Simulator
from edgelit.model.waves import NEVER
from edgelit_rtl.spec import Timing, easyscale

DETECTING, READY, IN_FRAME, DISCARDING = range(4)

#: The window opens this many cycles after the pins allow it, as the chip wakes up.
WAKING = 4
#: Sampling may take this many cycles off a bit's 2:1 ratio.
SAMPLING = 2


class EasyScaleDecoder(Part):
    def __init__(
        self,
        sim: Simulator,
        enable: Signal,
        line: Signal,
        *,
        timing: Timing,
        address: int = easyscale.ADDRESS,
    ) -> None:
        super().__init__(sim, enable, line)
        self._enable, self._line, self._address = enable, line, address
        self._window = timing.cycles_up(easyscale.T_ES_WIN)
        self._delay = timing.cycles_down(easyscale.T_ES_DELAY) - WAKING
        self._detection = timing.cycles_down(easyscale.T_ES_DET)
        self._longest = timing.cycles(easyscale.PHASE_LIMIT)
        self._acknowledge = timing.cycles(easyscale.ACKNOWLEDGE)

        self._state = DETECTING
        self._opened = NEVER
        self._level = self._rose = self._fell = 0
        self._frame = self._bits = 0
        self._last_pull = 0
        self.selected, self.window_over, self.pull, self.accepted = (Signal(sim) for _ in range(4))
        self.code = Signal(sim, easyscale.FULL_CODE)

    def react(self, now: int) -> int:
        if not self._enable.value:
            self._state, self._opened = DETECTING, NEVER
            for output in (self.selected, self.window_over, self.pull):
                output.next(0)
            self.code.next(easyscale.FULL_CODE)
        elif now < self._opened:
            self._opened = now

        if self._line.value != self._level:
            self._level ^= 1
            if self._level:
                self._rose = now
            else:
                if self._state != DETECTING and not self.pull.value:
                    self._fall(now, self._rose - self._fell, now - self._rose)
                self._fell = now

        due = NEVER if self.window_over.value or self._opened == NEVER else self._detect(now)
        if self.pull.planned:
            if now < self._last_pull:
                return min(due, self._last_pull)
            self.pull.next(0)
        return due

    def _detect(self, now: int) -> int:
        closes = self._opened + self._window - 1
        self.window_over.next(now == closes)
        if (
            self._state == DETECTING
            and not self._level
            and self._fell >= self._opened + self._delay
        ):
            long_enough = self._fell + self._detection - 1
            if now < long_enough:
                return min(closes, long_enough)
            self._state = READY
            self.selected.next(1)
        return closes if now < closes else NEVER

    def _fall(self, now: int, low: int, high: int) -> None:
        """A fall, after a low and a high of these lengths."""
        if self._state == READY or high > self._longest:
            self._state, self._frame, self._bits = IN_FRAME, 0, 0
        elif self._state == IN_FRAME:
            one, zero = high + SAMPLING >= 2 * low, low + SAMPLING >= 2 * high
            if low > self._longest or not (one or zero):
                self._state = DISCARDING
                return
            self._frame |= one << self._bits
            self._bits += 1
            if self._bits == easyscale.FRAME_BITS:
                self._end_frame(now)

    def _end_frame(self, now: int) -> None:
        self._state = READY
        if self._frame >> easyscale.ADDRESS_LSB == self._address:
            self.code.next(self._frame & easyscale.FULL_CODE)
            self.accepted.strobe(now)
            if self._frame >> easyscale.RFA_BIT & 1:
                self.pull.next(1)
                self._last_pull = now + self._acknowledge
