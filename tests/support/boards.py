"""Short cuts round `Board`."""

from edgelit import Board, Nack
from edgelit.script import Session, parse_script


def started(chip, **options):
    """A running chip; one with EasyScale is powered, with any PWM pin high, but not enabled."""
    board = Board(chip, **options)
    board.power_up(enable=board.chip.bus == "i2c")
    if chip == "tps61162d":
        board.pin("pwm", 1)
    return board


def attempt(board, address, *data):
    try:
        board.i2c.write(address, data)
    except Nack:
        return False
    return True


def rules(board):
    return [finding.rule for finding in board.findings]


def run(chip, script, settings="", **options):
    """The closed board after a script whose lines, like the settings, are separated by `;`."""
    given = dict(each.strip().split("=") for each in settings.split(";") if each)
    with Board(chip, settings=given, **options) as board:
        parse_script(script.replace(";", "\n"), chip).run(Session(board))
    return board
