"""Seed faults in the chips' netlists and source, and print how many the benches catch."""

import argparse
import json
import os
import signal
import sys
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import asdict
from functools import partial

from edgelit.base.errors import ToolError
from edgelit.base.files import write_atomically
from edgelit.toolchain.cache import cache_root
from edgelit_rtl.spec import CHIPS

from .campaign import KINDS, run
from .score import TARGETS, kinds_below_target, report


def _say(text: str) -> None:
    # In one write, so that two workers do not share a line.
    print(f"{text}\n", end="", file=sys.stderr, flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m mutation", description=__doc__)
    parser.add_argument("--chip", action="append", choices=CHIPS, help="default: all")
    parser.add_argument("--kind", action="append", choices=KINDS, help="default: both")
    parser.add_argument("--seed", type=int, default=1, help="of the sample; default: 1")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="chips at once")
    options = parser.parse_args()
    if options.jobs < 1 or not 0 < options.seed < 2**31:
        parser.error("--jobs must be at least 1, and --seed from 1 to 2147483647")
    chips = list(dict.fromkeys(options.chip or CHIPS))
    kinds = list(dict.fromkeys(options.kind or KINDS))

    try:
        # Left to itself, a worker would answer Ctrl-C by going on to the next chip.
        end_on_interrupt = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
        workers = min(options.jobs, len(chips))
        with ProcessPoolExecutor(workers, initializer=end_on_interrupt) as pool:
            results = pool.map(partial(run, kinds=kinds, seed=options.seed, say=_say), chips)
            outcomes = [outcome for result in results for outcome in result]
    except ToolError as error:
        _say(f"error: {error}")
        return 2
    except (KeyboardInterrupt, BrokenProcessPool):
        _say("Interrupted. The same command goes on from here.")
        return 130

    path = cache_root() / "mutation" / f"seed{options.seed}.json"
    rows = [asdict(each) | {"fate": each.fate.value} for each in outcomes]
    with write_atomically(path) as file:
        json.dump(rows, file, indent=1)
    print(report(outcomes))
    _say(f"Every mutant, with the test that caught it, is in {path}")
    short = kinds_below_target(outcomes)
    for kind in short:
        _say(f"The score for {kind} mutants is below {TARGETS[kind]:.1%}.")
    return 1 if short else 0


if __name__ == "__main__":
    sys.exit(main())
