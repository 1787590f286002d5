"""A bitstream in words."""

import shlex
from collections.abc import Sequence

from edgelit_rtl.fpga.analog import ANALOG
from edgelit_rtl.fpga.boards import FpgaBoard
from edgelit_rtl.fpga.pins import POWER_PIN, button_uses, led_uses, pin_out
from edgelit_rtl.spec import ChipSpec

from .place_and_route import Bitstream


def describe_wiring(chip: ChipSpec, board: FpgaBoard) -> str:
    pins = [(pin.at.label, pin.name, pin.drive.value) for pin in pin_out(chip, board)]
    leds = [(board.leds[number], use) for number, use in led_uses(chip, board).items()]
    effects = {POWER_PIN: "The power is off", **ANALOG[chip.design].FAULTS}
    buttons = [(board.buttons[n], effects[use]) for n, use in button_uses(chip, board).items()]
    return "\n\n".join(
        [
            f"{chip.name.upper()} on the {board.title}",
            _table("Pins (3.3 V)", pins),
            _table("LEDs", leds),
            _table("Buttons, while held", buttons),
        ]
    )


def describe_fit(built: Bitstream) -> str:
    fit, verdict = built.fit, "met" if built.meets_timing else "NOT met"
    return (
        f"Logic cells: {fit.cells} of {fit.cells_available}; block RAMs: {fit.block_rams}\n"
        f"Timing is {verdict}: {fit.max_mhz or 0:.1f} MHz, and the clock is {built.clock_mhz:g} MHz"
    )


def describe_loading(board: FpgaBoard, path: str) -> str:
    return f"Load it with: {board.programmer} {shlex.quote(path)}"


def _table(title: str, rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n  ".join([title, *lines])
