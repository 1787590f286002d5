"""Corners that a datasheet implies and does not spell out, as a user's script meets them."""

import pytest

from edgelit import Board
from edgelit.script import Session, parse_script

_SAVE = "i2cset -y 1 0x74 0xff 0x80; sleep 60ms; supply off; sleep 10ms"

RULINGS = {
    "the rails wait for RST": (
        "tps65154",
        f"supply 3.3V; sleep 60ms; i2cset -y 1 0x74 0 3; i2cset -y 1 0x74 0x11 9; {_SAVE}; "
        "supply 2.5V; sleep 60ms; expect rst_n low; expect vcc 2.5V; expect avdd off",
    ),
    "a VGL out of reach latches": (
        "tps65154",
        "supply 3.3V; sleep 60ms; i2cset -y 1 0x74 3 0; i2cset -y 1 0x74 7 15; sleep 200ms; "
        "expect vgh off",
    ),
    "a VCC that never starts latches": (
        "tps65154",
        "rail vcc 0%; supply 3.3V; sleep 200ms; rail vcc ok; sleep 100ms; expect avdd off",
    ),
    "open lamps cost no efficiency": (
        "tps60251",
        "string dm3 open; string dm4 open; supply 3.6V; pin en high; sleep 1ms; "
        "i2cset -y 1 0x77 0 0x61 0 42 i; sleep 10ms; expect dm1 high; expect pump_boost low",
    ),
    "a duty of 0 is dark before the shutdown": (
        "tps61162d",
        "supply 3.6V; pin en high; pwm 50kHz 90%; sleep 30ms; pwm 50kHz 0%; sleep 3ms; "
        "measure 5ms; expect ifb1 off; expect awake high",
    ),
}


@pytest.mark.parametrize(
    "engine", ["model", pytest.param("verilator", marks=pytest.mark.needs("g++"))]
)
@pytest.mark.parametrize("ruling", RULINGS)
def test_the_chip_follows_the_ruling(ruling, engine):
    chip, script = RULINGS[ruling]
    with Board(chip, engine=engine, check=engine != "model") as board:
        session = Session(board)
        for statement in parse_script(script.replace("; ", "\n"), chip).statements:
            session.perform(statement)
    assert [each.passed for each in session.expectations] == [True] * script.count("expect")
