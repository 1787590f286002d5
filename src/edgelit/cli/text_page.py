"""Headings and tables for a terminal. No cell is ever read as markup."""

import io
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TextIO

from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from .terminal import harmless

Cell = str | Text

_DEFAULT_WIDTH = 80
_NARROWEST = 60


def styled(text: str, style: str = "") -> Text:
    return Text(harmless(text), style)


class Page:
    """Laid out for `stream`, in colour if that is a terminal, but only gathered as text."""

    def __init__(self, stream: TextIO | None) -> None:
        on_terminal = bool(stream and stream.isatty())
        width = _DEFAULT_WIDTH
        if stream and on_terminal:
            with suppress(OSError):
                width = os.get_terminal_size(stream.fileno()).columns or width
        with suppress(KeyError, ValueError):
            width = int(os.environ["COLUMNS"])
        self.width = max(width, _NARROWEST)
        self._buffer = io.StringIO()
        self._console = Console(file=self._buffer, force_terminal=on_terminal, width=self.width)

    def title(self, text: str) -> None:
        self._console.print(styled(text, "bold"))

    def heading(self, text: str, remark: str = "") -> None:
        self._console.print()
        self._console.print(Text.assemble((text, "bold"), styled(remark and f" ({remark})", "dim")))

    def table(
        self,
        rows: Iterable[Sequence[Cell]],
        headings: Sequence[str] = (),
        right: Iterable[int] = (),
        gap: int = 2,
    ) -> None:
        """The last column wraps. Those numbered in `right` are aligned to the right."""
        cells = [[cell if isinstance(cell, Text) else styled(cell) for cell in row] for row in rows]
        if not cells:
            return
        if headings:
            cells.insert(0, [styled(heading, "dim") for heading in headings])
        table = Table.grid(padding=(0, gap))
        last, to_right = len(cells[0]) - 1, set(right)
        for index in range(last + 1):
            table.add_column(
                justify="right" if index in to_right else "left",
                max_width=self.width // 2 if index < last else None,
                no_wrap=index < last and all(len(row[index]) <= self.width // 2 for row in cells),
                overflow="fold",
            )
        for row in cells:
            table.add_row(*row)
        self._console.print(Padding(table, (0, 0, 0, 2), expand=False))

    def text(self) -> str:
        return "".join(line.rstrip() + "\n" for line in self._buffer.getvalue().splitlines())
