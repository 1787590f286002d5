"""The test plan names only what exists, and leaves out no register."""

import ast
import re
import tomllib
from functools import cache
from pathlib import Path

import pytest

from edgelit_rtl.spec import CHIPS

ROOT = Path(__file__).resolve().parents[2]
PLAN = tomllib.loads((ROOT / "tb/rtl_coverage/testplan.toml").read_text(encoding="utf-8"))
#: `make formal` holds this page to the proofs themselves.
PROOFS = set(re.findall(r"^## (\w+)$", (ROOT / "formal" / "README.md").read_text("utf-8"), re.M))
PARTS = ("i2c", *CHIPS)
KEYS = {"sections", "requirement", "tests", "proofs"}


@cache
def runnable_in(file):
    """What pytest would collect from a file, and the cocotb tests that a bench gives a design."""
    path = ROOT / file
    if not path.is_file() or not path.name.startswith("test_"):
        return set()
    return {
        node.name
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if (isinstance(node, ast.FunctionDef) and node.name.startswith("test_"))
        or (
            isinstance(node, ast.AsyncFunctionDef)
            and any(re.match(r"suite\.test\(.+\)", ast.unparse(d)) for d in node.decorator_list)
        )
    }


def faults_of(point):
    faults = [f"no {key}" for key in ("sections", "requirement", "tests") if not point.get(key)]
    faults += [f"unknown key {key}" for key in point.keys() - KEYS]
    for test in point.get("tests", ()):
        file, _, name = test.partition("::")
        if name not in runnable_in(file):
            faults.append(f"no such test: {test}")
    return faults + [f"no such proof: {p}" for p in point.get("proofs", ()) if p not in PROOFS]


def test_the_plan_has_a_part_for_the_bus_and_each_chip():
    assert set(PLAN) == {*PARTS, "unchecked"}


@pytest.mark.parametrize("part", PARTS)
def test_every_point_names_tests_and_proofs_that_exist(part):
    faults = {point.get("requirement"): faults_of(point) for point in PLAN[part]}
    assert {requirement: found for requirement, found in faults.items() if found} == {}


@pytest.mark.parametrize("chip", CHIPS)
def test_every_registers_section_has_a_point(chip):
    sections = {section for point in PLAN[chip] for section in point["sections"]}
    assert {register.section for register in CHIPS[chip].registers} - sections == set()


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"tests": []}, "no tests"),
        ({"tests": ["tb/test_nothing.py::x"]}, "no such test: tb/test_nothing.py::x"),
        # This function exists, but is a helper.
        ({"tests": ["tb/test_tps65154.py::save"]}, "no such test: tb/test_tps65154.py::save"),
        ({"proofs": ["Fermat"]}, "no such proof: Fermat"),
        ({"proof": ["Saves"]}, "unknown key proof"),
    ],
)
def test_a_bad_point_is_noticed(change, fault):
    assert faults_of({**PLAN["i2c"][0], **change}) == [fault]
