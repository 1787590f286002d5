import pytest

from edgelit import Board
from edgelit.script import Session, parse_script


@pytest.fixture
def play():
    """Run a script's text on the model, and return the session."""

    def run(chip, text, name="test.bench"):
        script = parse_script(text, chip, str(name))
        with Board(chip) as board:
            session = Session(board)
            script.run(session)
        return session

    return run
