"""Transfers in words."""

from collections.abc import Iterable

from edgelit.bench.records import Transfer
from edgelit_rtl.spec import ChipSpec


def describe_transfers(chip: ChipSpec, transfers: Iterable[Transfer]) -> list[str]:
    return [f"{'read' if t.read else 'write'} {bytes(t.data).hex(' ')}" for t in transfers]
