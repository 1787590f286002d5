"""One write of 03 1F to 74h, as each kind of instrument and program saves it."""

import random
import struct
from itertools import pairwise

from edgelit import Board
from edgelit.captures import open_capture
from tests.support.waves import I2C

#: 100 kHz, with every edge on a grid of 500 ns.
STANDARD = {"low": 5000, "high": 5000, "hd_dat": 2500, "hd_sta": 5000, "su_sta": 5000}
STANDARD |= {"su_sto": 5000, "buf": 20000}
STEP_NS = 500
THE_WRITE = [(0x74, False, [0x03, 0x1F])]


def wire(**times):
    return I2C(**STANDARD | times)


def the_write(**times):
    return wire(**times).write(0x74, 0x03, 0x1F).stop()


def rows(drawing):
    """(nanoseconds, SCL, SDA) at each change, and at the end."""
    levels, found = {"scl": 1, "sda": 1}, {0: (1, 1)}
    for time, pin, level in drawing.drawn():
        levels[pin] = level
        found[time] = (levels["scl"], levels["sda"])
    found[drawing.now] = (levels["scl"], levels["sda"])
    return [(time, *each) for time, each in found.items()]


def samples(drawing=None, step=STEP_NS):
    changes = rows(drawing or the_write())
    found = []
    for (_, *levels), (end, _, _) in pairwise(changes):
        found += [tuple(levels)] * (-(-end // step) - len(found))
    return found


def volts(levels, high=3.3, low=0.0, noise=0.02, lag=0.0, seed=1):
    """Each sample goes all but `lag` of the way to its level."""
    chance, found = random.Random(seed), []
    now = [high if level else low for level in levels[0]]
    for sample in levels:
        goals = [high if level else low for level in sample]
        now = [goal + lag * (before - goal) for goal, before in zip(goals, now, strict=True)]
        found.append(tuple(each + chance.uniform(-noise, noise) for each in now))
    return found


def table(head, row, values=None, step=STEP_NS):
    """`row` is a format with `n`, the time as `s` and `us`, and the channels as `a` and `b`."""
    values = values or volts(samples())
    lines = (
        row.format(n=n, s=n * step / 1e9 - 1e-5, us=n * step / 1e3, a=a, b=b)
        for n, (a, b) in enumerate(values)
    )
    return head + "\n".join(lines) + "\n"


def scope(values=None, step=STEP_NS):
    return table("Time (s),SCL,SDA\n", "{s:.9f},{a:.3f},{b:.3f}", values, step)


def dump(drawing=None, writer="Icarus Verilog", names=("1 ! scl", '1 " sda'), row='{}!\n{}"'):
    variables = "".join(f"$var wire {name} $end\n" for name in names)
    head = f"$version {writer} $end\n$timescale 1ns $end\n$scope module tb $end\n{variables}"
    changes = rows(drawing or the_write())
    body = "".join(f"#{time}\n{row.format(scl, sda)}\n" for time, scl, sda in changes)
    return f"{head}$upscope $end\n$enddefinitions $end\n{body}"


def changes(drawing=None, head="Time [s],SCL,SDA", row="{s:.9f},{a},{b}"):
    lines = (row.format(s=ns / 1e9, ns=ns, a=a, b=b) for ns, a, b in rows(drawing or the_write()))
    return "\n".join([head, *lines, ""])


def floats(values, column):
    return struct.pack(f"<{len(values)}f", *(each[column] for each in values))


def replayed(path, mapping=None, chip="tps65154", settings=None, **options):
    """The board after the capture, with the capture's notes as `notes`."""
    with Board(chip, settings=settings) as board:
        addresses = [target.address for target in board.chip.targets]
        capture = open_capture(path, addresses=addresses, **options)
        pins = board.analog.description.pins
        edges = capture.edges(capture.match(pins, mapping))
        board.power_up()
        board.replay(edges, capture.sample_period_s)
        board.finish_saves()
    board.notes = " ".join(getattr(remark, "text", "") for remark in edges.remarks)
    return board


def transfers(board):
    return [(each.address, each.read, each.data) for each in board.transfers]


def assert_the_write(board):
    assert transfers(board) == THE_WRITE
    assert board.registers["AVDD"] == 0x1F
    assert board.findings == []


def _quoted(text):
    cells = (line.replace('"', "").split(",") for line in text.splitlines())
    return "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in cells)


#: (how the text is changed, its encoding)
SPELLINGS = {
    "as it is": (str, "utf-8"),
    "UTF-16 with tabs": (lambda text: text.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
    "decimal commas": (lambda text: text.replace(",", ";").replace(".", ","), "cp1252"),
    "quoted, with a title": (lambda text: "Prüfstand 2\n\n" + _quoted(text), "utf-8-sig"),
}
