"""Code, state-machine and functional coverage of the RTL, and the test plan. See README.md."""

from pathlib import Path

HERE = Path(__file__).resolve().parent
