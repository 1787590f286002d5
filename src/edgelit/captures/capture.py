"""A capture of any format: its channels, how finely it was sampled, and its edges in seconds."""

import os
import stat
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from fractions import Fraction

from edgelit.base.errors import InputError
from edgelit.base.files import StrPath

from .fst import FstReader, is_fst
from .matching import Matcher, label_channels
from .reader import TIME, Events, Reader
from .sigrok import SigrokReader
from .spacing import sample_spacing
from .table import CsvReader
from .text import HEAD_BYTES, decode_head
from .vcd import FIRST_COMMAND, VcdReader

MIN_RATE_HZ = 100
MAX_RATE_HZ = 10**12
MAX_DURATION_S = 24 * 3600

_RATE_RANGE = "from 100 Hz to 1 THz"
_RATE_HINT = "give the true one, such as rate=500kHz"
_OTHER_FORMATS = {
    b"<SALEAE>": "is Saleae's binary export; in Logic, export the raw data as CSV",
    b"\x1f\x8b": "is compressed with gzip; unpack it first",
}


def open_capture(path: StrPath, *, rate_hz: float | None = None) -> "Capture":
    """Read the header of a sigrok session, VCD, FST or CSV, whatever the file is called.

    `rate_hz` replaces the sample rate that the file states, which stretches its times. If the file
    has times and states no rate, they stand, and `rate_hz` only says how finely they were sampled.
    """
    name = os.fspath(path)
    with _reading(name):
        return Capture(_open_reader(name), rate_hz)


@contextmanager
def _reading(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None


def _open_reader(path: str) -> Reader:
    mode = os.stat(path).st_mode
    if not stat.S_ISREG(mode):
        kind = "a folder" if stat.S_ISDIR(mode) else "a pipe or device; save it to a file first"
        raise InputError(f"{path}: cannot be read: it is {kind}")
    with open(path, "rb") as file:
        head = file.read(HEAD_BYTES)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return SigrokReader(path)
    if is_fst(head):
        return FstReader(path)
    for mark, cause in _OTHER_FORMATS.items():
        if head.startswith(mark):
            raise InputError(f"{path}: {cause}")
    text = decode_head(head).replace("\r", "\n")
    if not text.strip() and len(head) < HEAD_BYTES:
        raise InputError(f"{path}: is empty")
    if "\0" in text:
        raise InputError(f"{path}: is not a capture: it is not a sigrok session, an FST or text")
    return VcdReader(path) if FIRST_COMMAND.search(text) else CsvReader(path)


class Capture:
    """Made by `open_capture`. It holds no samples: each use reads the file anew."""

    def __init__(self, reader: Reader, rate_hz: float | None) -> None:
        self._reader = reader
        self._channels = label_channels(reader.channels)
        if not self._channels:
            raise reader.refusal("has no one-bit logic channels")
        self._matcher = Matcher(reader.path, self._channels)
        rate = self._rate(rate_hz)
        if reader.tick_s is None:
            if rate is None:
                raise reader.refusal(f"states no sample rate; {_RATE_HINT}")
            self._tick_s = 1 / rate
        elif rate and reader.rate_hz:
            self._tick_s = reader.tick_s * reader.rate_hz / rate
        else:
            self._tick_s = reader.tick_s
        self._period_s: Fraction | None = None
        if rate or reader.simulated:
            self._period_s = max(self._tick_s, 1 / rate if rate else Fraction(0))
        self._max_ticks = int(MAX_DURATION_S / self._tick_s)
        self._valid = False
        if isinstance(reader, SigrokReader) and reader.samples > self._max_ticks:
            raise self._too_long()

    def _rate(self, given: float | None) -> Fraction | None:
        if given is not None:
            if not MIN_RATE_HZ <= given <= MAX_RATE_HZ:
                raise self._reader.refusal(f"the rate must be {_RATE_RANGE}, not {given:g} Hz")
            return Fraction(given)
        stated = self._reader.rate_hz
        if stated is not None and not MIN_RATE_HZ <= stated <= MAX_RATE_HZ:
            raise self._reader.refusal(
                f"states a sample rate of {float(stated):g} Hz, and only rates {_RATE_RANGE} "
                f"are believed; {_RATE_HINT}"
            )
        return stated

    @property
    def channels(self) -> tuple[str, ...]:
        """The names of the one-bit channels, in the file's order."""
        return tuple(self._channels)

    @property
    def sample_period_s(self) -> float:
        """How late an edge may be. If the file does not say, it is read through to see."""
        if self._period_s is None:
            self.validate()
        assert self._period_s is not None
        return float(self._period_s)

    def match(
        self, pins: Mapping[str, Iterable[str]], mapping: Mapping[str, str] | None = None
    ) -> dict[str, str]:
        """A channel for each pin that `mapping` gives one, or that has one named like it.

        `pins` has each pin's other names. If the choice is unclear, the error lists the channels.
        """
        chosen = self._matcher.match(pins, mapping or {})
        self._first_levels(self._pins_by_signal(chosen))
        return chosen

    def validate(self) -> None:
        """Read the file through, so that a fault in it is raised now and not during a replay."""
        if not self._valid:
            spacing = sample_spacing((tick for tick, _, _ in self._events(())), self._tick_s)
            self._period_s = self._period_s or spacing
            self._valid = True

    def edges(self, channels: Mapping[str, str]) -> Iterator[tuple[float, str, int]]:
        """`(time_s, pin, level)` in order of time, given each pin's channel.

        It opens with every pin's level at time 0, the first sample. If the capture goes on after
        its last edge, it closes by repeating a level at the time of its end.
        """
        pins = self._pins_by_signal(channels)
        levels = self._first_levels(pins)
        for signal, names in pins.items():
            for pin in names:
                yield 0.0, pin, levels[signal]
        numerator, denominator = self._tick_s.as_integer_ratio()
        last_edge = tick = 0
        for tick, settled in self._steps(pins):
            # In the order of the pins, so that the order of a file's columns changes nothing.
            for signal in pins if len(settled) > 1 else settled:
                level = settled.get(signal, levels[signal])
                if level != levels[signal]:
                    levels[signal], last_edge = level, tick
                    for pin in pins[signal]:
                        yield tick * numerator / denominator, pin, level
        if tick > last_edge and pins:
            signal = next(iter(pins))
            yield tick * numerator / denominator, pins[signal][0], levels[signal]

    def _pins_by_signal(self, channels: Mapping[str, str]) -> dict[int, list[str]]:
        pins: dict[int, list[str]] = {}
        for pin, name in channels.items():
            pins.setdefault(self._channels[self._matcher.find(name)].signal, []).append(pin)
        return pins

    def _first_levels(self, pins: Mapping[int, list[str]]) -> dict[int, int]:
        """A signal that starts unknown, as in a simulation, starts at its first known level."""
        levels: dict[int, int] = {}
        for _, settled in self._steps(pins):
            levels = settled | levels
            if len(levels) == len(pins):
                return levels
        pin = next(names[0] for signal, names in pins.items() if signal not in levels)
        raise self._reader.refusal(f"the channel for {pin} is never 0 or 1")

    def _steps(self, signals: Collection[int]) -> Iterator[tuple[int, dict[int, int]]]:
        """Each time with the levels given at it, of which the last counts; then the end."""
        now = 0
        settled: dict[int, int] = {}
        for tick, signal, level in self._events(signals):
            if tick != now:
                if settled:
                    yield now, settled
                    settled = {}
                now = tick
            if signal != TIME:
                settled[signal] = level
        yield now, settled

    def _events(self, signals: Collection[int]) -> Events:
        """The reader's events, in ticks from the first."""
        with _reading(self._reader.path), closing(self._reader.events(signals)) as events:
            start = None
            for tick, signal, level in events:
                if start is None:
                    start = tick
                if tick - start > self._max_ticks:
                    raise self._too_long()
                yield tick - start, signal, level

    def _too_long(self) -> InputError:
        return self._reader.refusal(
            "lasts longer than the limit of 24 hours; is its sample rate or unit of time wrong?"
        )
