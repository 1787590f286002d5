"""A chip needs nothing of shared code: under another name it behaves and reads the same."""

import json

import pytest
from typer.testing import CliRunner

from edgelit.checks.signals import Signals
from edgelit.chips import PROFILES
from edgelit.cli.app import app
from edgelit_rtl.spec import Timing

#: For each parent: a script that breaks rules of several kinds, and those rules.
TROUBLE = {
    "tps61162d": (
        "supply 3.6V; pin pwm high; pin en high; sleep 2ms; easyscale 5; pwm 1kHz 50%; sleep 9ms;"
        "string 1 open; string 2 open; sleep 2ms; measure 1ms",
        {"easyscale.not_detected", "pwm.frequency", "sequence.overvoltage"},
    ),
    "tps61177a": (
        "supply 12V; pin en high; pin pwm high; sleep 5ms; i2cset -y 1 0x2c 0xa0 3;"
        "i2cset -y 1 0x2c 0xff 0x80; sleep 1ms; pin en low; sleep 1ms; i2cget -y 1 0x2c 0xa0;"
        "measure 1ms",
        {"config.undefined_code", "eeprom.pwm_high", "eeprom.save_lost", "i2c.nack"},
    ),
}


@pytest.mark.parametrize("engine", ["model", "verilator"])
@pytest.mark.parametrize("parent", TROUBLE)
def test_a_twin_gets_its_parents_findings_and_summary(parent, engine, monkeypatch, tmp_path):
    profile = PROFILES[parent]
    monkeypatch.setitem(PROFILES, "twin61000", profile.variant(profile.chip.variant("twin61000")))
    lines, rules = TROUBLE[parent]
    script, result = tmp_path / "trouble.bench", tmp_path / "result.json"
    script.write_text(lines.replace(";", "\n"))

    def run(chip):
        command = ["run", chip, str(script), "--json", str(result), "--engine", engine]
        summary = CliRunner().invoke(app, command, catch_exceptions=False).stdout
        return summary, json.loads(result.read_text())

    (summary, expected), (twin_summary, twin) = run(parent), run("twin61000")
    assert {finding["rule"] for finding in twin["findings"]} == rules
    assert twin == expected | {"chip": "twin61000"}
    assert twin_summary == summary.replace(parent.upper(), "TWIN61000") != summary


def test_a_port_that_the_chip_lacks_raises():
    signals = Signals(Timing(), {"ready": 0})
    with pytest.raises(KeyError):
        signals.watch(print, "vcc_en")
    with pytest.raises(KeyError):
        signals.levels["vcc_en"]
