"""Each chip's iCE40 netlist against the reference model, in every cycle; and its size and speed."""

import cocotb
import pytest
from icarus_bench import SPEEDUP, US, simulate

from edgelit_rtl.spec import CHIPS, Timing
from edgelit_tb import ChipBench

pytestmark = pytest.mark.fpga

CLOCK_HZ = 12_000_000
EEPROM = {"tps65154": {"USER": 0x5A}, "tps61177a": {"CS": 9}}


def bench_for(dut, chip):
    return ChipBench(
        dut, chip, clock_hz=CLOCK_HZ, speedup=SPEEDUP, eeprom=EEPROM.get(chip), clocks=True
    )


async def cycle_power(bench, volts):
    bench.supply(0)
    await bench.sleep(2 * US)
    bench.supply(volts)
    await bench.until("ready", within=10 * US)


@cocotb.test()
async def tps65154(dut):
    async with bench_for(dut, "tps65154") as bench:
        bench.set(en=1)
        await cycle_power(bench, 3.3)
        assert await bench.i2c.write_read(0x74, [0x15], 1) == b"\x5a"
        await bench.i2c.write(0x74, [0x03, 0x1F])
        await bench.i2c.write(0x74, [0xFF, 0x80])
        await bench.i2c.write(0x28, [0x00, 0x37])
        await bench.until("ivr_saved", within=500 * US)

        await cycle_power(bench, 3.3)
        assert (bench["avdd_code"], bench["vcom_code"]) == (0x1F, 0x37)
        bench.pwm.start(20e3, 0.4)
        await bench.until("ifb6", within=800 * US)
        bench.set(flk=1)
        bench.string(3, "open")
        await bench.until("live", 0b111011, within=100 * US)
        await bench.sleep(100 * US)
        bench.rail("vgl", 0.1)
        await bench.until("fault", 0b0100, within=10 * US)
        await bench.until("boost_en", 0, within=10 * US)


@cocotb.test()
async def tps61177a(dut):
    async with bench_for(dut, "tps61177a") as bench:
        bench.set(en=1)
        await cycle_power(bench, 12)
        assert await bench.i2c.write_read(0x2C, [0xA1], 1) == b"\x09"
        await bench.i2c.write(0x2C, [0xA5, 0x01])
        await bench.i2c.write(0x2C, [0xFF, 0x80])
        assert await bench.i2c.probe(0x2C)
        assert bench.pulses("scl_oe")

        await cycle_power(bench, 12)
        bench.pwm.start(20e3, 0.5)
        await bench.until("level", 512, within=600 * US)
        bench.pwm.start(20e3, 0.1)
        bench.string(2, "grounded")
        await bench.sleep(200 * US)
        assert (bench["level"], bench["live"]) == (256, 0b111101)
        bench.overcurrent(True)
        await bench.until("fault", within=50 * US)


@cocotb.test()
async def tps61162d(dut):
    async with bench_for(dut, "tps61162d") as bench:
        bench.supply(3.6)
        bench.pwm.hold(1)
        await bench.easyscale.detect()
        assert await bench.easyscale.write(300, ack=True)
        await bench.until("level", 300, within=200 * US)
        bench.string(1, "open")
        await bench.until("live", 0b10, within=50 * US)

        bench.supply(0)
        await bench.until("awake", 0, within=2 * US)
        bench.supply(3.6)
        bench.pwm.start(50e3, 0.25)
        await bench.until("level", 256, within=1100 * US)


@cocotb.test()
async def tps60251(dut):
    async with bench_for(dut, "tps60251") as bench:
        bench.set(en=1)
        await cycle_power(bench, 3.1)
        await bench.i2c.write(0x77, [0x00, 0x7D, 0x10, 0x34, 0x08])
        assert await bench.i2c.write_read(0x77, [0x01], 2) == b"\x10\x34"
        await bench.until("pump_boost", within=600 * US)
        bench.string("ds1", "open")
        await bench.until("live", 0b1011111, within=10 * US)
        await bench.i2c.write(0x77, [0x00, 0x00])
        assert (bench["dm1"], bench["main_code"]) == (0, 0)


@cocotb.test()
async def tps61165(dut):
    async with bench_for(dut, "tps61165") as bench:
        bench.supply(3.6)
        await bench.easyscale.detect()
        assert await bench.easyscale.write(14, ack=True)
        await bench.until("ramp", 32, within=200 * US)
        assert bench["level"] == 50
        bench.string("led", "open")
        await bench.until("fault", within=10 * US)

        bench.supply(0)
        await bench.until("awake", 0, within=2 * US)
        bench.supply(3.6)
        bench.pwm.start(50e3, 0.25)
        await bench.until("level", 256, within=1100 * US)


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("chip", CHIPS)
def test_the_netlist_agrees_with_the_model(chip, tmp_path):
    from edgelit.fpga.netlist import synthesize
    from edgelit_rtl.export import export

    verilog = export(chip, timing=Timing(CLOCK_HZ, SPEEDUP), eeprom=EEPROM.get(chip))
    netlist = synthesize(verilog, chip) / "netlist.v"
    assert "SB_LUT4" in netlist.read_text()
    simulate(tmp_path, [netlist], top=chip, family="ice40", module=__name__, test=chip)


@pytest.mark.parametrize(
    ("name", "cells", "mhz"),
    [
        ("i2c_target", 80, 60),
        ("easyscale_decoder", 199, 35),
        ("tps61165", 640, 35),
        *((chip, 1280, 35) for chip in CHIPS if chip != "tps61165"),
    ],
)
def test_size_and_speed_on_the_up5k(name, cells, mhz):
    from edgelit.fpga.netlist import measure
    from edgelit_rtl.export import export

    fit = measure(export(name, timing=Timing()), name)
    assert fit.cells <= cells
    assert fit.max_mhz >= mhz
