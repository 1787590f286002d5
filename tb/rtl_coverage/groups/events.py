"""Faults as the chips' pins show them."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..traces import Trace


def onsets(trace: Trace, faults: Mapping[str, int], names: str) -> Iterator[tuple[str, Any]]:
    """Each start of a fault, and `names` in that cycle. `faults` gives each pin's bad level."""
    for pin, level in faults.items():
        for before, after in trace.changes(pin):
            if (after[1] & ~before[1]) if level else (before[1] & ~after[1]):
                yield pin, trace.at(after.cycle, names)


def cleared_bits(trace: Trace, port: str, names: str) -> Iterator[tuple[int, Any]]:
    """Each bit of `port` that falls, and `names` in the cycle whose pins caused it."""
    for before, after in trace.changes(port):
        fallen = before[1] & ~after[1]
        for bit in range(fallen.bit_length()):
            if fallen >> bit & 1:
                yield bit, trace.at(after.cycle - PIN_TO_OUTPUT, names)


#: Two synchronising flip-flops, and the output's own.
PIN_TO_OUTPUT = 3
