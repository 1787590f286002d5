"""`make coverage`: exits 1 unless every point is hit or waived, and every waiver is needed."""

import argparse
import os
import sys

# The waivers and the figures are those of one seed. The harness reads it as it is imported.
os.environ["EDGELIT_SEED"] = "1"

from edgelit.base.errors import ToolError
from edgelit.toolchain.cache import cache_root

from . import HERE, functional, groups, tables  # noqa: F401 (importing `groups` registers them)
from .code import add_code_coverage
from .machines import add_machine_coverage
from .simulate import simulate, suites
from .tally import Tally
from .traces import Trace, probes


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m rtl_coverage", description=__doc__)
    parser.add_argument(
        "--only",
        nargs="*",
        metavar="DESIGN",
        help="simulate only the designs whose names start so, and keep the last run's others",
    )
    only = parser.parse_args().only
    output = cache_root() / "coverage"
    runs = [(suite, design) for suite in suites() for design in suite.designs]
    chosen = [
        (suite, design)
        for suite, design in runs
        if only is None
        or design.id.startswith(tuple(only))
        or not (output / design.id / "coverage.dat").exists()
    ]
    if failures := simulate(chosen, output):
        print("A bench that fails covers nothing:", *failures, sep="\n")
        return 1

    tally = Tally()
    for _, design in runs:
        add_code_coverage(tally, design, output / design.id)
        for probe in probes(design):
            trace = Trace(design, probe, output / design.id)
            add_machine_coverage(tally, trace)
            functional.sample_groups(tally, trace)
    functional.add_functional_coverage(tally)
    functional.export(str(output / "functional.xml"))
    tally.waive(HERE / "waivers.toml")

    problems = [*(f"not covered: {point}" for point in tally.holes()), *tally.errors]
    print(tables.by_unit(tally), tables.summary(tally), *problems, sep="\n")
    return 1 if problems else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except ToolError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
