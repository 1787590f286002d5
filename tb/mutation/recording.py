"""What a chip's cocotb bench drives, and what its scoreboard expects.

Up to its first wrong output, a mutant is driven exactly as the chip was. So replaying these finds
the cycle in which the bench's scoreboard would fail it, with no build and no cocotb run for each.
"""

import json
import sys
from bisect import bisect_right
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from pathlib import Path

from edgelit.base.protocol import Change, Setup
from edgelit.model import chip_model
from edgelit.toolchain.cache import cached, digest_files
from edgelit.toolchain.tools import Tool
from edgelit_rtl.spec import CHIPS, Timing
from edgelit_rtl.spec.schema import Kind

ROOT = Path(__file__).resolve().parents[2]
#: The simulations of the design on which a bench runs most of its tests, and whether each compares
#: the converters' clocks. Those at other clocks or speedups have other netlists, and do not count.
_SIMULATIONS = {"12mhz": False, "12mhz_clocks": True}
_DEPENDS_ON = ("rtl", "src/edgelit/model", "src/edgelit/base", "src/edgelit/chips", "tb/edgelit_tb")


@dataclass(frozen=True)
class Recording:
    chip: str
    timing: Timing
    cycles: int
    #: The first cycle and the name of each test.
    tests: list[tuple[int, str]]
    driven: list[Change]
    #: The outputs that the scoreboard watches, and the model's changes of them.
    compared: list[str]
    expected: list[Change]

    def test_at(self, cycle: int) -> str:
        return self.tests[bisect_right(self.tests, cycle, key=itemgetter(0)) - 1][1]


def record(chip: str) -> list[Recording]:
    """Run the chip's bench on Verilator, unless nothing has changed since it last passed."""
    sources = [digest_files(ROOT / part, "*.py") for part in (*_DEPENDS_ON, "tb/harness")]
    sources += [(ROOT / "tb" / f"test_{chip}.py").read_text(), Path(__file__).read_text()]
    recordings = []
    for label, clocks in _SIMULATIONS.items():
        run = partial(_run, chip, label, clocks)
        folder = cached(f"mutation/{chip}/bench", (label, sources), run)
        fields = json.loads((folder / "recording.json").read_text())
        recordings.append(Recording(chip, Timing(*fields.pop("timing")), **fields))
    return recordings


def _run(chip: str, label: str, clocks: bool, folder: Path) -> None:
    environment = {"EDGELIT_STIMULUS": str(folder), "EDGELIT_SEED": "1", "EDGELIT_COVERAGE": ""}
    bench = f"tb/test_{chip}.py::test_bench[verilator-{chip}_{label}]"
    Tool(bench, Path(sys.executable), environment).run("-m", "pytest", "-q", bench, cwd=ROOT)
    (folder / "recording.json").write_text(json.dumps(_with_expectations(chip, clocks, folder)))


def _with_expectations(chip: str, clocks: bool, folder: Path) -> dict[str, object]:
    tests = [json.loads(path.read_text()) for path in sorted(folder.glob("*/*.json"))]

    spec, last = CHIPS[chip], tests[-1]
    timing = (last["clock_hz"], last["speedup"])
    driven = [tuple(change) for test in tests for change in test["changes"]]
    model = chip_model(Setup(spec, Timing(*timing), trace=True, clocks=clocks))
    model.drive(driven)
    return {
        "timing": timing,
        "cycles": last["last_cycle"],
        "tests": [(test["first_cycle"], test["test"]) for test in tests],
        "driven": driven,
        "compared": [port.name for port in spec.outputs if clocks or port.kind is not Kind.CLOCK],
        "expected": model.run(last["last_cycle"]),
    }
