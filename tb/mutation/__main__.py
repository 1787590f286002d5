"""Seed faults in the chips' netlists, and print how many the benches and proofs catch."""

import argparse
import json
import os
import signal
import sys
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial

from edgelit.base.errors import ToolError
from edgelit.base.files import write_atomically
from edgelit.toolchain.cache import cache_root
from edgelit_rtl.spec import CHIPS

from .campaign import run
from .score import TARGET, meets_target, report


def _say(text: str) -> None:
    # In one write, so that two workers do not share a line.
    print(f"{text}\n", end="", file=sys.stderr, flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m mutation", description=__doc__)
    parser.add_argument("--chip", action="append", choices=CHIPS, help="default: all four")
    parser.add_argument("--seed", type=int, default=1, help="of Yosys's sample; default: 1")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="chips at once")
    options = parser.parse_args()
    if options.jobs < 1 or not 0 < options.seed < 2**31:
        parser.error("--jobs must be at least 1, and --seed from 1 to 2147483647")
    chips = list(dict.fromkeys(options.chip or CHIPS))

    try:
        # Left to itself, a worker would answer Ctrl-C by going on to the next chip.
        end_on_interrupt = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
        workers = min(options.jobs, len(chips))
        with ProcessPoolExecutor(workers, initializer=end_on_interrupt) as pool:
            outcomes = pool.map(partial(run, seed=options.seed, say=_say), chips)
            results = dict(zip(chips, outcomes, strict=True))
    except ToolError as error:
        _say(f"error: {error}")
        return 2
    except (KeyboardInterrupt, BrokenProcessPool):
        _say("Interrupted. The same command goes on from here.")
        return 130

    path = cache_root() / "mutation" / f"seed{options.seed}.json"
    rows = [
        {"chip": chip, **vars(each.mutant), "fate": each.fate.value, "detail": each.detail}
        for chip, outcomes in results.items()
        for each in outcomes
    ]
    with write_atomically(path) as file:
        json.dump(rows, file, indent=1)
    print(report(results))
    _say(f"Every mutant, with the test that caught it, is in {path}")
    if meets_target(results):
        return 0
    _say(f"A chip's score is below {TARGET:.0%}.")
    return 1


if __name__ == "__main__":
    sys.exit(main())
