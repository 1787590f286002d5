"""Does our controller light the panel? ChipBench also holds the chip to its model throughout."""

import cocotb

from edgelit_tb import ChipBench

US = 1000


def bench_for(dut):
    # The HDL makes the clock and the controller drives the bus, so the bench must not.
    return ChipBench(dut, "tps60251", clock_hz=12e6, external={"clk", "scl_i", "sda_i"})


async def run_controller(bench, current):
    bench.set(start=1, current=current)
    await bench.until("busy", within=1 * US)
    bench.set(start=0)
    await bench.until("busy", 0, within=200 * US)


@cocotb.test()
async def the_main_bank_lights_at_20_ma(dut):
    dut.start.value = dut.current.value = 0
    async with bench_for(dut) as bench:
        bench.supply(3.6)
        bench.set(en=1)
        await bench.sleep(10 * US)

        await run_controller(bench, current=0x34)
        lit = await bench.until("dm1", within=600 * US)
        await bench.sleep(10 * US)

        assert not bench["nacked"]
        assert [transfer.data for transfer in bench.transfers] == [[0x02, 0x34], [0x00, 0x21]]
        assert round(bench.average_ma("dm1", since=lit), 3) == 20
    # No rule of the datasheet was broken, Fast mode's times among them.
    assert bench.findings == []


@cocotb.test()
async def a_disabled_chip_is_noticed(dut):
    async with bench_for(dut) as bench:
        bench.set(en=0)
        await run_controller(bench, current=0x34)
        assert bench["nacked"]
        assert not bench["dm1"]
    assert [finding.rule for finding in bench.findings] == ["i2c.nack"]
