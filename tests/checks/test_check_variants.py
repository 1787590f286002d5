"""What each variant does differently from its parent, and that it works in every command."""

import json

import pytest
from typer.testing import CliRunner

from edgelit import Board, InputError
from edgelit.cli.app import app
from tests.support.boards import rules, run

VARIANTS = ("tps61162a", "tps61163a", "tps61160", "tps61161", "tps60250", "tps60252")
TWO_PINS = "supply 3.6V; pin pwm high; pin en high; sleep 10ms"
ONE_PIN = "supply {}V; pin ctrl high; sleep 10ms"
PALM = "supply 3.6V; sleep 1ms; i2cset -y 1 {} 0 0x79 10 42 i; sleep 1ms; measure 1ms"


def edgelit(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def verdict(board):
    return [each.rule for each in (*board.findings, *board.cautions)]


@pytest.mark.parametrize(
    ("chip", "script", "safe", "doubtful", "latches"),
    [
        # The sink takes 90 mV, and R_SET 200 mV.
        ("tps61162a", TWO_PINS, 24.9, 26.4, 26.5),
        ("tps61163a", TWO_PINS, 35.9, 37.4, 37.5),
        ("tps61161", ONE_PIN.format(12), 36.7, 37.8, 37.9),
        ("tps61160", ONE_PIN.format(12), 24.7, 25.8, 25.9),
    ],
)
def test_the_over_voltage_threshold(chip, script, safe, doubtful, latches):
    def at(volts):
        return verdict(run(chip, script, f"string_voltage={volts}; inductor=10uH"))

    assert "margin.overvoltage" not in at(safe)
    assert "margin.overvoltage" in at(doubtful)
    assert "sequence.overvoltage" not in at(doubtful)
    assert "sequence.overvoltage" in at(latches)


def test_a_pwm_range_that_was_not_seen_gives_only_a_caution():
    script = "supply 3.6V; pin en high; pwm 25kHz 50%; sleep 5ms"
    parent, variant = run("tps61162d", script), run("tps61163a", script)
    assert (rules(parent), parent.cautions) == (["pwm.frequency"], [])
    assert (rules(variant), verdict(variant)) == ([], ["pwm.frequency"])


@pytest.mark.parametrize("chip", ["tps61162d", "tps61162a"])
def test_the_off_time_is_free_if_pwm_is_switched_too(chip):
    script = "supply 3.6V; pin pwm high; easyscale detect; sleep 1ms; pin en low; pin pwm low;"
    assert rules(run(chip, f"{script} sleep 5ms; pin pwm high; easyscale detect; sleep 1ms")) == []


def test_the_slower_parts_run_from_2_7_volts_and_5_khz():
    script = "supply 2.7V; pwm 5.5kHz 80%; sleep 10ms"
    assert len(verdict(run("tps61165", script))) == 2
    assert verdict(run("tps61161", script)) == []


def test_the_slower_parts_have_a_weaker_switch():
    # 40 mA at 19.2 V from 3.6 V and 86 % is 0.248 A, and half the ripple is 0.244 A at 600 kHz.
    def at(chip, ohms):
        return rules(
            run(chip, ONE_PIN.format(3.6), f"r_set={ohms}; string_voltage=19; inductor=10uH")
        )

    assert (at("tps61161", 5), at("tps61161", 2.5)) == ([], ["limit.inductor_current"])
    assert at("tps61165", 2.5) == []


@pytest.mark.parametrize("engine", ["model", "verilator"])
def test_the_slower_parts_take_twice_as_long_to_see_an_open_string(engine):
    # Eight cycles of the clock are 6.7 µs at 1.2 MHz, and 13.3 µs at 600 kHz.
    script = f"{ONE_PIN.format(3.6)}; string 1 open; sleep 10us; string 1 ok; sleep 1ms"
    assert run("tps61165", script, engine=engine).level("fault") == 1
    assert run("tps61160", script, engine=engine).level("fault") == 0
    assert run("tps61160", script.replace("10us", "15us"), engine=engine).level("fault") == 1


@pytest.mark.parametrize(("chip", "address"), [("tps60250", "0x77"), ("tps60252", "0x76")])
@pytest.mark.parametrize("check", [False, True])
def test_the_parts_without_ena_light_up_at_their_address(chip, address, check):
    board = run(chip, PALM.format(address), check=check)
    leds = board.measurements[0].leds
    assert (leds["dm1"].average_ma, leds["ds1"].average_ma, verdict(board)) == (15, 1, [])


def test_the_parts_without_ena_and_is_refuse_them():
    with pytest.raises(InputError, match="no input pin 'en'"):
        run("tps60250", "pin en high")
    with pytest.raises(InputError, match="no setting 'r_is'"):
        Board("tps60252", settings={"r_is": "100k"})


def test_a_driver_at_a_siblings_address_is_told_which_chip_would_answer():
    (finding,) = run("tps60251", f"pin en high; {PALM.format('0x76')}").findings
    assert "the TPS60252 would answer there" in finding.message


@pytest.mark.parametrize("chip", VARIANTS)
def test_a_variant_works_in_the_commands_that_run_and_describe_it(chip, tmp_path):
    pins = "scl,sda" if "602" in chip else "en,other"
    (tmp_path / "idle.csv").write_text(f"time,{pins}\n0,1,1\n0.01,1,1\n")
    outcome = edgelit(
        "replay", chip, tmp_path / "idle.csv", "--json", "-", "--report", tmp_path / "r"
    )
    assert json.loads(outcome.stdout)["chip"] == chip
    assert f"#define {chip.upper()}_" in edgelit("regs", chip, "--format", "c").stdout


@pytest.mark.parametrize("form", [[], ["--pins"]])
def test_an_export_has_the_variants_name_ports_and_address(form):
    verilog = edgelit("export", "tps60252", *form, "-o", "-").stdout
    ports = verilog.partition("module tps60252")[2].partition(");")[0].replace(",", " ").split()
    assert "dm1" in ports
    assert "en" not in ports
    # The I2C target compares the address with this constant.
    assert "7'h76" in verilog
    assert "7'h77" not in verilog


def test_the_list_has_a_line_for_each_chip():
    lines = {line.split()[0]: line for line in edgelit("chips").stdout.splitlines()}
    assert set(lines) == {"tps65154", "tps61177a", "tps61162d", "tps61165", "tps60251", *VARIANTS}
    assert "I2C 0x76" in lines["tps60252"]


@pytest.mark.parametrize(
    ("name", "akin"),
    [
        ("tps61163", "tps61163a"),
        ("TPS61162DYFFR", "tps61162d"),
        ("tps61162", "tps61162d or tps61162a"),
        ("61177", "tps61177a"),
        ("tps6515", "tps65154"),
        ("tps61169", None),
        ("tps61176", None),
        ("lm3630", None),
    ],
)
def test_an_unknown_name_suggests_only_its_own_part_number(name, akin):
    for outcome in (edgelit("regs", name), edgelit("export", name, "-o", "-")):
        assert outcome.exit_code == 2
        assert outcome.stderr.partition("did you mean ")[2] == (f"{akin}?\n" if akin else "")
