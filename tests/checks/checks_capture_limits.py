"""Scenarios for the rules that rest on a capture's remarks."""

from checks_limits import BIAS, MIXED, limit

from edgelit.base.recording import Activity, Edges, Gap, Unknown, Voltages


def replay(board, *remarks):
    board.replay(Edges([(0, "scl", 1), (0, "sda", 1), (1e-5, "scl", 1)], remarks), 0)
    board.sleep(1e-6)


@limit("limit.input_level", MIXED, 1.75, 1.72, "SCL rose only to 1.72 V", "1.75 V")
def bus_level(board, volts):
    replay(board, Voltages(0, "scl", 0, volts, volts / 2))


@limit("config.unread_traffic", BIAS, 17, 18, "SCL had 18 edges")
def clocks_and_no_transfer(board, count):
    replay(board, Activity(1e-5, count, 2))


@limit("config.unknown_level", BIAS, [], [Unknown(5e-6, "sda", 1)], "SDA was unknown")
@limit("config.capture_gap", BIAS, [Gap(0, "")], [Gap(5e-6, "A part is lost")], "A part is lost")
def remarked(board, remarks):
    replay(board, *remarks)
