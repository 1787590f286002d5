"""For tests that mount something where only they can see it, under `unshare -rm`."""

import subprocess

import pytest

_REFUSED = subprocess.run(
    "unshare -rm mount --bind . .", shell=True, capture_output=True
).returncode

needs_private_mounts = pytest.mark.skipif(
    bool(_REFUSED), reason="left out because this machine allows no private mounts"
)
