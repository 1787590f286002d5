import io
import re

import pytest

from edgelit.cli import terminal

LIT = ("supply 3.3V", "pin en high", "pin pwm high", "sleep 60ms")


@pytest.fixture
def summary(edgelit, script):
    def of(chip, *lines):
        text = edgelit("run", chip, script(*lines)).stdout
        assert max(map(len, text.splitlines())) <= 80
        return text

    return of


def flat(text):
    return " ".join(text.split())


def assert_in_order(text, *pieces):
    assert re.search(".*".join(map(re.escape, pieces)), flat(text)), text


def test_the_power_up_sequence_has_the_datasheets_times(summary):
    assert_in_order(
        summary("tps65154", *LIT),
        "0.000 board supply 3.3 V; EN high; PWM high",
        "10.000 chip XAO high; VCC on",
        "15.000 chip RST high",
        "25.000 chip AVDD starts",
        "30.000 chip VGL starts",
        "35.000 chip VGL up; VGH starts",
        "45.000 chip AVDD up",
        "50.000 chip gate shaping on; backlight boost on",
        "AVDD 0x0f 8 V",
        "VCC 2.5 V AVDD 8 V VGL -6.8 V VGH 20 V",
        "Findings (none)",
    )


def test_a_save_is_told_whether_it_completes_or_not(summary):
    save = "i2ctransfer -y 3 w2@0x74 0xff 0x80"
    text = summary(
        "tps65154",
        *(*LIT, "i2cset -y 3 0x74 3 0x1f", save, "sleep 51ms"),
        *("i2cset -y 3 0x74 3 0", save, "sleep 1ms", "supply 0V", "sleep 1ms"),
    )
    assert_in_order(
        text,
        *("write AVDD = 0x1f (9.6 V)", "saves the registers", "save complete", "supply 0 V"),
        *("save abandoned", "Registers (none: the chip is off)", "1 save in all", "AVDD=0x1f"),
    )
    assert text.count("save abandoned") == 1


def test_a_save_that_the_script_does_not_wait_for_is_pointed_out(summary):
    text = summary("tps61177a", *LIT, "i2cset -y 1 0x2c 0xa1 0", "i2cset -y 1 0x2c 0xff 0x80")
    assert_in_order(text, "as from the factory", "not saved CS", "ended during a save")


def test_dropped_strings_and_faults_are_told(summary):
    lines = ("string 3 open", "sleep 25ms", "measure 1ms", "rail vgh 10%", "sleep 1ms")
    assert_in_order(
        summary("tps65154", *LIT, *lines),
        *("IFB3 open", "drops IFB3", "IFB1-2 20 mA, IFB4-6 20 mA", "VGH held at 10 %"),
        *("latched off by a fault: VGH", "IFB3 dark"),
    )


MIXED = ("supply 12V", "pin en high", "pin pwm high")
ONE_WIRE = ("supply 3.6V", "pin pwm high", "easyscale detect")
PUMP = ("supply 3.6V", "pin en high", "sleep 1ms")


@pytest.mark.parametrize(
    ("chip", "lines", "reasons"),
    [
        ("tps65154", (), "the supply is off, or too low to start the chip EN is low PWM is low"),
        ("tps65154", ("supply 3.3V", "pin en high", "sleep 60ms"), "PWM is low"),
        ("tps65154", (*LIT, "pwm 1kHz 50%", "sleep 5ms", "pin pwm low"), "PWM is low"),
        ("tps65154", (*LIT, "pin en low", "pwm 1kHz 1%"), "EN is low"),
        ("tps65154", LIT[:3], "the chip has not finished starting"),
        ("tps65154", (*LIT, "temperature 150C"), "the chip is too hot"),
        ("tps65154", (*LIT, "rail vgh 10%"), "a fault has latched the chip off"),
        ("tps65154", (*LIT, "i2cset -y 1 0x74 0 0x82"), "ADIS in CONFIG keeps the rails off"),
        ("tps61177a", ("supply 3.3V", *MIXED[1:]), "the supply is below the under-voltage lockout"),
        (
            "tps61177a",
            (*MIXED, *(f"string {number} open" for number in range(1, 7))),
            "every string has been dropped",
        ),
        ("tps61162d", ("supply 3.6V", "pin pwm high"), "EN is low"),
        ("tps61162d", (*ONE_WIRE, "easyscale 0"), "the EasyScale code is 0"),
        ("tps60251", PUMP, "bits 1-0 of ENABLE select software shutdown no bank is enabled"),
        ("tps60251", (*PUMP, "i2cset -y 1 0x77 0 0x21"), "MAIN_DISP_CURRENT is at 0 mA"),
    ],
)
def test_a_dark_measurement_is_explained(summary, chip, lines, reasons):
    text = summary(chip, *lines, "sleep 25ms", "measure 2.5ms")
    assert f"Why they are dark (at the end) {reasons} Findings" in flat(text)


@pytest.mark.parametrize(
    "lines",
    [
        (*LIT, "measure 1ms"),
        (*LIT, "string 3 open", "sleep 1ms", "measure 1ms"),
        (*LIT, "pin en low", "sleep 1ms", "measure 1ms", "supply 0V", "sleep 1ms"),
    ],
    ids=["lit", "partly lit", "measured earlier"],
)
def test_no_darkness_is_explained_that_is_not_there_at_the_end(summary, lines):
    assert "Why they are dark" not in summary("tps65154", *lines)


def test_long_runs_are_abridged_at_their_middle(summary):
    writes = [f"i2cset -y 3 0x74 0x15 {value}" for value in range(200)]
    text = summary("tps65154", *LIT, *writes, *["i2cget -y 3 0x74 0x15"] * 100, "i2cdetect -y 3")
    assert_in_order(text, "write USER = 0x00", "... 289 more", "... 61 more", "found 0x28 0x74")
    assert len(text.splitlines()) < 110


def test_thousands_of_events_keep_their_last(summary):
    text = summary("tps65154", *["pin en high", "sleep 1ms", "pin en low", "sleep 1ms"] * 1500)
    assert_in_order(text, "11.000 board EN low", "... 2,984 more", "2999.000 board EN low")
    assert len(text.splitlines()) < 40


def test_a_fault_in_the_middle_of_a_long_run_is_not_left_out(summary):
    busy = ["i2cset -y 3 0x74 0x15 1", "measure 1us"] * 100
    text = summary("tps65154", *LIT, *busy, "rail vgl 0%", *busy)
    assert_in_order(text, " more", "latched off by a fault: VGL", " more")


def test_a_dump_keeps_its_rows(summary):
    text = summary("tps65154", *LIT, "i2cdump -y -r 0-0x15 3 0x74")
    assert "00: 02 03 02 0f 01 04 02 09 01 01 04 01 01 02 03 07\n" in text
    assert "10: 05 00 02 07 07 00\n" in text


def test_a_users_text_is_neither_markup_nor_an_escape(summary):
    text = summary("tps65154", *LIT, "i2cget -y [/red]\x1b[2J 0x74 3")
    assert "i2cget -y [/red]\\x1b[2J 0x74 3  0x0f" in text


class Screen(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "expected"),
    [
        (Screen, "\r\x1b[Kedgelit: 2.000 s simulated\r\x1b[Kedgelit: 3.000 s simulated\r\x1b[K"),
        (io.StringIO, "edgelit: 3.000 s simulated\n"),
    ],
)
def test_progress_shows_only_in_a_long_run(monkeypatch, stream, expected):
    stderr, now = stream(), 0.0
    monkeypatch.setattr("sys.stderr", stderr)
    monkeypatch.setattr(terminal, "monotonic", lambda: now)
    progress = terminal.Progress()
    for now, simulated in ((0.1, 1), (1, 2), (11, 3)):  # noqa: B007
        progress.update(simulated)
    progress.stop()
    now = 100
    progress.update(4)
    assert stderr.getvalue() == expected


@pytest.mark.parametrize(
    ("ending", "shown"), [("pin ctrl low", "CODE 0x0e*"), ("supply off", "the chip is off")]
)
def test_a_code_that_outlasts_a_shutdown_is_still_shown(edgelit, script, ending, shown):
    name = script("supply 3.6V", "easyscale detect", "easyscale 14", ending, "sleep 3ms")
    assert shown in edgelit("run", "tps61165", name).stdout


@pytest.mark.parametrize("chip", ["tps61162d", "tps61165"])
@pytest.mark.parametrize("duty", ["0%", "100%"])
def test_a_wave_may_end_in_a_level_even_on_a_pin_that_carries_easyscale(summary, chip, duty):
    lines = "supply 3.6V", "pwm 20kHz 50%", "sleep 2ms", f"pwm 20kHz {duty}", "sleep 1ms"
    assert_in_order(summary(chip, *lines), "PWM 20 kHz at 50 %", "Findings")
