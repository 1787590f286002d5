import os
import re
import subprocess
from pathlib import Path

import pytest

BENCH = """
module bench;
  reg clk = 0;
  wire [3:0] cs_code;
  tps61177a chip(.clk(clk), .vin_ok(1'b1), .en(1'b1), .scl_i(1'b1), .sda_i(1'b1), .pwm(1'b0),
                 .vin_up(1'b0), .hot(1'b0), .ovp(1'b0), .overcurrent(1'b0), .no_current(6'b0),
                 .grounded(6'b0), .cs_code(cs_code));
  initial begin repeat (100) #1 clk = !clk; $display("%0d", cs_code); end
endmodule
"""


@pytest.mark.needs("iverilog")
def test_an_exported_chip_starts_with_the_saved_eeprom(edgelit, script):
    lines = ("supply 12V", "pin en high", "i2cset 1 0x2c 0xa1 13", "i2cset 1 0x2c 0xff 0x80")
    edgelit("run", "tps61177a", script(*lines, "sleep 51ms"), "--eeprom", "chip.json")
    assert edgelit("export", "TPS61177A", "-o", "chip.v", "--eeprom", "chip.json").exit_code == 0
    Path("bench.v").write_text(BENCH)
    subprocess.run(["iverilog", "-g2005", "-o", "bench", "bench.v", "chip.v"], check=True)
    assert subprocess.check_output(["vvp", "bench"], text=True).split() == ["13"]


def test_clock_and_settings_are_built_in(edgelit):
    variants = ([], ["--clock", "12MHz"], ["--set", "address=0x76"])
    texts = {edgelit("export", "tps60251", "-o", "-", *each).stdout for each in variants}
    assert len(texts) == 3
    assert all(re.search(r"^module tps60251\b", text, re.MULTILINE) for text in texts)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("tps60251 -o chip.v --set r_is=400k", "r_is"),
        ("tps60251 -o chip.v --clock 60MHz", "use 12 to 50 MHz"),
        ("tps65154 -o chip.v --eeprom absent.json", "absent.json"),
        ("tps65154 -o no/chip.v", "there is no folder"),
    ],
)
def test_refusals(edgelit, arguments, cause):
    outcome = edgelit("export", *arguments.split())
    assert (outcome.exit_code, os.listdir()) == (2, [])
    assert cause in outcome.stderr
