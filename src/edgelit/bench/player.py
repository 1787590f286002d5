"""Plays a capture's edges into the chip's pins, a batch at a time."""

from collections.abc import Iterable
from itertools import chain

from edgelit.base.errors import InputError
from edgelit.base.protocol import Change
from edgelit.base.records import Measurement
from edgelit.chips import Surroundings
from edgelit_rtl.spec.i2c import STANDARD
from edgelit_rtl.spec.timing import US

from .measure import Span
from .timeline import Timeline

#: (seconds from the start of the capture, pin, level)
Edge = tuple[float, str, int]

_BATCH = 4096
_SCL, _SDA = "scl_i", "sda_i"
# Long enough for the chip to see a STOP that is the capture's last edge.
_TAIL = 2 * US
_LONGEST_S = 1e6


def replay(
    timeline: Timeline,
    analog: Surroundings,
    edges: Iterable[Edge],
    sample_period_s: float,
    span: tuple[int, int] | None,
) -> Measurement | None:
    """`span` is the cycles to measure between, counted from the capture's start."""
    description = analog.description
    first: dict[str, int] = {}
    rest = iter(edges)
    for edge in rest:
        port = description.ports[description.pin(edge[1])]
        if edge[0] != 0 or port in first:
            rest = chain([edge], rest)
            break
        first[port] = 1 if edge[2] else 0

    player = _Player(timeline, analog)
    player.prepare(first)
    feed = timeline.feed
    start = timeline.cycle
    feed.tell(start, lambda observer: observer.source(start, sample_period_s))
    try:
        player.play(first, rest, span or ())
    finally:
        end = timeline.cycle
        feed.tell(end, lambda observer: observer.source(end, None))
    return player.measurement


class _Player:
    def __init__(self, timeline: Timeline, analog: Surroundings) -> None:
        self.measurement: Measurement | None = None
        self._timeline = timeline
        self._analog = analog
        self._description = analog.description
        self._span: Span | None = None
        #: The cycles still to come in which the measurement begins and ends.
        self._marks: list[int] = []
        self._ports: dict[str, str] = {}
        #: The capture begins with SDA low under a high SCL. Taking SDA low now would be a START,
        #: so it waits for SCL to fall.
        self._sda_owed = False

    def prepare(self, first: dict[str, int]) -> None:
        """Arrange that the first levels can be taken without a START or STOP."""
        inputs = self._timeline.inputs
        if _SDA not in first or first[_SDA] == inputs[_SDA] or not first.get(_SCL, inputs[_SCL]):
            return
        if inputs[_SCL] and not first[_SDA]:
            self._sda_owed = True
            del first[_SDA]
        else:
            self._move_sda_under_low_scl(first[_SDA])

    def play(self, first: dict[str, int], edges: Iterable[Edge], span: Iterable[int]) -> None:
        timeline, ports = self._timeline, self._ports
        start, clock_hz = timeline.cycle, timeline.timing.clock_hz
        self._marks = [start + offset for offset in span]
        batch: list[Change] = []
        for port, level in first.items():
            self._claim(port, batch, start)
            batch.append((start, port, level))
        last, cycle = 0.0, start
        for time_s, pin, level in edges:
            if not last <= time_s <= _LONGEST_S:
                raise InputError(f"a capture's time cannot go from {last:.9g} s to {time_s:.9g} s")
            last, cycle = time_s, start + round(time_s * clock_hz)
            if pin not in ports:
                ports[pin] = self._description.ports[self._description.pin(pin)]
                self._claim(ports[pin], batch, cycle)
            port, level = ports[pin], 1 if level else 0
            if self._sda_owed:
                if port == _SCL and not level:
                    batch.append((cycle, _SDA, 0))
                elif port == _SDA and not level:
                    continue
                self._sda_owed = (port, level) not in ((_SCL, 0), (_SDA, 1))
            batch.append((cycle, port, level))
            if len(batch) >= _BATCH:
                self._run(batch, cycle)
        self._run(batch, max([cycle + timeline.timing.cycles_up(_TAIL), *self._marks]))
        if self._sda_owed:
            self._move_sda_under_low_scl(0)

    def _claim(self, port: str, batch: list[Change], cycle: int) -> None:
        """Take a pin over from a steady wave."""
        if port == self._timeline.roles.dimming:
            self._run(batch, cycle)
            self._timeline.set_pwm(0, self._timeline.pwm_level(), at_once=True)
            self._timeline.apply_pwm()

    def _run(self, batch: list[Change], until: int) -> None:
        self._timeline.drive(batch.copy())
        batch.clear()
        while self._marks and self._marks[0] <= until:
            self._timeline.run(self._marks.pop(0))
            if self._span:
                self.measurement = self._span.finish()
            else:
                self._span = Span(self._timeline, self._analog)
        self._timeline.run(until)

    def _move_sda_under_low_scl(self, level: int) -> None:
        timeline = self._timeline
        now, scl = timeline.cycle, timeline.inputs[_SCL]
        pause = timeline.timing.cycles_up(STANDARD.t_low)
        moves = ((_SCL, 0), (_SDA, level), (_SCL, scl))
        changes = [(now + pause * index, *move) for index, move in enumerate(moves, 1)]
        timeline.play(changes, now + pause * (len(moves) + 1))
