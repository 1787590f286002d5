import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest

from edgelit.engines.model import ModelEngine

SAVE = ("supply 3.3V", "sleep 1ms", "i2cset -y 3 0x74 3 0x1f", "i2cset -y 3 0x74 0xff 0x80")


def test_the_result_has_the_documented_keys(result_of, script):
    name = script(*SAVE[:3], "i2cget -y 3 0x74 3", "expect AVDD 31", "measure 1ms")
    result = result_of("run", "TPS65154", name)
    assert (result["format"], result["chip"], result["engine"]) == (1, "tps65154", "model")
    assert result["transfers"][0] == {
        "time_s": pytest.approx(1.02e-3, abs=1e-6),
        "address": 0x74,
        "read": False,
        "data": [3, 31],
        "acked": True,
    }
    assert (result["registers"]["AVDD"], result["eeprom"]["AVDD"]) == (31, 15)
    assert [(each["line"], each["text"]) for each in result["printouts"]] == [(4, "0x1f")]
    assert [(each["line"], each["passed"]) for each in result["expectations"]] == [(5, True)]
    manual = (Path(__file__).parents[2] / "docs" / "guides" / "commands.md").read_text(
        encoding="utf-8"
    )
    assert [key for key in result if f"`{key}`" not in manual] == []


def test_a_failed_expect_names_its_line_and_the_script_goes_on(edgelit, script):
    name = script("supply 3.3V", "sleep 60ms", "expect avdd 9.6V", "sleep 40ms")
    outcome = edgelit("run", "tps65154", name, "--json", "-")
    assert outcome.exit_code == 1
    assert outcome.stderr == "test.bench:3: `expect avdd 9.6V` failed: avdd is 8 V\n"
    assert json.loads(outcome.stdout)["cycles"] == 2_500_000


def test_a_finding_fails_only_under_strict(edgelit, script):
    name = script("i2cget -y 3 0x74 3")
    assert edgelit("run", "tps65154", name).exit_code == 0
    strict = edgelit("run", "tps65154", name, "--strict")
    assert (strict.exit_code, strict.stderr[:34]) == (1, "--strict: there are findings: i2c.")
    assert edgelit("run", "tps65154", script(*SAVE[:3]), "--strict").exit_code == 0


def test_an_empty_script_does_not_pass_in_silence(edgelit, script):
    outcome = edgelit("run", "tps65154", script("# to do"))
    assert outcome.exit_code == 0
    assert outcome.stderr == "test.bench: warning: the script has no statements\n"


def test_the_eeprom_lasts_from_one_run_to_the_next(result_of, script):
    result_of("run", "tps65154", script(*SAVE, "sleep 51ms"), "--eeprom", "chip.json")
    second = result_of("run", "tps65154", script(*SAVE[:2]), "--eeprom", "chip.json")
    assert (second["registers"]["AVDD"], second["saves"]) == (31, 1)


def test_clock_and_settings_reach_the_board(result_of, script):
    name = script("supply 3.6V", "pin en high", "pin pwm high", "sleep 9ms", "measure 1ms")
    result = result_of("run", "tps61162d", name, "--clock", "12 MHz", "--set", "R_ISET=126.8k")
    assert result["cycles"] == 120_000
    assert result["measurements"][0]["leds"]["ifb1"]["average_ma"] == pytest.approx(9.983, abs=1e-3)


def test_every_file_is_written_beside_the_summary(edgelit, script):
    files = ("--json", "a.json", "--vcd", "a.vcd", "--report", "a.html", "--clocks")
    outcome = edgelit("run", "tps65154", script(*SAVE[:3]), *files)
    assert "write AVDD = 0x1f (9.6 V)" in outcome.stdout
    assert json.loads(Path("a.json").read_text())["registers"]["AVDD"] == 31
    assert " avdd_clk " in Path("a.vcd").read_text()
    assert "AVDD" in Path("a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("tps6515 test.bench", "unknown chip 'tps6515'; did you mean tps65154?"),
        ("tps65154 absent.bench", "absent.bench: cannot be read"),
        ("tps65154 .", ".: cannot be read"),
        ("tps61162d test.bench", "test.bench:3: the TPS61162D has no I2C"),
        ("tps65154 test.bench --engine verilater", "did you mean verilator?"),
        ("tps65154 test.bench --clock 25", "--clock: a clock of 25 Hz is too slow"),
        ("tps65154 test.bench --clock 8MHz", "--clock: a clock of 8 MHz is too slow"),
        ("tps65154 test.bench --clock fast", "--clock: 'fast' is not a frequency"),
        ("tps65154 test.bench --set uvlo2", "--set: 'uvlo2' is not NAME=VALUE"),
        ("tps65154 test.bench --set colour=1", "--set: the TPS65154 has no setting 'colour'"),
        ("tps65154 test.bench --json no/a.json", "there is no folder no"),
        ("tps65154 test.bench --report .", "it is a folder"),
        ("tps65154 test.bench --report -", "--report needs the name of a file"),
        ("tps65154 test.bench --json ./test.bench", "--json would overwrite an input"),
        ("tps65154 test.bench --report link", "--report would overwrite an input"),
        ("tps65154 test.bench --json pins.csv", "--json would overwrite an input"),
        ("tps65154 test.bench --json ./out.vcd", "--json would overwrite the file of --vcd"),
        ("tps65154 test.bench --eeprom out.vcd", "--vcd would overwrite the file of --eeprom"),
    ],
)
def test_bad_input_gets_one_message_and_nothing_runs(edgelit, script, arguments, cause):
    Path("pins.csv").write_text("Time [s],en\n0,0\n0.001,1\n")
    os.link(script(*SAVE, "replay pins.csv"), "link")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    outcome = edgelit("run", *arguments.split(), "--vcd", "out.vcd")
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert cause in outcome.stderr
    assert outcome.stderr.count("\n") == 1
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_missing_simulator_is_named(edgelit, script, monkeypatch):
    monkeypatch.setenv("PATH", "")
    outcome = edgelit("run", "tps60251", script("sleep 1ms"), "--engine", "icarus")
    assert outcome.exit_code == 2
    assert "iverilog" in outcome.stderr


@pytest.mark.needs("verilator")
def test_a_difference_stops_the_run_and_is_shown(edgelit, script, monkeypatch):
    class WithoutRst(ModelEngine):
        def __init__(self, setup):
            super().__init__(setup)
            honest = self.run
            self.run = lambda until: [each for each in honest(until) if each[1] != "rst_n"]

    monkeypatch.setattr("edgelit.engines.model.ModelEngine", WithoutRst)
    name = script("supply 3.3V", "sleep 60ms")
    outcome = edgelit("run", "tps65154", name, "--check", "--json", "a.json", "--vcd", "a.vcd")
    assert outcome.exit_code == 1
    assert "(15.0" in outcome.stderr
    assert "rst_n is 1 in the RTL and 0 in the model" in outcome.stderr
    assert "(they differ)" in outcome.stdout
    assert "rst_n" in json.loads(Path("a.json").read_text())["difference"]
    # The account and the waveforms reach the cycle that differs.
    assert "RST high" in outcome.stdout
    waves = Path("a.vcd").read_text()
    rst_n = re.search(r"wire 1 (\S+) rst_n", waves)[1]
    assert f"\n1{rst_n}\n" in waves


@pytest.mark.parametrize("arguments", [["--version"], ["run", "--version"]])
def test_version(edgelit, arguments):
    assert edgelit(*arguments).stdout.startswith("edgelit 0.")


def test_a_run_on_the_model_imports_nothing_heavy(spawn, script):
    process = spawn("run", "tps65154", script(*SAVE), python=["-X", "importtime"])
    log = process.communicate()[1]
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
    assert process.returncode == 0
    assert "typer" in imported
    assert not imported & {"amaranth", "cocotb", "edgelit_tb", "pywellen", "smbus2", "pydantic"}


def test_a_script_can_be_piped_in(spawn):
    process = spawn("run", "tps60251", "-", stdin=subprocess.PIPE)
    errors = process.communicate("sleep 1ms\nexpect en high\n")[1]
    assert (process.returncode, errors) == (1, "<stdin>:2: `expect en high` failed: en is low\n")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no /dev/full")
@pytest.mark.parametrize("arguments", [["--help"], ["regs", "tps60251"]])
def test_a_full_disk_gets_one_message(spawn, arguments):
    with open("/dev/full", "w") as full:
        process = spawn(*arguments, stdout=full)
    assert process.communicate()[1].count("\n") == 1
    assert process.returncode == 2


def test_an_ascii_terminal_gets_symbols_spelt_out(spawn, script):
    name = script("supply 3.3V", "sleep 1ms", "measure 5µs")
    process = spawn("run", "tps65154", name, env={"PYTHONIOENCODING": "ascii"})
    output, errors = process.communicate()
    assert (process.returncode, errors) == (0, "")
    assert "over 5 us" in output
    assert "3.2/8 x AVDD" in output


def test_a_closed_pipe_ends_quietly_with_the_files_written(spawn, script):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = ("run", "tps65154", script(*SAVE), "--json", "a.json")
    process = spawn(*arguments, stdout=writer, env={"PYTHONUNBUFFERED": ""})
    os.close(writer)
    assert (process.communicate()[1], process.returncode) == ("", 141)
    assert json.loads(Path("a.json").read_text())["chip"] == "tps65154"


def test_ctrl_c_gets_one_message_and_leaves_no_half_written_file(spawn, script):
    name = script(*SAVE, "pin en high", "pwm 200Hz 40%", "sleep 1000s")
    files = ("--eeprom", "chip.json", "--vcd", "a.vcd", "--json", "a.json")
    process = spawn("run", "tps65154", name, *files)
    while process.poll() is None and not Path("chip.json").exists():
        time.sleep(0.02)
    process.send_signal(signal.SIGINT)
    output, errors = process.communicate()
    assert (process.returncode, output) == (130, "")
    assert [line for line in errors.splitlines() if "simulated" not in line] == [
        "edgelit: interrupted"
    ]
    assert set(os.listdir()) <= {"test.bench", "chip.json", "a.vcd"}
