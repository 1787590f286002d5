"""`make formal`. A failed task leaves its trace under sim_build/formal/."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import edgelit_rtl
from formal.planted_bugs import BUGS
from formal.proofs import PROOFS
from formal.proofs.listing import listing

HERE = Path(__file__).parent
WORK = HERE.parent / "sim_build" / "formal"
RTL = Path(edgelit_rtl.__file__).parent


def sby(proof, mode, folder, rtl=RTL):
    """The task's verdict, and its log."""
    done = subprocess.run(
        [sys.executable, "-m", "formal.proofs", proof, mode, folder],
        cwd=HERE.parent,
        env={**os.environ, "PYTHONPATH": str(rtl.parent)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    verdict = re.search(r"DONE \((\w+),", done.stdout)
    return verdict and verdict[1], done.stdout


@pytest.mark.parametrize("proof", PROOFS)
def test_the_claims_hold_for_all_time(proof):
    verdict, log = sby(proof, "prove", WORK / f"{proof}-prove")
    assert verdict == "PASS" and "successful proof by k-induction" in log, log


@pytest.mark.parametrize("proof", PROOFS)
def test_the_covers_are_reached(proof):
    verdict, log = sby(proof, "cover", WORK / f"{proof}-cover")
    assert verdict == "PASS" and "reached cover statement" in log.lower(), log


@pytest.mark.parametrize("name", BUGS)
def test_a_planted_bug_breaks_its_proof(name, tmp_path):
    bug = BUGS[name]
    rtl = shutil.copytree(RTL, tmp_path / RTL.name, ignore=shutil.ignore_patterns("__pycache__"))
    source = (rtl / bug.file).read_text(encoding="utf-8")
    assert source.count(bug.right) == 1
    (rtl / bug.file).write_text(source.replace(bug.right, bug.wrong), encoding="utf-8")
    verdict, log = sby(bug.proof, "prove", tmp_path / "task", rtl)
    # UNKNOWN is a failed induction: the bug lies deeper than the base case looks.
    assert verdict in ("FAIL", "UNKNOWN") and "Assert failed" in log, log


def test_every_core_and_chip_has_a_planted_bug():
    wiring_only = {"__init__", "interfaces", "lookup", "logic", "shell"}
    files = [path for part in ("cores", "chips") for path in (RTL / part).glob("*.py")]
    designs = {path.relative_to(RTL).as_posix() for path in files if path.stem not in wiring_only}
    assert designs == {bug.file for bug in BUGS.values()}


def test_the_list_of_claims_is_current():
    page = (HERE / "README.md").read_text(encoding="utf-8")
    assert page == listing(), "run `python -m formal.proofs.listing > formal/README.md`"
