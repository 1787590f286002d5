"""What a chip made of a test. It all comes from a `Board`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace

from edgelit import Board
from edgelit.base.records import Finding, Frame, Transfer


@dataclass(frozen=True)
class Earlier:
    """What a board had already recorded when this test began."""

    transfers: int = 0
    frames: int = 0
    counts: dict[tuple[str, float], int] = field(default_factory=dict)

    @classmethod
    def on(cls, board: Board) -> "Earlier":
        counts = {(each.rule, each.time_s): each.count for each in board.findings + board.cautions}
        return cls(len(board.transfers), len(board.frames), counts)

    def removed_from(self, findings: list[Finding]) -> list[Finding]:
        left = (
            (each, each.count - self.counts.get((each.rule, each.time_s), 0)) for each in findings
        )
        return [replace(each, count=count) for each, count in left if count > 0]


class Results(ABC):
    """As `Board`'s, for this test. They are up to date inside the `async with`, and whole after."""

    _earlier = Earlier()

    @abstractmethod
    def _judge(self) -> Board:
        """The board, brought up to the present."""

    @property
    def findings(self) -> list[Finding]:
        board = self._judge()
        return self._earlier.removed_from(board.findings)

    @property
    def cautions(self) -> list[Finding]:
        board = self._judge()
        return self._earlier.removed_from(board.cautions)

    @property
    def transfers(self) -> list[Transfer]:
        return self._judge().transfers[self._earlier.transfers :]

    @property
    def frames(self) -> list[Frame]:
        return self._judge().frames[self._earlier.frames :]

    @property
    def registers(self) -> dict[str, int]:
        return self._judge().registers

    @property
    def eeprom(self) -> dict[str, int]:
        return self._judge().eeprom

    def why_dark(self) -> list[str]:
        return self._judge().why_dark()
