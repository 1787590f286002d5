"""Code, state-machine and functional coverage of the RTL, and the test plan. See README.md."""

import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent

# The benches and their harness are not installed; pytest finds them in the same way.
sys.path.append(str(ROOT / "tb"))
