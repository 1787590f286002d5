"""Short cuts round `Board`."""

from edgelit import Board, Nack


def started(chip, **options):
    """A running chip; the TPS61162D is powered with PWM high, and waits for EN."""
    board = Board(chip, **options)
    board.power_up(enable=chip != "tps61162d")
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
