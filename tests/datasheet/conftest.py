from contextlib import ExitStack

import pytest

from tests.support.rig import Rig


@pytest.fixture(params=[25e6, 12e6], ids=["25MHz", "12MHz"])
def clock(request):
    return request.param


@pytest.fixture
def rig():
    """Makes boards, and closes them after the test."""
    with ExitStack() as boards:
        yield lambda chip, **options: boards.enter_context(Rig(chip, **options))
