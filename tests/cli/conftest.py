import json
import os
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from edgelit.cli.app import app


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture
def edgelit():
    """The command, in this process. An exception that would be a traceback fails the test."""

    def invoke(*arguments):
        return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)

    return invoke


@pytest.fixture
def result_of(edgelit):
    """The JSON result of a command that must succeed."""

    def invoke(*arguments):
        outcome = edgelit(*arguments, "--json", "-")
        assert outcome.exit_code == 0, outcome.stderr
        return json.loads(outcome.stdout)

    return invoke


@pytest.fixture
def script(tmp_path):
    def write(*lines, name="test.bench"):
        (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        return name

    return write


@pytest.fixture
def spawn():
    """The command in a process of its own."""

    def start(*arguments, python=(), env=None, **streams):
        return subprocess.Popen(
            [sys.executable, *python, "-m", "edgelit", *arguments],
            env=os.environ | (env or {}),
            encoding="utf-8",
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams},
        )

    return start
