"""Prints the tables of docs/guides/fpga.md, and fails if a figure misses its target.

python benchmarks/fpga.py logic               each chip and core alone on the UP5K
python benchmarks/fpga.py bitstreams FOLDER   each chip on both boards, left in FOLDER
"""

import argparse
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from markdown_table import Row, print_table

from edgelit.fpga.netlist import TARGETS, measure
from edgelit.fpga.place_and_route import build_bitstream
from edgelit_rtl.export import DESIGNS, export
from edgelit_rtl.fpga.boards import BOARDS
from edgelit_rtl.spec import CHIPS, Timing

SEEDS = (1, 2, 3)


def logic() -> Iterator[Row]:
    yield ("Design", "Logic cells", "Block RAMs", "MHz, median (range)", "Target"), True
    for name in DESIGNS:
        target = TARGETS.get(name)
        verilog = export(name, timing=Timing())
        fits = [measure(verilog, name, seed=seed) for seed in SEEDS]
        speeds = [fit.max_mhz or 0 for fit in fits]
        speed = f"{median(speeds):.1f} ({min(speeds):.1f} to {max(speeds):.1f})"
        goal = f"{target.cells} cells, {target.mhz} MHz" if target else ""
        met = not target or (fits[0].cells <= target.cells and median(speeds) >= target.mhz)
        yield (f"`{name}`", fits[0].cells, fits[0].block_rams, speed, goal), met


def bitstreams(folder: Path) -> Iterator[Row]:
    folder.mkdir(parents=True, exist_ok=True)
    yield ("Chip", "Board", "Logic cells", "Block RAMs", "MHz reached", "MHz needed"), True
    for board in ("icebreaker", "ulx3s"):
        for name, chip in CHIPS.items():
            built = build_bitstream(chip, BOARDS[board])
            if built.meets_timing:
                shutil.copyfile(built.path, folder / f"{name}-{board}{built.path.suffix}")
            fit = built.fit
            figures = (fit.cells, fit.block_rams, f"{fit.max_mhz:.1f}", f"{built.clock_mhz:g}")
            yield (f"`{name}`", f"`{board}`", *figures), built.meets_timing


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table", choices=("logic", "bitstreams"))
    parser.add_argument("folder", nargs="?", type=Path, default=Path("sim_build/bitstreams"))
    arguments = parser.parse_args()
    print("The first run of the YoWASP tools on a machine takes minutes longer.", file=sys.stderr)

    rows = logic() if arguments.table == "logic" else bitstreams(arguments.folder)
    return int(not print_table(rows))


if __name__ == "__main__":
    sys.exit(main())
