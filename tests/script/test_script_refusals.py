import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edgelit import Board, InputError
from edgelit.script import Session, parse_script
from edgelit_rtl.spec import CHIPS

REFUSALS = {
    "tps65154": {
        "slep 1ms": "unknown statement 'slep'; did you mean sleep?",
        "echo hello": "use supply, sleep, pin",
        "sleep": "the time, such as 10ms, is missing",
        "sleep 10V": "'10V' is not a time",
        "sleep -1ms": "must be from 0 s",
        "sleep 1,000ms": "can be read two ways",
        "sleep 1ms 2ms": "'2ms' is one thing too many",
        'sleep "1ms': "a quotation mark is not closed",
        "supply 33V": "absolute maximum",
        "pin enn high": "did you mean en?",
        "pin rst_n high": "no input pin 'rst_n'",
        "pin en hihg": "did you mean high?",
        "pin en": "the level is missing",
        "pwm 200Hz": "the duty, such as 40%, is missing",
        "pwm 200Hz 40": "write 40%",
        "pwm 200Hz 101%": "to 100 %",
        "pwm 13MHz 50%": "to 12.5 MHz",
        "i2c 10MHz": "to 3.4 MHz",
        "string 7 open": "no string '7'",
        "string 1 opne": "did you mean open?",
        "rail avd 60%": "did you mean avdd?",
        "overcurrent on": "does not see over-current",
        "easyscale 3": "the TPS65154 has no EasyScale; it uses I2C",
        "measure 0ms": "must be from 40 ns",
        "replay": "file name is missing",
        "replay absent.sr": "absent.sr: cannot be read",
        "replay a.sr scl": "'scl' is not PIN=CHANNEL",
        "replay a.sr scl=1 SCL=2": "given twice",
        "expect ifb1 8mA": "has not been measured yet",
        "expect ifb1 8": "needs its unit, as in 8mA",
        "expect ifb1 8V": "not a current",
        "expect avd 9V": "did you mean avdd?",
        "expect avdd 9V 1": "must be a percentage or a voltage",
        "expect avdd 9V -1%": "is negative",
        "expect avdd peak 9V": "only for an LED",
        "expect vgh 20": "for the rail, write 20V",
        "expect DLY1 10ms": "compared by its code",
        "expect eeprom CONTROL 0": "unknown EEPROM cell",
        "expect eeprom CONFIG 0x80": "can never be 0x80",
        "expect live 64": "it has 6 bits",
        "i2cget": "the bus number is missing",
        "i2cset -y 0x74 0x03 0x1f": "'0x74' was taken for the bus",
        "i2cset -y 3 0xe8 0x03 0x1f": "8-bit address, with the read/write bit, write 0x74",
        "i2cset -y 3 0x78 0x03 0x1f": "write 0x3c",
        "i2cset -y -a 3 0x80 0x03 0x1f": "write 0x40",
        "i2cset -y 3 0x07 0 0": "add -a",
        "i2cset -y 3 0x74 3 1f": "did you mean 0x1f?",
        "i2cset -y 3 0x74 08 0": "a leading 0 means octal",
        "i2cset -y 3 0x74 3 0x100": "use 0x00 to 0xff",
        "i2cset -y 3 0x74 3 1 2": "add i",
        "i2cset -y 3 0x74 3 1 2 w": "at most 1",
        "i2cset -y 3 0x74 3 " + "1 " * 33 + "i": "at most 32",
        "i2cset -y 3 0x74 3 1 ip": "no packet error check",
        "i2cset -y -m 1 3 0x74 3 1 i": "under a mask",
        "i2cset -y -m 0 3 0x74 3 1": "the mask 0 is out of range",
        "i2cset -z 3 0x74 3 1": "unknown option '-z'",
        "i2cset -y $BUS 0x74 3 1": "`edgelit exec` runs a shell script",
        "i2cget -y 3 0x74 3 x": "unknown mode 'x'",
        "i2cget -y 3 0x74 3 i 33": "use 1 to 32",
        "i2cdump -y -r 5-4 3 0x74": "the last register 4 is out of range",
        "i2cdump -y -r 1-4 3 0x74 W": "an even register",
        "i2cdetect -y -q -r 3": "exclude each other",
        "i2cdetect -y 3 0x10": "the last address is missing",
        "i2ctransfer -y 3 w1 0": "the first message needs an address",
        "i2ctransfer -y 3 w2@0x74 0 r1": "needs 2 bytes, but has 1",
        "i2ctransfer -y 3 w1@0x74 0 1": "is the length before it too short?",
        "i2ctransfer -y 3 r1@0x74" + " r1" * 42: "42 messages at most",
    },
    "tps61162d": {
        "i2cget -y 3 0x74": "the TPS61162D has no I2C; it uses EasyScale",
        "i2c 400kHz": "has no I2C",
        "easyscale 512": "from 0 to 511",
        "easyscale detcet": "did you mean detect?",
        "expect eeprom CODE 1": "has no EEPROM",
        "expect rail vcc 1V": "has no rails",
    },
    "tps60251": {"pwm 1kHz 50%": "no input pin 'pwm'"},
}


@pytest.mark.parametrize(
    ("chip", "line", "cause"),
    [(chip, *case) for chip, cases in REFUSALS.items() for case in cases.items()],
)
def test_a_refusal_names_the_file_the_line_and_the_cause(chip, line, cause):
    with pytest.raises(InputError, match=f"^boot.bench:3: .*{re.escape(cause)}"):
        parse_script(f"supply 3.3V\n# comment\n{line}\n", chip, "boot.bench")


def test_a_capture_is_read_through_before_anything_runs(tmp_path):
    (tmp_path / "back.csv").write_text("Time [s],en\n0,0\n0.002,1\n0.001,0\n")
    with pytest.raises(InputError, match=r"a\.bench:1: .*back\.csv:4: "):
        parse_script("replay back.csv", "tps60251", str(tmp_path / "a.bench"))


def test_a_long_script_keeps_each_lines_number():
    script = parse_script("i2cset -y 3 0x74 0x15 1\n\n" * 50_000, "tps65154")
    assert (len(script.statements), script.statements[-1].line) == (50_000, 99_999)


SEEDS = (
    *("supply 3.3V", "sleep 1us", "pin en high", "pwm 200Hz 40%", "i2c 400kHz", "string 2 open"),
    *("i2cset -y -m 0x0f -r 3 0x74 0x03 0x1f w", "i2cget -y 3 0x2c 0xa0 i 2", "rail avdd 60%"),
    *("i2cdump -y -r 0-1 3 0x77 c", "i2cdetect -y 3 0x28 0x2c", "i2ctransfer 3 w2@0x74 0 1+ r1"),
    *("easyscale 300 ack", "temperature 155C", "overcurrent on", "replay a.sr scl=D0"),
    *("expect ifb1 peak 8mA ± 1%", "expect eeprom AVDD 3 1%", "expect pin en 1", "expect vgl -6V"),
)
ODD_WORDS = ("", '""', "-", "0x", "1e999", "nan", "9" * 5000, "²", "٣", "\ud800", "r?", "sp", "=")
WORDS = st.sampled_from(sorted({*" ".join(SEEDS).split(), *ODD_WORDS})) | st.text(max_size=6)


@st.composite
def damaged_lines(draw):
    words = draw(st.sampled_from(SEEDS)).split()
    for _ in range(draw(st.integers(0, 2))):
        at = draw(st.integers(0, len(words)))
        words[at : at + draw(st.integers(0, 1))] = draw(st.lists(WORDS, max_size=1))
    return " ".join(words)


@settings(max_examples=600, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(sorted(CHIPS)), damaged_lines() | st.text())
def test_a_line_is_refused_in_one_message_or_else_runs(chip, line):
    try:
        script = parse_script(f"measure 1us\n{line}", chip)
    except InputError as error:
        assert re.fullmatch(r"script:\d+: .{1,600}", str(error))
        return
    with Board(chip) as board:
        session = Session(board)
        script.run(session)
    assert session.line == script.statements[-1].line
