"""Times one cocotb bench with a real 50 ms save on Icarus: on the RTL, and on a `VirtualChip`.

python benchmarks/virtual_chip.py

Figures are CPU time: of the test, and of the whole simulator, with the start of Python and cocotb.
Nothing else is in the design, so a clocked controller of your own would add its time to both sides.
"""

import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import cocotb
from cocotb.triggers import Timer

from edgelit_tb import I2CController, I2CTiming, VirtualChip

CHIP, ADDRESS, CS, CONTROL = "tps61177a", 0x2C, 0xA1, 0xFF
TARGET = 50
STOPWATCH = "cpu_seconds"
WIRES = f"""module {CHIP};
  reg host_scl = 1, host_sda = 1, chip_scl = 1, chip_sda = 1, en = 0;
  wire scl = host_scl & chip_scl, sda = host_sda & chip_sda, enable = en;
endmodule
"""


@contextmanager
def stopwatch() -> Iterator[None]:
    began = time.process_time()
    yield
    Path(STOPWATCH).write_text(str(time.process_time() - began))


async def save(dut: Any, i2c: I2CController) -> None:
    i2c.timing = I2CTiming(t_hd_dat=300)
    dut.en.value = 1
    await Timer(20, "us")
    await i2c.write(ADDRESS, [CS, 9])
    await i2c.write(ADDRESS, [CONTROL, 0x80])
    # The chip holds SCL low until the save is over.
    await i2c.write(ADDRESS, [CONTROL, 0x01])
    assert i2c.stretched > 49e6
    assert await i2c.write_read(ADDRESS, [CS], 1) == b"\x09"


@cocotb.test()
async def rtl(dut: Any) -> None:
    from edgelit_tb import ChipBench

    with stopwatch():
        async with ChipBench(dut, CHIP) as bench:
            bench.supply(12)
            await save(dut, bench.i2c)


@cocotb.test()
async def virtual(dut: Any) -> None:
    bus = {"scl": dut.scl, "sda": dut.sda}
    pulls = {"scl_o": dut.chip_scl, "sda_o": dut.chip_sda}
    with stopwatch():
        async with VirtualChip(CHIP, **bus, **pulls, en=dut.en) as chip:
            chip.supply(12)
            await save(dut, I2CController(**bus, scl_o=dut.host_scl, sda_o=dut.host_sda))


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def cpu_seconds(test: str, verilog: str) -> tuple[float, float]:
    """Of the test, and of the whole simulator."""
    from cocotb_tools.check_results import get_results
    from cocotb_tools.runner import get_runner

    with tempfile.TemporaryDirectory() as folder:
        source, log = Path(folder, "design.v"), Path(folder, "log")
        source.write_text(verilog)
        runner = get_runner("icarus")
        runner.build(
            sources=[source], hdl_toplevel=CHIP, build_dir=folder, timescale=("1ns", "1ps")
        )
        before = children_cpu_seconds()
        results = runner.test(
            test_module=Path(__file__).stem,
            test_filter=f"\\.{test}$",
            hdl_toplevel=CHIP,
            log_file=log,
            # As installed: with bytecode, and without pytest rewriting every module.
            extra_env={"PYTHONDONTWRITEBYTECODE": "", "COCOTB_REWRITE_ASSERTION_FILES": ""},
        )
        seconds = children_cpu_seconds() - before
        if get_results(results) != (1, 0):
            sys.exit(log.read_text())
        return float(Path(folder, STOPWATCH).read_text()), seconds


def main() -> int:
    from markdown_table import Row, print_table

    from edgelit_rtl.export import export
    from edgelit_rtl.spec import Timing

    quick = sorted(cpu_seconds("virtual", WIRES) for _ in range(3))[1]
    slow = cpu_seconds("rtl", export(CHIP, timing=Timing()))
    rows: list[Row] = [
        (("CPU time of", "RTL at 25 MHz, s", "`VirtualChip`, s", "Ratio", "Target"), True)
    ]
    for name, rtl_s, virtual_s, target in zip(
        ("the test", "the whole simulator"), slow, quick, (TARGET, 0), strict=True
    ):
        ratio = rtl_s / virtual_s
        cells = (name, f"{rtl_s:.1f}", f"{virtual_s:.3f}", f"{ratio:.0f}", target or "")
        rows.append((cells, ratio >= target))
    return int(not print_table(rows))


if __name__ == "__main__":
    sys.exit(main())
