"""The time and memory of a command, with those of any children that it waits for."""

import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mb: float
    output: str


def timed(*command: str | Path, **variables: str) -> Run:
    """`variables` are added to the command's environment."""
    launched = (sys.executable, "-S", Path(__file__).with_name("launch.py"), *command)
    # A warm cache includes Python's bytecode, as any installed package has it.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", **variables}
    done = subprocess.run(
        launched, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, env=environment
    )
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout[-2000:]}")
    output, _, figures = done.stdout.rstrip().rpartition("\n")
    seconds, cpu_seconds, peak_kb = map(float, figures.split())
    return Run(seconds, cpu_seconds, peak_kb / 1024, output)
