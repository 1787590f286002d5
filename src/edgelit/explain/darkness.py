"""What keeps every LED dark at the end of a run. Most of it breaks no rule, so is no finding."""

from collections.abc import Iterator

from edgelit import Board
from edgelit.checks.banks import enabled_banks, has_current, runs
from edgelit_rtl.spec import tps60251, tps61162d, tps65154

from .chronicle import Chronicle


def why_dark(board: Board, chronicle: Chronicle) -> list[str]:
    """Each reason is enough alone. The list is empty if the chip itself would give light."""
    reasons = [*_in_the_surroundings(board, chronicle), *_in_the_chip(board, chronicle)]
    if board.chip is tps60251.SPEC:
        starting = bool(board.level("soft_start"))
    else:
        starting = not board.level("boost_en")
    return reasons or ["the chip has not finished starting"] * starting


def _in_the_surroundings(board: Board, chronicle: Chronicle) -> Iterator[str]:
    if chronicle.rests_low("vin_ok"):
        yield "the supply is off, or too low to start the chip"
    if not board.level("en"):
        yield "EN is low"
    if "pwm" in board.analog.description.pins and chronicle.rests_low("pwm"):
        yield "PWM is low"
    if not chronicle.rests_low("hot"):
        yield "the chip is too hot"


def _in_the_chip(board: Board, chronicle: Chronicle) -> Iterator[str]:
    chip, registers = board.chip, board.registers
    if not board.level("ready" if chip.bus == "i2c" else "awake"):
        return
    if any(port.name == "vin_up" for port in chip.inputs) and chronicle.rests_low("vin_up"):
        yield "the supply is below the under-voltage lockout"
    if not chronicle.rests_low("fault"):
        yield "a fault has latched the chip off"
    if not board.level("live"):
        yield "every string has been dropped"
    if chip is tps65154.SPEC and tps65154.CONFIG.field("ADIS").code(registers["CONFIG"]):
        yield "ADIS in CONFIG keeps the rails off"
    if chip is tps61162d.SPEC and board.level("easyscale") and not board.level("code"):
        yield "the EasyScale code is 0"
    if chip is tps60251.SPEC:
        yield from _in_the_banks(registers)


def _in_the_banks(registers: dict[str, int]) -> Iterator[str]:
    enable = registers[tps60251.ENABLE.name]
    banks = enabled_banks(enable)
    if not runs(enable):
        yield "bits 1-0 of ENABLE select software shutdown"
    if not banks:
        yield "no bank is enabled"
    elif not any(has_current(bank, registers[bank.name], enable) for bank in banks):
        yield f"{' and '.join(bank.name for bank in banks)} {'are' if banks[1:] else 'is'} at 0 mA"
