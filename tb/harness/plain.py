"""Runs cocotb tests on Verilog that a test wrote, as a user's bench would be run."""

from contextlib import suppress
from pathlib import Path

from .benches import SEED
from .design import TOP
from .suite import failures_in


def run_on_icarus(module: str, verilog: str, folder: Path, tests: str = "", **env: str) -> None:
    """Run those of `module`'s cocotb tests whose names match `tests`. All must pass."""
    from cocotb_tools.runner import get_runner

    from .simulators import build_icarus

    results = folder / "results.xml"
    # The runner exits if a test fails; the results say more.
    with suppress(SystemExit):
        get_runner("icarus").test(
            test_module=module,
            test_filter=tests or None,
            hdl_toplevel=TOP,
            hdl_toplevel_lang="verilog",
            build_dir=build_icarus(module, {"top.v": f"`timescale 1ns/1ps\n{verilog}"}),
            test_dir=folder,
            results_xml=str(results),
            seed=SEED,
            extra_env={"COCOTB_REWRITE_ASSERTION_FILES": "test_*.py", **env},
        )
    failures = failures_in(results)
    assert not failures, "\n".join(failures)
