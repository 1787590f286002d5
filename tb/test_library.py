"""`edgelit_tb` as a user meets it, and proof that its scoreboard can fail."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import edgelit_rtl
from edgelit.toolchain.tools import find_cocotb_simulator
from harness.suite import failures_in

ROOT = Path(__file__).parent.parent
MANUAL = (ROOT / "docs" / "guides" / "testbench.md").read_text(encoding="utf-8")

#: These follow the manual's two tests, which leave the chip powered and lit.
MORE_TESTS = """
import pytest
from edgelit.base.records import Transfer
from edgelit_tb import I2CMonitor, I2CNack

@cocotb.test()
async def queued_transfer_and_nack_are_seen_by_the_monitor(dut):
    async with ChipBench(dut, "tps60251") as bench:
        monitor = I2CMonitor(dut)
        bench.i2c.append(Transfer(0, 0x77, False, [0x01, 5]))
        assert (await monitor.wait_for_recv()).data == [0x01, 5]
        await bench.sleep(2000)
        with pytest.raises(I2CNack, match="the address 76h"):
            await bench.i2c.write(0x76, [0])
        assert [transfer.acked for transfer in monitor] == [True, False]

@cocotb.test()
async def idle(dut):
    async with ChipBench(dut, "tps60251") as bench:
        await bench.sleep(1000)

@cocotb.test()
async def other_arguments(dut):
    ChipBench(dut, "tps60251", speedup=5)

@cocotb.test()
async def one_wrong_cycle(dut):
    async with ChipBench(dut, "tps60251") as bench:
        dut.dm2.value = 0
        await bench.cycles(1)
        dut.dm2.value = 1

@cocotb.test()
async def left_wrong(dut):
    async with ChipBench(dut, "tps60251") as bench:
        dut.dm2.value = 0
        await bench.cycles(5)

@cocotb.test()
async def still_wrong(dut):
    async with ChipBench(dut, "tps60251") as bench:
        await bench.cycles(5)
        dut.dm2.value = 1
        await bench.cycles(5)

@cocotb.test()
async def unknown_output(dut):
    async with ChipBench(dut, "tps60251") as bench:
        dut.ready.value = "X"
        await bench.cycles(5)
"""


def run(*command, cwd, **variables):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    # An outer make would pass on its own variables, and an outer run its choice of tests.
    outer = ("MAKE", "MFLAGS", "COCOTB_", "PYTEST_", "EDGELIT_STIMULUS")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(outer)}
    return subprocess.run(
        command,
        cwd=cwd,
        env={**inherited, "PATH": path, **variables},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


@pytest.mark.needs("iverilog", "make")
def test_manuals_bench_passes_under_a_stock_makefile_and_each_kind_of_fault_fails(tmp_path):
    export = re.search(r"^edgelit export .*", MANUAL, re.MULTILINE)[0]
    assert run(*export.split(), cwd=tmp_path).returncode == 0
    for name, text in re.findall(r"```\w+\n# (\S+)\n(.*?)```", MANUAL, re.DOTALL):
        (tmp_path / name).write_text(text + MORE_TESTS * name.endswith(".py"))

    print(run("make", cwd=tmp_path).stdout)

    expected = (
        r"idle: the scoreboard compared nothing: no output changed in this test",
        r"other_arguments: every test must give tps60251 the same chip and arguments",
        r"one_wrong_cycle: cycle \d+: dm2 is 0 in the RTL and 1 in the model",
        r"left_wrong: cycle \d+: dm2 is 0 in the RTL and 1 in the model",
        r"still_wrong: cycle \d+: dm2 is 0 in the RTL and 1 in the model",
        r"unknown_output: cycle \d+: ready is X",
    )
    assert re.fullmatch("\n".join(expected), "\n".join(failures_in(tmp_path / "results.xml")))
    assert (tmp_path / "results.xml").read_text().count("<testcase") == 9


@pytest.mark.needs("make")
@pytest.mark.parametrize(
    ("example", "simulator", "verdict"),
    [
        pytest.param("cocotb", "icarus", "PASS=2 FAIL=0", marks=pytest.mark.needs("iverilog")),
        pytest.param("verilog", "icarus", "\nPASS\n", marks=pytest.mark.needs("iverilog")),
        pytest.param("vhdl", "ghdl", "PASS=2 FAIL=0", marks=pytest.mark.needs("ghdl")),
    ],
)
def test_example_passes_with_its_own_makefile(example, simulator, verdict, tmp_path):
    source = ROOT / "examples" / example
    generated = (source / ".gitignore").read_text().replace("/", "").split()
    folder = shutil.copytree(source, tmp_path / "mine", ignore=shutil.ignore_patterns(*generated))
    done = run("make", f"SIM={simulator}", cwd=folder)
    assert done.returncode == 0, done.stdout
    assert verdict in done.stdout


def test_wrong_phase_offset_planted_in_the_rtl_fails_the_phase_shift_bench(tmp_path):
    rtl = shutil.copytree(Path(edgelit_rtl.__file__).parent, tmp_path / "edgelit_rtl")
    core = rtl / "cores" / "phase_shift.py"
    # An even number of strings is now spaced as if there were one more.
    right, wrong = "sum(self.live)", "(sum(self.live) | 1)"
    source = core.read_text(encoding="utf-8")
    assert source.count(right) == 1, "plant the fault where the offsets now come from"
    core.write_text(source.replace(right, wrong), encoding="utf-8")

    simulator = "verilator" if find_cocotb_simulator().name == "verilator" else "icarus"
    done = run(
        *(sys.executable, "-m", "pytest", "tb/test_phase_shift.py", "-k", simulator),
        *("-p", "no:cacheprovider", f"--basetemp={tmp_path / 'run'}"),
        cwd=ROOT,
        PYTHONPATH=str(tmp_path),
        COCOTB_TEST_FILTER="360_over_n",
    )

    assert done.returncode == 1, done.stdout
    assert re.search(r"cycle \d+: on is \d+ in the RTL and \d+ in the model", done.stdout)
    assert "Repeat with: EDGELIT_SEED=" in done.stdout
