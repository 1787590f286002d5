"""The edges that are still to come on a pin that carries EasyScale.

This is for speed alone. An edge normally goes to the pin's net, and so wakes all that listen. But a
short low in the middle of a frame matters only to the decoder, which is handed it directly if
nothing else happens in the chip while it lasts.
"""

from collections import deque
from operator import itemgetter
from typing import Any

from edgelit.model.kernel import Line, Net
from edgelit.model.waves import NEVER, STEADY

from .easyscale_decoder import EasyScaleDecoder
from .input_filter import SYNCHRONISER


class EasyScalePin:
    """The simulator's `Stream`. Here cycles are those at the pin."""

    def __init__(self, net: Net[Any], delay: int, decoder: EasyScaleDecoder) -> None:
        """`net` follows the pin after `delay` cycles, and the decoder after `SYNCHRONISER`."""
        self._net = net
        self._lead, self._decoder = delay - 1, decoder
        self._queue: deque[tuple[int, Any]] = deque()
        #: What the net holds for a low and for a high.
        self.levels: tuple[Any, ...] = STEADY if isinstance(net, Line) else (0, 1)
        self.due = NEVER
        net.sim.stream = self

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
            self._pass_bits(last)
        if queue and (cycle := queue[0][0]) + self._lead <= last:
            last = cycle + self._lead
            while queue and queue[0][0] == cycle:
                self._net.next(queue.popleft()[1])
        self.due = queue[0][0] + self._lead if queue else NEVER
        return last

    def _pass_bits(self, last: int) -> None:
        queue, (low, high), take_low = self._queue, self.levels, self._decoder.take_low
        while len(queue) > 2:
            (fall, first), (rise, second) = queue[0], queue[1]
            is_pulse = first == low and second == high and fall < rise < queue[2][0]
            if not is_pulse or rise + SYNCHRONISER > last:
                return
            if not take_low(fall + SYNCHRONISER, rise + SYNCHRONISER):
                return
            queue.popleft()
            queue.popleft()
