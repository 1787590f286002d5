"""Runs the cocotb benches on Verilator, built with its coverage and with the recorders."""

import os
import shutil
import sys
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

from harness.design import Design, sources
from harness.simulators import build_verilator
from harness.suite import Suite

from . import HERE
from .hierarchy import instances
from .line_names import DECLARATION, MODULE
from .traces import probes


def suites() -> list[Suite]:
    """Every bench in tb/, and ours. The chips' come first, because they take longest."""
    names = [path.stem for path in sorted(HERE.parent.glob("test_*.py"), reverse=True)]
    modules = map(import_module, [*names, f"{__package__}.real_durations"])
    return [module.suite for module in modules if hasattr(module, "suite")]


def simulate(runs: Iterable[tuple[Suite, Design]], output: Path) -> list[str]:
    """Fill a folder for each design. Returns a line for each cocotb test that failed."""
    runs = list(runs)
    builds: dict[Suite, Future[Path]] = {}

    def run(suite: Suite, design: Design) -> list[str]:
        folder = output / design.id
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        log = folder / "log.txt"
        failures = suite.simulate("verilator", builds[suite].result(), design, folder, log)
        if failures:
            (folder / "coverage.dat").unlink(missing_ok=True)
        print(f"{design.id}: {'FAILED' if failures else 'passed'}", file=sys.stderr)
        return [f"{failure} (see {log})" for failure in failures]

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for suite in dict.fromkeys(suite for suite, _ in runs):
            # Amaranth is not thread-safe, so the sources are made here and not in the pool.
            builds[suite] = pool.submit(
                build_verilator, suite.module, _sources(suite), coverage=True
            )
        results = [pool.submit(run, suite, design) for suite, design in runs]
    return [failure for result in results for failure in result.result()]


def _sources(suite: Suite) -> dict[str, str]:
    designs = {design.name: design for design in suite.designs}.values()
    binds = "".join(probe.bind() for design in designs for probe in probes(design))
    return {
        **sources(suite.designs),
        **{f"{design.name}.v": _without_anonymous_toggles(design) for design in designs},
        "recorder.sv": (HERE / "recorder.sv").read_text(encoding="utf-8") + binds,
    }


def _without_anonymous_toggles(design: Design) -> str:
    """The design's Verilog, with comments added. Every line keeps its number."""
    lines, named = design.verilog().splitlines(), {}
    for number, line in enumerate(lines):
        if module := MODULE.match(line):
            instance = instances(design).get(module["name"])
            named = instance.names if instance else {}
        elif (declared := DECLARATION.match(line)) and declared["name"] not in named:
            lines[number] = f"/*verilator coverage_off*/{line}/*verilator coverage_on*/"
    return "\n".join(lines) + "\n"
