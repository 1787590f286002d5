"""What a capture hands to a board: its edges, and remarks on what the edges alone do not show."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

#: (seconds from the start of the capture, pin, level)
Edge = tuple[float, str, int]


@dataclass(frozen=True)
class Remark:
    #: From the start of the capture.
    time_s: float


@dataclass(frozen=True)
class Note(Remark):
    """A choice that was made in reading the file, for the user to know."""

    text: str


@dataclass(frozen=True)
class Gap(Remark):
    """Nothing is known of the pins from now on, for a while."""

    #: What is missing, as the start of a sentence. Empty if it is only the capture's start or end.
    what: str
    length_s: float = 0
    #: How long it is until the bus next has a START, before which it is left idle.
    idle_s: float = 0


@dataclass(frozen=True)
class Unknown(Remark):
    """A pin was neither high nor low while the chip read it, now and `count` times in all."""

    pin: str
    count: int


@dataclass(frozen=True)
class Voltages(Remark):
    """A pin's two levels, of which a steady one has only one, and where they were told apart."""

    pin: str
    low: float | None
    high: float | None
    threshold: float


@dataclass(frozen=True)
class Activity(Remark):
    """The capture is over, and the two lines of its bus had so many edges."""

    scl: int
    sda: int


@dataclass(frozen=True)
class Unheard(Remark):
    """The log does not say how the target answered the next transfer."""


@dataclass(frozen=True)
class Refused(Remark):
    """The log says that nobody acknowledged the next transfer, and the controller gave it up."""


@dataclass(frozen=True)
class FastClock(Remark):
    """The log's bytes for this address came so fast that SCL ran at `hertz` or more."""

    address: int
    hertz: float


@dataclass(frozen=True)
class Untimed(Remark):
    """The pause before the next transfer is made up, so the controller lets a save end first."""


@dataclass(frozen=True)
class Patient(Remark):
    """The edges were drawn from a log, and here the controller waits while the chip holds SCL."""


class Edges(Iterator[Edge]):
    """A capture's edges. `Board.replay` takes any others too, but heeds the remarks of these."""

    def __init__(self, edges: Iterable[Edge], remarks: Sequence[Remark]) -> None:
        self._edges = iter(edges)
        #: In order of time.
        self.remarks = remarks

    def __iter__(self) -> Iterator[Edge]:
        return self._edges

    def __next__(self) -> Edge:
        return next(self._edges)
