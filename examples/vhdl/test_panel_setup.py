"""Does our VHDL controller set a TPS61177A up, and keep to its datasheet?"""

import cocotb
from cocotb.triggers import RisingEdge, Timer

from edgelit_tb import VirtualChip

MS = 1e6


def chip_on(dut, **options):
    return VirtualChip(
        "tps61177a",
        scl=dut.scl,
        scl_o=dut.chip_scl_o,
        sda=dut.sda,
        sda_o=dut.chip_sda_o,
        en=dut.bl_en,
        pwm=dut.bl_pwm,
        **options,
    )


async def reset(dut, current):
    dut.current.value = current
    dut.rst.value = 1
    await Timer(3, "us")
    dut.rst.value = 0


@cocotb.test(timeout_time=200, timeout_unit="ms")
async def the_current_is_set_and_saved(dut):
    async with chip_on(dut, report="panel.html") as chip:
        chip.supply(12)
        await reset(dut, current=9)
        await RisingEdge(dut.done)
        # A PWM input counts as steady after 20 ms.
        await Timer(25, "ms")
        reading = await chip.measure(1 * MS)

    assert dut.nacked.value == 0
    assert chip.findings == []
    assert chip.registers["CS"] == chip.eeprom["CS"] == 9
    assert reading.leds["cs1"].average_ma == 24


@cocotb.test()
async def a_chip_without_its_supply_is_noticed(dut):
    async with chip_on(dut) as chip:
        await reset(dut, current=9)
        await Timer(1, "ms")

    assert dut.nacked.value == 1
    assert "i2c.nack" in [finding.rule for finding in chip.findings]
