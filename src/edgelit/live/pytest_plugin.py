"""The `edgelit_board` fixture, which pytest finds through the package's entry point.

Every pytest run imports this file, whatever it tests and whichever pytest it is.
"""

# pytest 6 has no `pytest.Parser`.
from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from edgelit import Board


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("edgelit").addoption(
        "--edgelit-engine",
        default="model",
        metavar="ENGINE",
        help="what the edgelit_board fixture runs on: model (the default), verilator or icarus",
    )


@pytest.fixture
def edgelit_board(request: pytest.FixtureRequest) -> Iterator[Callable[..., Board]]:
    """`edgelit_board(chip, power_up=True, **options)` gives a Board that lasts for the test."""
    from edgelit import Board

    with ExitStack() as boards:

        def make(chip: str, *, power_up: bool = True, **options: Any) -> Board:
            options.setdefault("engine", request.config.getoption("--edgelit-engine"))
            board = boards.enter_context(Board(chip, **options))
            if power_up:
                board.power_up()
            return board

        yield make
