"""Prints the tables of docs/performance.md, and fails if a figure misses its target.

python benchmarks/speed.py [start] [speed] [memory]     all three by default

Each figure is of a whole command with a warm build cache, so keep the machine quiet.
"""

import argparse
import json
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

from markdown_table import Row, print_table
from timed import Run, timed
from workloads import WORKLOADS, Workload

from edgelit import Board
from edgelit.base.observer import Observer
from edgelit.base.protocol import Change
from edgelit.script import Session, parse_script
from edgelit_rtl.spec import CHIPS, Timing

CLOCK_HZ = Timing().clock_hz
REPEATS = 3
#: Simulated seconds in one command. The slow ways get less of the same work.
SECONDS = {
    "verilator": {"boot": 30, "dimming": 2, "bus": 2},
    "model": {"boot": 30, "dimming": 30, "bus": 2},
    "icarus": {"boot": 0.1, "dimming": 0.002, "bus": 0.002},
}
STOCK_SECONDS = 0.1
#: Multiples of the stock way.
TARGETS = {
    "verilator": {"boot": 100, "dimming": 15, "bus": 10},
    "model": {"boot": 300, "dimming": 100, "bus": 20},
}
MEMORY_LIMIT_MB = 300

Command = tuple[str | Path, ...]


def typical(*command: str | Path, repeats: int = REPEATS) -> Run:
    runs = [timed(*command) for _ in range(repeats)]
    return runs[0]._replace(
        seconds=median(r.seconds for r in runs), peak_mb=max(r.peak_mb for r in runs)
    )


def edgelit(work: Path, chip: str, script: str, engine: str, *options: str | Path) -> Command:
    path = work / "work.bench"
    path.write_text(script)
    return (sys.executable, "-m", "edgelit", "run", chip, path, "--engine", engine, *options)


def opening_cycles(work: Path, workload: Workload, engine: str) -> int:
    """The cycles before the work proper, which do not count. This run also builds the engine."""
    return cycles_of(timed(*edgelit(work, workload.chip, f"{workload.opening}\nsleep 0", engine)))


def cycles_of(run: Run) -> int:
    return int(re.findall(r"([\d,]+) cycles", run.output)[0].replace(",", ""))


class InputRecorder(Observer):
    """The levels at a chip's input ports, with its own pull-downs."""

    wants_edges = True

    def __init__(self, chip: str, cycles: int) -> None:
        self.recorded: list[Change] = []
        self._cycles = cycles
        self._pulls = CHIPS[chip].open_drain
        self._inputs = {port.name: port.name for port in CHIPS[chip].inputs}
        self._inputs |= {pull: port for port, pull in self._pulls.items()}
        self._levels = dict.fromkeys(self._inputs, 0)

    def changes(self, changes: Sequence[Change], until: int) -> None:
        for cycle, name, value in changes:
            if name in self._inputs and cycle < self._cycles:
                self._levels[name], port = value, self._inputs[name]
                pulled = port in self._pulls and self._levels[self._pulls[port]]
                self.recorded.append((cycle, port, 0 if pulled else self._levels[port]))


def stock_rate(work: Path, workload: Workload) -> float:
    """Cycles a second."""
    cycles = round(STOCK_SECONDS * CLOCK_HZ)
    recorder = InputRecorder(workload.chip, cycles)
    with Board(workload.chip, observers=[recorder]) as board:
        script = parse_script(workload.script(2 * STOCK_SECONDS), workload.chip)
        session = Session(board)
        for statement in script.statements:
            session.perform(statement)
    stimulus = work / "stimulus.json"
    command = (sys.executable, Path(__file__).with_name("stock.py"), workload.chip, stimulus)
    stimulus.write_text(json.dumps({"cycles": 1, "changes": []}))
    timed(*command)
    stimulus.write_text(json.dumps({"cycles": cycles, "changes": recorder.recorded}))
    return cycles / typical(*command).seconds


def speed(work: Path) -> Iterator[Row]:
    engines = [name for name in SECONDS if name != "icarus" or shutil.which("iverilog")]
    columns = [f"{name.title()}: × stock, × real time, MB" for name in engines]
    yield ("Work", "Chip", "Stock way, k cycles/s", *columns), True
    for workload in WORKLOADS:
        stock, cells, met = stock_rate(work, workload), [], True
        for engine in engines:
            opening = opening_cycles(work, workload, engine)
            script = workload.script(SECONDS[engine][workload.name])
            run = typical(*edgelit(work, workload.chip, script, engine))
            rate = (cycles_of(run) - opening) / run.seconds
            cells.append(
                f"**{_figure(rate / stock)}**, {_figure(rate / CLOCK_HZ)}, {run.peak_mb:.0f}"
            )
            met &= rate / stock >= TARGETS.get(engine, {}).get(workload.name, 0)
        yield (workload.name, workload.chip.upper(), f"{stock / 1000:.0f}", *cells), met


def memory(work: Path) -> Iterator[Row]:
    yield ("Engine", "VCD", "6 s of dimming", "60 s of dimming", "Ratio of times"), True
    dimming = next(workload for workload in WORKLOADS if workload.name == "dimming")
    for engine in TARGETS:
        opening_cycles(work, dimming, engine)
        for options in ((), ("--vcd", work / "waves.vcd")):
            short, long = (
                timed(*edgelit(work, dimming.chip, dimming.script(seconds), engine, *options))
                for seconds in (6, 60)
            )
            cells = [f"{run.seconds:.1f} s, {run.peak_mb:.0f} MB" for run in (short, long)]
            row = (
                engine,
                "yes" if options else "no",
                *cells,
                f"{long.seconds / short.seconds:.1f}",
            )
            yield row, long.peak_mb < min(MEMORY_LIMIT_MB, 1.5 * short.peak_mb)


def start(work: Path) -> Iterator[Row]:
    yield ("Command", "Seconds"), True
    python = typical(sys.executable, "-c", "pass", repeats=9).seconds
    script = "supply 3.3V\nsleep 60ms\ni2cset -y 3 0x74 0x03 0x1f\nexpect avdd 9.6V\n"
    run = typical(*edgelit(work, "tps65154", script, "model"), repeats=9).seconds
    yield ("`python -c pass`", f"{python:.3f}"), True
    yield ("`edgelit run` of four lines on the model", f"{run:.3f}"), run <= max(0.5, 10 * python)


def _figure(value: float) -> str:
    return f"{value:.0f}" if value >= 10 else f"{value:.2g}"


def main() -> int:
    tables = {table.__name__: table for table in (start, speed, memory)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("tables", nargs="*", default=list(tables))
    chosen = parser.parse_args().tables
    if unknown := set(chosen) - set(tables):
        parser.error(f"there is no table {min(unknown)!r}; choose from {', '.join(tables)}")
    with tempfile.TemporaryDirectory() as work:
        met = [print_table(tables[name](Path(work))) for name in chosen]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
