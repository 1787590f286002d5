"""CSV from Saleae Logic (a row for each change) and sigrok (that, or a row for each sample)."""

from collections.abc import Collection, Iterator
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, islice

from .csv_layout import ISO_TIME, ends_with_heading, find_layout, level_of, split_cells
from .reader import TIME, Channel, Events, Reader, quoted
from .text import line_blocks, lines

_PREVIEW_LINES = 200
_PREVIEW_CHARS = 1 << 12
#: Times are held as whole picoseconds.
_TICK_EXPONENT = -12
_MAX_TICK_DIGITS = 26
_CACHED_ROWS = 1 << 12

#: (tick, the row's levels with column n in bit n)
_Rows = Iterator[tuple[int, int]]


class CsvReader(Reader):
    def __init__(self, path: str) -> None:
        super().__init__(path)
        preview = [line[:_PREVIEW_CHARS] for line in islice(lines(path), _PREVIEW_LINES)]
        layout = find_layout(preview)
        if layout is None:
            if ends_with_heading(preview):
                raise self.refusal("is truncated: it has a heading and no rows")
            raise self.refusal(
                "is not a capture: it is not a sigrok session, a VCD or an FST, and it has no "
                "CSV heading such as 'Time [s],SCL,SDA' with rows of 0 and 1 below it"
            )
        self._layout = layout
        self.channels = [Channel(name, column) for column, name in layout.names.items()]
        self._cells_needed = 1 + max([layout.time_column or 0, *layout.names])
        if layout.rate is not None:
            self.rate_hz = self.parse_rate(layout.rate)
        # What a time in the file is multiplied by, as a power of ten, to give ticks.
        self._shift = 0
        if layout.time_column is not None and not layout.counts_samples:
            self._choose_units()

    def _choose_units(self) -> None:
        exponent = self._layout.exponent
        if exponent is None:
            # sigrok's plain "Time" is in the first of s, ms, µs and so on that a sample fills.
            exponent = 0
            while self.rate_hz and self.rate_hz > 10**-exponent:
                exponent -= 3
        self.tick_s = Fraction(10) ** _TICK_EXPONENT
        self._shift = exponent - _TICK_EXPONENT
        if self.rate_hz:
            # libsigrok 0.5 starts at one period, and adds it up rounded down: 41 ns at 24 MHz.
            period = Fraction(10) ** -exponent / self.rate_hz
            if period >= 1 and self._layout.first_time == str(int(period)):
                self.tick_s *= period / int(period)

    def events(self, signals: Collection[int]) -> Events:
        rows = self._sample_rows() if self._layout.time_column is None else self._timed_rows()
        before = None
        for tick, levels in rows:
            yield tick, TIME, 0
            changed = -1 if before is None else levels ^ before
            for column in signals:
                if changed >> column & 1:
                    yield tick, column, levels >> column & 1
            before = levels

    def _sample_rows(self) -> _Rows:
        """Equal lines are passed over in runs, with no Python step for each."""
        known: dict[str, int | None] = {}
        number, sample, levels = 0, 0, 0
        skip = self._layout.skip
        for block in line_blocks(self.path):
            if number < skip:
                number, block = min(skip, number + len(block)), block[skip - number :]
            if len(known) > _CACHED_ROWS:
                known.clear()
            for line, run in groupby(block):
                if line not in known:
                    cells = self._cells(line)
                    known[line] = self._levels(cells, number + 1) if cells else None
                count = len(list(run))
                number += count
                if (row := known[line]) is not None:
                    levels = row
                    yield sample, levels
                    sample += count
        yield sample, levels

    def _timed_rows(self) -> _Rows:
        layout = self._layout
        assert layout.time_column is not None
        # The levels of rows seen before, by what follows their time.
        known: dict[str, int] = {}
        before, before_text = None, ""
        repeated = advanced = False
        for number, line in enumerate(islice(lines(self.path), layout.skip, None), layout.skip + 1):
            text, _, rest = line.partition(layout.separator)
            levels = known.get(rest)
            if levels is None or '"' in text:
                cells = self._cells(line)
                if not cells:
                    continue
                levels = self._levels(cells, number)
                if layout.time_column == 0 and text == cells[0] and len(known) < _CACHED_ROWS:
                    known[rest] = levels
                text = cells[layout.time_column]
            tick = self._tick(text, number)
            if tick == before:
                repeated = True
            elif before is not None:
                if tick < before:
                    raise self.refusal(
                        f"time runs backwards, from {quoted(before_text)} to {quoted(text)}", number
                    )
                advanced = True
            before, before_text = tick, text
            yield tick, levels
        # sigrok-cli writes such times when it converts a VCD, and so does a coarse number format.
        if repeated and not advanced:
            raise self.refusal(f"time stands still: every row is at {quoted(before_text)}")

    def _cells(self, line: str) -> list[str]:
        """No cells for a blank row or a comment."""
        if line.lstrip().startswith(("# ", "; ")) and any(map(str.isalpha, line)):
            return []
        return split_cells(line, self._layout.separator)

    def _levels(self, cells: list[str], line: int) -> int:
        width = self._layout.width
        if not self._cells_needed <= len(cells) <= width:
            doubt = "; is the file truncated?" if len(cells) < width else ""
            raise self.refusal(
                f"the heading has {width} columns, but this row has {len(cells)}{doubt}", line
            )
        levels = 0
        for column, name in self._layout.names.items():
            level = level_of(cells[column])
            if level is None:
                raise self.refusal(f"{quoted(name)} is {quoted(cells[column])}, not 0 or 1", line)
            levels |= level << column
        return levels

    def _tick(self, text: str, line: int) -> int:
        try:
            if ":" in text and (moment := ISO_TIME.fullmatch(text.strip())):
                fraction = (moment[2] or "").ljust(-_TICK_EXPONENT, "0")[:-_TICK_EXPONENT]
                return _epoch_seconds(moment[1], moment[3]) * 10**-_TICK_EXPONENT + int(fraction)
            ticks = Decimal(text.replace(",", ".").replace("−", "-")).scaleb(self._shift)
            if ticks.adjusted() < _MAX_TICK_DIGITS:
                return round(ticks)
        except (ArithmeticError, ValueError):
            pass
        raise self.refusal(f"{quoted(text)} is not a time", line)


@lru_cache(maxsize=1)
def _epoch_seconds(moment: str, offset: str | None) -> int:
    parsed = datetime.fromisoformat(moment + (offset or ""))
    return round(parsed.replace(tzinfo=parsed.tzinfo or UTC).timestamp())
