"""The edges that are still to come on a pin that carries EasyScale or PWM.

This is for speed alone. An edge normally goes to the pin's net, and so wakes all that listen. But a
short low in the middle of a frame, or between two pulses of PWM, matters only to its decoder, which
is handed it directly if nothing else happens in the chip while it lasts.
"""

from collections import deque
from operator import attrgetter, itemgetter
from typing import Any

from edgelit.model.kernel import Line, Net
from edgelit.model.waves import HIGH, LOW, NEVER, STEADY

from .duty_decoder import LATENCY, DutyDecoder
from .easyscale_decoder import EasyScaleDecoder
from .input_filter import SYNCHRONISER


class QueuedPin:
    """A `Stream` of the simulator's. Here cycles are those at the pin."""

    def __init__(self, net: Net[Any], delay: int) -> None:
        """`net` follows the pin after `delay` cycles, and the decoder after `SYNCHRONISER`."""
        self._net, self._lead = net, delay - 1
        self._queue: deque[tuple[int, Any]] = deque()
        #: What the net holds for a low and for a high.
        self.levels: tuple[Any, ...] = STEADY if isinstance(net, Line) else (0, 1)
        self.due = NEVER

    def take(self, edges: list[tuple[int, Any]]) -> None:
        """Queue values for the net, in cycle order. Of two in one cycle, the later given wins."""
        if self._queue and self._queue[-1][0] > edges[0][0]:
            self._queue = deque(sorted([*self._queue, *edges], key=itemgetter(0)))
        else:
            self._queue += edges
        self.due = self._queue[0][0] + self._lead

    def advance(self, last: int) -> int:
        queue = self._queue
        if self._net.planned == self.levels[1]:
            last = self._pass_lows(last)
        if queue and (cycle := queue[0][0]) + self._lead <= last:
            last = cycle + self._lead
            while queue and queue[0][0] == cycle:
                self._net.next(queue.popleft()[1])
        self.due = queue[0][0] + self._lead if queue else NEVER
        return last

    def _pass_lows(self, last: int) -> int:
        """Hand the decoder the lows that it takes. Arguments and result are those of `advance`."""
        raise NotImplementedError


class EasyScalePin(QueuedPin):
    def __init__(self, net: Net[Any], delay: int, decoder: EasyScaleDecoder) -> None:
        super().__init__(net, delay)
        self._decoder = decoder

    def _pass_lows(self, last: int) -> int:
        queue, (low, high), take_low = self._queue, self.levels, self._decoder.take_low
        while len(queue) > 2:
            (fall, first), (rise, second) = queue[0], queue[1]
            is_pulse = first == low and second == high and fall < rise < queue[2][0]
            if not is_pulse or rise + SYNCHRONISER > last:
                break
            if not take_low(fall + SYNCHRONISER, rise + SYNCHRONISER):
                break
            queue.popleft()
            queue.popleft()
        return last


class PwmPin(QueuedPin):
    def __init__(self, net: Net[Any], delay: int, decoder: DutyDecoder, heeded_from: int) -> None:
        """Other parts heed a low of `heeded_from` cycles or more."""
        super().__init__(net, delay)
        self._decoder, self._heeded_from = decoder, heeded_from

    def _pass_lows(self, last: int) -> int:
        queue, decoder, duty = self._queue, self._decoder, self._decoder.duty
        while len(queue) > 2:
            (fall, first), (rise, second) = queue[0], queue[1]
            if first is not LOW or second is not HIGH or not 0 < rise - fall < self._heeded_from:
                break
            # Nothing else may happen until the period's duty has been planned.
            planned = rise + SYNCHRONISER + LATENCY - 1
            if planned > last or planned >= queue[2][0] + self._lead:
                break
            if not decoder.take_low(fall + SYNCHRONISER, rise + SYNCHRONISER):
                break
            queue.popleft()
            queue.popleft()
            if duty.planned != duty.value:
                return planned
        return last


class TwoPins:
    """One `Stream` of two pins, neither of which runs past the other's next edge."""

    def __init__(self, first: QueuedPin, second: QueuedPin) -> None:
        self._pins = first, second

    @property
    def due(self) -> int:
        return min(self._pins[0].due, self._pins[1].due)

    def advance(self, last: int) -> int:
        sooner, later = sorted(self._pins, key=attrgetter("due"))
        if sooner.due < later.due:
            return sooner.advance(min(last, later.due - 1))
        return later.advance(sooner.advance(sooner.due))
