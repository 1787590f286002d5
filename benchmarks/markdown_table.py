"""Tables that paste into docs/."""

from collections.abc import Iterable

#: The cells of a row, and whether its figures meet their target.
Row = tuple[tuple[object, ...], bool]


def print_table(rows: Iterable[Row]) -> bool:
    """Print each row as it comes, the heading first. Gives whether all met their targets."""
    all_met = True
    for number, (cells, met) in enumerate(rows):
        print("|", " | ".join(map(str, cells)), "|" if met else "| MISSED", flush=True)
        if not number:
            print("| --- " * len(cells) + "|")
        all_met &= met
    print()
    return all_met
