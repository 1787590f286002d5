import subprocess

import pytest

from edgelit import Board
from edgelit.live import run_command

ON = "supply 3.3V\nsleep 1ms\n"


def wire(board):
    return [(each.address, "rw"[not each.read], *each.data) for each in board.transfers]


@pytest.mark.parametrize(
    ("line", "traffic", "printed"),
    [
        ("i2cset -y 3 0x74 0x03 0x1f", [("w", 3, 31)], None),
        ("/usr/sbin/i2cset 3 116 3 31 # a path is no prompt", [("w", 3, 31)], None),
        ("sudo /usr/sbin/i2cset –fy 3 116 03 037 B", [("w", 3, 31)], None),
        ("i2cset -y 3 0x74 3", [("w", 3)], None),
        ("i2cset -y 3 0x74 3 0x021f w", [("w", 3, 0x1F, 2)], None),
        ("i2cset -y 3 0x74 2 5 6 s", [("w", 2, 2, 5, 6)], None),
        ("i2cset -y -m 0x10 3 0x74 3 0xf0", [("w", 3), ("r", 15), ("w", 3, 31)], None),
        (
            "i2cset -y -r 3 0x74 3 0xff",
            [("w", 3, 255), ("w", 3), ("r", 31)],
            "0xff was written, but 0x1f read back",
        ),
        ("i2cget -y 3 0x74", [("r", 2)], "0x02"),
        ("i2cget -y 3 0x74 3", [("w", 3), ("r", 15)], "0x0f"),
        ("i2cget -y 3 0x74 3 w", [("w", 3), ("r", 15, 1)], "0x010f"),
        ("i2cget -y 3 0x74 0 s", [("w", 0), ("r", 2, 3, 2)], "0x03 0x02"),
        (
            "i2cget -y 3 0x74 3 bp",
            [("w", 3), ("r", 15, 1)],
            "failed: the packet error code is wrong",
        ),
        ("i2cdump -y -r 0x02-0x03 3 0x74 c", [("w", 2), ("r", 2), ("r", 15)], "00:       02 0f"),
        ("i2ctransfer -y 3 w1@0x74 0 r2 r1", [("w", 0), ("r", 2, 3), ("r", 2)], "0x02 0x03\n0x02"),
        ("i2ctransfer -y 3 w4@0x74 0x20 0xfe+", [("w", 0x20, 0xFE, 0xFF, 0)], None),
        ("i2ctransfer -y 3 w4@0x74 0x20 1-", [("w", 0x20, 1, 0, 0xFF)], None),
        ("i2ctransfer -y 3 w3@0x74 0x20 7=", [("w", 0x20, 7, 7)], None),
    ],
)
def test_traffic_and_printout(play, line, traffic, printed):
    session = play("tps65154", ON + line)
    assert wire(session.board) == [(0x74, *each) for each in traffic]
    assert [each.text for each in session.printouts] == ([printed] if printed else [])


def test_a_scan_finds_both_addresses(play):
    session = play("tps65154", ON + "i2cdetect -y 3")
    assert session.printouts[0].text == "found 0x28 0x74"
    assert [each.address for each in session.board.transfers] == list(range(0x08, 0x78))


def test_a_nack_is_a_finding_and_the_script_goes_on(play):
    session = play("tps65154", "i2cget -y 3 0x74 3\n" + ON + "i2cget -y 3 0x74 3")
    assert [each.text for each in session.printouts] == [
        "failed: the address was not acknowledged",
        "0x0f",
    ]
    assert session.board.findings[0].rule.startswith("i2c.")


@pytest.mark.needs("i2cset", "cc")
@pytest.mark.parametrize(
    "line",
    [
        *(f"i2cset -y 3 0x74 0x15 {rest}" for rest in ("", "c", "cp", "7", "7 bp", "0x107 wp")),
        *(f"i2cset -y 3 0x74 0x14 {rest}" for rest in ("1 2 s", "1 2 sp", "1 2 i")),
        *(f"i2cset -y -r -m 0x0c 3 0x74 3 {rest}" for rest in ("c", "0x15", "0x15 w", "0x15 bp")),
        "i2cset -y -r 3 0x74 0x14 1 2 i",
        "i2cset -y -r -m 1 3 0x75 3 1",
        "i2cset -f -y -a 3 0x7f 010 10",
        *(f"i2cget -y 3 0x74 1 {mode}" for mode in ("b", "bp", "w", "c", "cp", "s", "i", "i 3")),
        "i2cget -y 3 0x74",
        "i2cget -y 3 0x75 1 c",
        *(f"i2cdump -y -r 0x02-0x27 3 0x74 {mode}" for mode in ("", "w", "W", "c", "i", "bp")),
        "i2cdump -y -r 0xe8-0xff 3 0x74 i",
        "i2cdump -y 3 0x74 i",
        "i2cdump -y -r 0-3 3 0x75",
        "i2cdump -y -r 0-3 3 0x75 c",
        "i2cdump -y 3 0x74 s",
        *(f"i2cdetect -y {flag} 3 0x27 0x51" for flag in ("", "-q", "-r")),
        "i2cdetect -y -a 3",
        "i2ctransfer -y 3 w9@0x74 0x20 0p w1 3 r2 r1@0x28 w0",
        "i2ctransfer -y 3 w1@0x74 1 r?",
        "i2ctransfer -y 3 w1@0x74 1 r1@0x75 r1@0x74",
    ],
)
def test_traffic_equals_that_of_the_real_tool(play, line):
    def stops(board):
        """Only after a STOP does a transfer wait 20 µs, and a byte takes 90."""
        pairs = zip(board.transfers, board.transfers[1:], strict=False)
        return [b.time_s - a.time_s > 90e-6 * (1 + len(a.data)) + 30e-6 for a, b in pairs]

    with Board("tps65154") as board:
        board.supply(3.3)
        board.sleep(1e-3)
        run_command(board, line.split(), stdout=subprocess.DEVNULL)
    scripted = play("tps65154", ON + line).board
    assert wire(scripted) == wire(board) != []
    assert stops(scripted) == stops(board)
