import os
import re
import subprocess
from pathlib import Path

import pytest

from edgelit_rtl.spec import CHIPS
from tests.support.waves import I2C, US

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


#: Plays a wave, and shows SDA's pull-down as SCL rises and the time of each pulse of the pump.
PUMP_BENCH = """
`timescale 1ns/1ps
module bench;
  reg clk = 0, scl = 1, sda = 1;
  wire sda_oe, phase1;
  tps60251 chip(.clk(clk), .vin_ok(1'b1), .vin_up(1'b1), .en(1'b1), .scl_i(scl),
                .sda_i(sda & ~sda_oe), .sda_oe(sda_oe), .phase1(phase1), {grounded});
  always #{half_period} clk = !clk;
  always @(posedge scl) if ($time) $display("pull %b", sda_oe);
  always @(posedge phase1) $display("pump %0d", $time);
  initial fork {edges} #{end} $finish; join
endmodule
"""


def simulate_pump(edgelit, options, wire, clock_hz):
    """What an exported TPS60251 pulls at each of the wire's clocks, and when its pump switches."""
    assert edgelit("export", "tps60251", "-o", "chip.v", *options).exit_code == 0
    driven = {"vin_ok", "vin_up", "en", "scl_i", "sda_i"}
    others = [port for port in CHIPS["tps60251"].inputs if port.name not in driven]
    bench = PUMP_BENCH.format(
        grounded=", ".join(f".{port.name}({port.width}'b0)" for port in others),
        half_period=0.5e9 / clock_hz,
        edges=" ".join(f"#{time} {pin} = {level};" for time, pin, level in wire.drawn()),
        end=wire.now + 100 * US,
    )
    Path("bench.v").write_text(bench)
    subprocess.run(["iverilog", "-g2005", "-o", "bench", "bench.v", "chip.v"], check=True)
    shown = subprocess.check_output(["vvp", "bench"], text=True)
    return [list(map(int, re.findall(rf"{what} (\d+)", shown))) for what in ("pull", "pump")]


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize(("options", "own"), [([], 0x77), (["--set", "address=0x76"], 0x76)])
def test_an_exported_chip_answers_at_the_address_that_was_set(edgelit, options, own):
    wire = I2C().write(0x76).stop().write(0x77).stop()
    pulls, _ = simulate_pump(edgelit, options, wire, 25e6)
    assert pulls == [bit for address in (0x76, 0x77) for bit in (*[0] * 8, address == own, 0)]


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("clock_hz", [12e6, 50e6])
def test_an_exported_chip_keeps_time_at_the_clock_that_was_set(edgelit, clock_hz):
    # The main bank on, with the pump forced to 1.5x, in which it switches at 750 kHz.
    wire = I2C().write(0x77, 0x00, 0x21, 0x00, 0x11, 0x02).stop()
    _, rises = simulate_pump(edgelit, ["--clock", f"{clock_hz:.0f}Hz"], wire, clock_hz)
    assert (len(rises) - 1) / (rises[-1] - rises[0]) * 1e9 == pytest.approx(750e3, rel=0.01)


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
