import codecs
from pathlib import Path

import pytest

from edgelit import Board
from edgelit.script import Session, load_script, parse_script
from edgelit.script.statements import STATEMENTS

ON = {
    "tps65154": "supply 3.3V\npin en high\npin pwm high\nsleep 60ms\n",
    "tps61177a": "supply 12V\npin en high\npin pwm high\nsleep 30ms\n",
    "tps61162d": "supply 3.6V\npin pwm high\neasyscale detect\nsleep 2ms\n",
    "tps60251": "supply 3.6V\npin ena high\nsleep 1ms\n",
}


def outcomes(session):
    return [expectation.passed for expectation in session.expectations]


def test_the_chip_starts_unpowered_with_only_wp_high(play):
    board = play("tps65154", "").board
    assert [board.level(pin) for pin in ("en", "pwm", "flk", "wp", "ready")] == [0, 0, 0, 1, 0]
    assert (board.cycle, board.i2c.frequency) == (0, 100e3)


@pytest.mark.parametrize(
    "line",
    [
        "sleep 10ms",
        "sleep 0.01",
        "sleep 10 ms",
        "sleep 10\u00a0ms",
        "sleep 10\u202fms",
        "sleep 10000µs",
        "sleep 10000 \u03bcs",
        "sleep 0,01 s",
        "\tSLEEP\t10MS\t",
        "sleep 10ms# it's a \"comment",
        "sleep 10ms;",
        "$ sleep 0.01",
        "pi@tablet:~ $ sudo sleep 0.01",
        "root@imx8:~# sleep 0.01",
        "root@imx8:/sys/class#sleep 0.01 # a comment",
        "[root@buildroot ~]# sleep 0.01",
        "(venv) me@pc:~$ sleep 0.01",
        "me@mac src % sleep 0.01",
        "/ # sleep 0.01",
        "~ # sleep 0.01",
        "1|sunfish:/ # sleep 0.01",
        "bash-5.1# sleep 0.01",
        "sleep 0.01 # root@imx8:~# sleep 1",
        "sleep 0.01\n#root@imx8:~# sleep 1\n# / # sleep 1",
        "\u200bsleep\u00a0“10ms”",
    ],
)
def test_every_spelling_of_ten_milliseconds(play, line):
    assert play("tps60251", line).board.cycle == 250_000


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (b"", "cp1252"),
        (b"", "utf-16-le"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    ],
)
def test_files_as_editors_save_them(tmp_path, mark, encoding, line_end):
    lines = ["supply 3,3V", "", "temperature 85 °C", "sleep 40µs", "expect en low"]
    path = tmp_path / "saved.bench"
    path.write_bytes(mark + line_end.join(lines).encode(encoding))
    with Board("tps65154") as board:
        session = Session(board)
        load_script(path, "tps65154").run(session)
    assert (board.analog.volts, board.analog.celsius, board.cycle) == (3.3, 85, 1000)
    assert session.expectations[0].line == 5


def test_pins_go_by_their_datasheet_names(play):
    board = play("tps61177a", "pin ENB high\npin PWMB 1").board
    assert (board.level("en"), board.level("pwm")) == (1, 1)


def test_pwm_lasts_until_the_pin_is_set(play):
    text = "pwm 1 kHz 25 %\nsleep 5ms\nmeasure 10ms\npin pwm low\nsleep 1ms\nmeasure 1ms"
    text = ON["tps65154"] + "i2cset -y 0 0x74 0 0\n" + text
    dimmed, dark = (each.leds["ifb1"] for each in play("tps65154", text).board.measurements)
    assert (dimmed.average_ma, dimmed.frequency_hz, dark.average_ma) == (5, 1000, 0)


def test_i2c_sets_the_bus_clock(play):
    assert play("tps60251", "i2c 400kHz").board.i2c.frequency == 400e3


def test_easyscale_asks_for_an_acknowledge_only_when_told(play):
    board = play(
        "tps61162d", ON["tps61162d"] + "easyscale 300 ACK\neasyscale 0x10\nsleep 1ms"
    ).board
    assert [(frame.code, frame.acked) for frame in board.frames] == [(300, True), (16, False)]


def test_a_string_goes_by_number_or_by_pin(play):
    text = ON["tps65154"] + "string 3 open\nstring IFB5 grounded\nsleep 30ms\nmeasure 1ms"
    leds = play("tps65154", text).board.measurements[0].leds
    assert [led.average_ma for led in leds.values()] == [20, 20, 0, 20, 0, 20]


@pytest.mark.parametrize(
    ("chip", "lines", "output", "level"),
    [
        ("tps65154", "rail avdd 60%\nsleep 51ms", "avdd_en", 0),
        ("tps65154", "rail avdd 60%\nsleep 49ms\nrail avdd ok\nsleep 5ms", "avdd_en", 1),
        ("tps65154", "temperature 155C\nsleep 1ms", "vcc_en", 0),
        ("tps65154", "supply 0V\nsleep 1ms", "rst_n", 0),
        ("tps61177a", "i2cset 0 0x2c 0xa5 1\novercurrent on\nsleep 3ms", "fault", 1),
        (
            "tps61177a",
            "i2cset 0 0x2c 0xa5 1\novercurrent on\novercurrent off\nsleep 3ms",
            "fault",
            0,
        ),
    ],
)
def test_surroundings_reach_the_chip(play, chip, lines, output, level):
    assert play(chip, ON[chip] + lines).board.level(output) == level


EXPECTATIONS = {
    "ifb1 20mA": True,
    "IFB1 20.2 mA": True,
    "ifb1 20.3mA": False,
    "ifb1 25mA 20%": True,
    "ifb1 25mA 19.9 %": False,
    "ifb1 21mA ± 1 mA": True,
    "ifb1 21mA +-0.9mA": False,
    "ifb1 20.001mA 0": False,
    "ifb1 peak 20mA": True,
    "ifb1 100%": True,
    "ifb1 frequency 22kHz": False,
    "ifb1 off": False,
    "ifb1 high": True,
    "avdd 8V": True,
    "avdd 8.1V": False,
    "avdd 8.0": True,
    "rail avdd 8": True,
    "vgl −6.8V": True,
    "vgl -7V 5%": True,
    "vgl 6.8V": False,
    "avdd 8": False,
    "AVDD 15": True,
    "AVDD = 0x0f": True,
    "AVDD 0Fh": True,
    "register DLY1 0b10": True,
    "USER 0x5a": True,
    "eeprom USER 0x5a": False,
    "eeprom USER 0": True,
    "rst_n high": True,
    "XAO low": False,
    "sda 1": True,
    "live 0x3f": True,
}


def test_expectations_are_judged_and_the_script_goes_on(play):
    text = ON["tps65154"] + "i2cset -y 0 0x74 0x15 0x5a\nmeasure 1ms\n"
    session = play("tps65154", text + "\n".join(f"expect {each}" for each in EXPECTATIONS))
    assert dict(zip(EXPECTATIONS, outcomes(session), strict=True)) == EXPECTATIONS
    failed = session.expectations[2]
    assert (failed.line, failed.actual) == (9, "the average of ifb1 is 20 mA")


def test_an_led_is_judged_by_the_last_measurement(play):
    text = "measure 1ms\npin en low\nsleep 1ms\nexpect cs1 20mA\nmeasure 1ms\nexpect cs1 20mA"
    assert outcomes(play("tps61177a", ON["tps61177a"] + text)) == [True, False]


def test_the_tps60251s_registers_have_short_names(play):
    text = "i2cset -y 0 0x77 1 1 2 4 i\nexpect sub 1\nexpect MAIN 2\nexpect AUX_DISP_CURRENT 4"
    assert outcomes(play("tps60251", ON["tps60251"] + text)) == [True] * 3


@pytest.mark.parametrize(
    "arguments",
    [
        '"day 1/it’s #2 – copy.csv" en="Channel 0"',
        "“day 1\\it’s #2 – copy.csv” ENA = D0",
        "\"day 1/it’s #2 – copy.csv\" en='Channel 0' rate=500 kHz",
    ],
)
def test_a_capture_is_found_beside_the_script(play, tmp_path, arguments):
    (tmp_path / "day 1").mkdir()
    capture = tmp_path / "day 1" / "it’s #2 – copy.csv"
    capture.write_text("Time [s],Channel 0\n0,0\n0.001,1\n0.002,1\n")
    board = play("tps60251", f"replay {arguments}", tmp_path / "test.bench").board
    assert board.level("en") == 1
    assert board.now == pytest.approx(0.002, abs=5e-6)


def test_the_manuals_script_passes_and_every_statement_is_in_the_manual(play):
    manual = (Path(__file__).parents[2] / "docs" / "guides" / "scripts.md").read_text(
        encoding="utf-8"
    )
    assert outcomes(play("tps65154", manual.split("```")[1].removeprefix("sh"))) == [True, True]
    assert [name for name in STATEMENTS if f"`{name}" not in manual] == []


@pytest.mark.parametrize(
    "words", ["led 20mA", "led 20 mA", "led peak 20mA", "led high", "led led 20mA", "led 1 20mA"]
)
def test_a_string_that_is_called_led_needs_the_word_only_once(words):
    lines = f"supply 3.6V\npin ctrl high\nsleep 8ms\nmeasure 1ms\nexpect {words}"
    with Board("tps61165") as board:
        session = Session(board)
        parse_script(lines, "tps61165").run(session)
    assert [each.passed for each in session.expectations] == [True]
