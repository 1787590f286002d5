"""Tables of constants."""

from collections.abc import Sequence

from amaranth.hdl import Module, Signal, Value


def index_width(table: Sequence[int]) -> int:
    """The width of a port that selects from `table`. Verilog has no ports without bits."""
    if not table:
        raise ValueError("the table needs at least one entry")
    return max(1, (len(table) - 1).bit_length())


def lookup(m: Module, table: Sequence[int], index: Value, *, name: str) -> Signal:
    """`table[index]`, or the last entry for an index past the end."""
    entry = Signal(range(max(table) + 1), name=name)
    m.d.comb += entry.eq(table[-1])
    for position, value in enumerate(table[:-1]):
        with m.If(index == position):
            m.d.comb += entry.eq(value)
    return entry
