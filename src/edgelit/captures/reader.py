"""What every format's reader gives, and the limits that they share."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Generator
from dataclasses import dataclass
from fractions import Fraction

from edgelit.base.errors import InputError

MAX_UNPACKED_BYTES = 4 << 30

#: (tick, signal, level). The signal `TIME` only says that the file has reached that tick.
Events = Generator[tuple[int, int, int], None, None]
TIME = -1

#: A released line (z) is taken as pulled up. An unknown level (x) is absent, and changes nothing.
LEVELS = {"0": 0, "1": 1, "z": 1, "Z": 1, "h": 1, "H": 1, "l": 0, "L": 0}

#: Powers of ten, by SI prefix, of the units in which files give times.
TIME_PREFIXES = {"": 0, "m": -3, "u": -6, "µ": -6, "μ": -6, "n": -9, "p": -12, "f": -15}

_RATE = re.compile(r"(\d{1,20}(?:[.,]\d{1,20})?)\s*([kmgt]?)(?:hz)?", re.IGNORECASE)
_SIMULATORS = re.compile(
    r"edgelit|icarus|verilat|amaranth|ghdl|\bnvc\b|modelsim|questa|\bvcs\b|xcelium|xmsim|vivado",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Channel:
    name: str
    #: Channels with the same signal are one wire under several names.
    signal: int
    scope: tuple[str, ...] = ()


class Reader(ABC):
    """Reads the file's header when made, and the rest anew for each call of `events`."""

    channels: list[Channel]
    #: The length of a tick, or None if a tick is a sample.
    tick_s: Fraction | None = None
    #: The sample rate that the file states.
    rate_hz: Fraction | None = None
    #: The program that wrote the file, if it says.
    writer = ""

    def __init__(self, path: str) -> None:
        self.path = path

    @property
    def simulated(self) -> bool:
        """The times are exact, not those of the next sample."""
        return _SIMULATORS.search(self.writer) is not None

    @abstractmethod
    def events(self, signals: Collection[int]) -> Events:
        """The levels of these signals in order of time, between a first and a last `TIME`.

        A level may be repeated. With no signals it checks the whole file and, unless ticks are
        samples, gives every time in it.
        """

    def refusal(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}:{line}: {cause}" if line else f"{self.path}: {cause}")

    def too_large(self) -> InputError:
        return self.refusal(
            f"unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 30} GiB; "
            "save a shorter part of the capture"
        )

    def parse_rate(self, text: str, line: int | None = None) -> Fraction:
        match = _RATE.fullmatch(text.strip())
        if match is None:
            raise self.refusal(f"{quoted(text.strip())} is not a sample rate", line)
        power = " kmgt".index(match[2].lower() or " ")
        return Fraction(match[1].replace(",", ".")) * 1000**power


def printable(text: str, limit: int = 80) -> str:
    """A piece of the file, made fit for a terminal."""
    shown = "".join(char if char.isprintable() else "?" for char in text[:limit])
    return shown + "…" if len(text) > limit else shown


def quoted(text: str) -> str:
    return f"'{printable(text, 40)}'"
