"""What tests/ and tb/ share: a test whose tool is missing is left out, except in CI."""

import os
import shutil

import pytest


def pytest_configure(config):
    config.addinivalue_line("markers", "needs(*tools): executables that the test runs")


def pytest_runtest_setup(item):
    # Debian keeps i2c-tools in /usr/sbin, which is not on every user's PATH.
    path = os.environ.get("PATH", "") + os.pathsep + "/usr/sbin"
    for marker in item.iter_markers("needs"):
        for tool in marker.args:
            if shutil.which(tool, path=path) is None:
                if os.environ.get("CI"):
                    pytest.fail(f"{tool} is not installed, and CI leaves nothing out")
                pytest.skip(f"left out because {tool} is not installed")
