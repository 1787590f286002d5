"""Over random scripts, no message contradicts what the LEDs and registers were seen to do."""

import random
import re
from bisect import bisect_right

import pytest
from checks_limits import BIAS, MIXED, ONE_PIN, ONE_WIRE, PUMP

from edgelit import Board, Observer
from edgelit.base import units
from edgelit.script import Session, parse_script

SEEDS = range(40)
#: The chip's synchronisers and registers lie between a cause and the LEDs.
LAG = 1e-6
WAITS = ("300ns", "20us", "500us", "1.5ms", "3ms", "8ms", "25ms")
COMMON = (
    *("supply {good}V", "supply {good}V", "pin en high", "pin en high", "pin en low"),
    "supply {low}V; sleep {wait}; supply {good}V",
    "supply off; sleep {wait}; supply {good}V",
    "pin en low; sleep {wait}; pin en high",
    "temperature 165C; sleep {wait}; temperature 25C",
)
STRINGS = ("string 1 open", "string 2 grounded", "string 1 ok; string 2 ok")
PWM = ("pin pwm high", "pin pwm high", "pin pwm low", "pwm 2kHz 30%")
#: The typical supply, supplies that are too low, how it is lit, and statements of its own.
CHIPS = {
    BIAS: (3.3, (1, 1.65), "pwm 2kHz 30%; sleep 52ms", (*PWM, "rail avdd 10%", "rail avdd ok")),
    MIXED: (12, (2, 3), "pin pwm high; sleep 22ms", (*PWM, "i2cset -y 1 0x2c 0xa1 {nibble}")),
    ONE_WIRE: (
        3.6,
        (1, 2.1),
        "pin en low; pin pwm high; easyscale detect; easyscale 40",
        (
            *PWM,
            *(
                "easyscale {code}",
                "easyscale {code} ack",
                "pin en low; sleep 3ms; easyscale detect",
            ),
            "pin en low; sleep 3us; pin en high; sleep 7us; pin en low; sleep {wait}; pin en high",
        ),
    ),
    ONE_PIN: (
        3.6,
        (1, 2.1),
        "pin en low; easyscale detect; easyscale 9",
        (
            *("pwm 20kHz 30%", "pwm 300Hz 50%", "easyscale {nibble}", "easyscale {nibble} ack"),
            "pin en low; sleep 3ms; easyscale detect",
            "pin en low; sleep 3us; pin en high; sleep 7us; pin en low; sleep {wait}; pin en high",
        ),
    ),
    PUMP: (
        3.6,
        (1, 2),
        "sleep 1ms; i2cset -y 1 0x77 0 0x21 0 30 i",
        ("i2cset -y 1 0x77 0 0x21 0 {nibble} i", "i2cset -y 1 0x77 0 0"),
    ),
}


class Probe(Observer):
    """The current of the brightest LED, and each register, as steps in time."""

    wants_edges = True

    def __init__(self, board):
        self.board = board
        self.values = {port.name: 0 for port in (*board.chip.inputs, *board.chip.outputs)}
        self.times, self.light, self.registers = [0], [0], [{}]

    def changes(self, changes, until):
        for cycle, port, value in changes:
            self.values[port] = value
            self.condition(cycle)

    def condition(self, cycle, *_):
        board, values = self.board, self.values
        on = [led.name for led in board.chip.leds if values[led.name]]
        self.times.append(cycle / board.timing.clock_hz)
        self.light.append(max((board.analog.led_ma(led, values) for led in on), default=0))
        self.registers.append({each.name: values[each.port] for each in board.chip.registers})

    def span(self, start, end):
        return slice(bisect_right(self.times, max(start, 0)) - 1, bisect_right(self.times, end))

    def brightest(self, start, end):
        return max(self.light[self.span(start, end)], default=0)

    def values_of(self, register, start, end):
        return {each[register] for each in self.registers[self.span(start, end)] if each}


def quantity(message, before, unit):
    return units.parse(re.search(rf"{before} ([\d.]+ \w+)", message)[1], unit)


def claims(record, probe):
    """Each thing that a message says of the LEDs or registers, and whether the probe saw it."""
    at, message = record.time_s, record.message
    if "went dark for at least" in message:
        dark = quantity(message, "at least", units.SECONDS)
        yield "blink", not probe.brightest(at + LAG, at + dark * 0.9999 - LAG)
    if "restarted at a full scale" in message:
        now = quantity(message, "full scale of", units.AMPS) * 1e3
        before = quantity(message, "had been", units.AMPS) * 1e3
        yield "flash", now > before and probe.brightest(at, at + 20e-6) <= now * 1.001
    if "dipped to" in message:
        end = at + quantity(message, "for", units.SECONDS) + 3 * LAG
        if "went off" in message:
            yield "dip", 0 in probe.light[probe.span(at, end)]
        for register in probe.registers[-1]:
            if re.search(rf"lost (\w+, )*{register}\b", message):
                yield "lost", len(probe.values_of(register, at, end)) > 1
    if "dark for as long as that lasts" in message:
        yield "lockout", not probe.brightest(at + LAG, at + 1e-3 - LAG)
    if "dark until the chip has cooled" in message:
        yield "hot", 0 in probe.light[probe.span(at, at + LAG)]
    if "have stayed dark" in message:
        yield "never", not probe.brightest(at + LAG, at + 0.5)
    if "its code was not taken" in message or "frame was ignored" in message:
        frame, default = probe.board.chip.frame, probe.board.chip.registers[0].default
        codes = probe.values_of("CODE", at + LAG, at + frame.frame_bits * 10e-6)
        yield "dropped", len(codes - {default}) <= 1
    yield "unchanged", "did not change" not in message


def random_script(chip, seed):
    pick = random.Random(seed)
    good, lows, lit, own = CHIPS[chip]
    faults = ("string 1 open", "string 1 ok") if chip == ONE_PIN else STRINGS
    statements = (*COMMON, *faults, *own, *own)
    lines = [f"supply {good}V; pin en high; {lit}; sleep 6ms"]
    for _ in range(pick.randint(1, 8)):
        blanks = {"good": good, "low": pick.choice(lows), "wait": pick.choice(WAITS)}
        blanks |= {"nibble": pick.randrange(16), "code": pick.randrange(512)}
        lines += pick.choice(statements).format(**blanks), f"sleep {pick.choice(WAITS)}"
    return "; ".join(lines)


@pytest.mark.parametrize("chip", CHIPS)
def test_no_message_contradicts_the_measurements(chip):
    checked = set()
    for seed in SEEDS:
        script = random_script(chip, seed)
        with Board(chip, clock=12e6) as board:
            board.add_observer(probe := Probe(board))
            parse_script(script.replace(";", "\n"), chip, clock_hz=12_000_000).run(Session(board))
        for record in (*board.findings, *board.cautions):
            for claim, holds in claims(record, probe):
                assert holds, (script, record)
                checked.add(claim)
        if board.why_dark():
            last_cycle = (board.cycle - 0.5) / board.timing.clock_hz
            assert not probe.brightest(last_cycle, last_cycle), script
        else:
            assert probe.brightest(board.now - 700e-6, board.now), script
    assert {"blink", "dip"} <= checked
