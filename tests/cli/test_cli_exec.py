import json
import re
from pathlib import Path
from unittest import mock

import pytest

pytestmark = pytest.mark.needs("i2cget", "cc")


def test_standard_output_is_the_programs_own(spawn):
    process = spawn("exec", "tps65154", "--", "i2cget", "-y", "3", "0x74", "3")
    output, errors = process.communicate()
    assert (process.returncode, output) == (0, "0x0f\n")
    assert "read AVDD = 0x0f (8 V)" in errors


def test_json_on_standard_output_is_not_mixed_with_the_programs(spawn):
    process = spawn("exec", "tps65154", "--json", "-", "--", "i2cget", "-y", "3", "0x74", "3")
    output, errors = process.communicate()
    assert json.loads(output)["transfers"][1]["data"] == [15]
    assert "0x0f\n" in errors


def test_a_failure_is_passed_on_and_a_save_is_completed(edgelit):
    shell = "i2cset -y 1 0x2c 0xa1 15; i2cset -y 1 0x2c 0xff 0x80; exit 7"
    outcome = edgelit("exec", "tps61177a", "--eeprom", "chip.json", "--", "sh", "-c", shell)
    assert outcome.exit_code == 7
    assert json.loads(Path("chip.json").read_text())["registers"]["CS"] == 15
    assert "CS1-6 30 mA" in outcome.stderr


def test_the_end_of_the_program_is_told_before_the_end_of_its_save(edgelit):
    # Real time would race the 50 ms on a busy machine.
    with mock.patch("edgelit.bench.i2c_dev.time", monotonic=lambda: 0.0):
        outcome = edgelit("exec", "tps65154", "--", "i2cset", "-y", "1", "0x74", "0xff", "0x80")
    times = {
        event: float(re.search(rf"([\d.]+) .*{event}", outcome.stderr)[1])
        for event in ("has ended", "save complete")
    }
    assert times["save complete"] - times["has ended"] == pytest.approx(50, abs=0.1)


def test_a_setup_script_takes_the_place_of_power_up(edgelit, script):
    command = ("--", "i2cset", "-y", "1", "0x77", "2", "1")
    assert edgelit("exec", "tps60251", *command).exit_code == 0
    disabled = script("supply 3.6V")
    assert edgelit("exec", "tps60251", "--setup", disabled, *command).exit_code == 1


def test_the_errno_of_a_nack_can_be_chosen(spawn):
    command = ("i2ctransfer", "-y", "1", "w1@0x75", "0")
    process = spawn("exec", "tps60251", "--nack-errno", "EREMOTEIO", "--", *command)
    assert "Remote I/O error" in process.communicate()[1]


@pytest.mark.parametrize(("bus", "status"), [(90001, 0), (90002, 1)])
def test_the_chip_can_be_on_one_bus_only(edgelit, bus, status):
    command = ("i2cset", "-y", bus, "0x77", "2", "1")
    assert edgelit("exec", "tps60251", "--bus", 90001, "--", *command).exit_code == status


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("tps61162d -- true", "has no I2C bus"),
        ("tps60251 --nack-errno ENOPE -- true", "--nack-errno: 'ENOPE' is not an errno"),
        ("tps60251 -- ./absent", "command not found"),
        ("tps60251 --json test.bench -- sh test.bench", "would overwrite an input"),
    ],
)
def test_refusals(edgelit, script, arguments, cause):
    script("true")
    outcome = edgelit("exec", *arguments.split())
    assert outcome.exit_code == 2
    assert cause in outcome.stderr
