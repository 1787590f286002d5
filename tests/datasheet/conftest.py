from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.support.rig import Rig


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent == Path(__file__).parent and "rig" in item.fixturenames:
            item.add_marker(pytest.mark.needs("g++"))


@pytest.fixture(params=[25e6, 12e6], ids=["25MHz", "12MHz"])
def clock(request):
    return request.param


@pytest.fixture
def rig():
    """Makes boards, and closes them after the test."""
    with ExitStack() as boards:
        yield lambda chip, **options: boards.enter_context(Rig(chip, **options))
