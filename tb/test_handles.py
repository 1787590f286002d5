"""Drivers and monitors on somebody else's signals, and benches on the exported cores."""

import cocotb
import pytest

from edgelit.model import core_model
from edgelit_tb import (
    Bench,
    CycleClock,
    EasyScaleDriver,
    EasyScaleMonitor,
    I2CController,
    I2CMonitor,
    Inverted,
    ModelScoreboard,
    PwmDriver,
)
from edgelit_tb.clock import sleep
from harness import US, Timing
from harness.plain import run_on_icarus

TIMING = Timing(12_000_000)

#: The I2C target has strange names and an active-low pull, and sits on a resolved bus as well.
TOP = """
module duty_socket;
  reg clk, enable = 1, pwm;
  wire [10:0] duty;
  duty_decoder decoder (.clk(clk), .enable(enable), .pwm(pwm), .duty(duty));
endmodule

module top;
  duty_socket wrapped ();
  duty_decoder bare ();
  easyscale_decoder one_wire ();

  reg clk, rst = 0, ck_in = 1, dt_in = 1, host_ck_pull = 0, host_dt_pull = 0;
  wire dt_oe;
  wire dt_t = !dt_oe;
  wire ck = ck_in && !host_ck_pull, dt = dt_in && !host_dt_pull && !dt_oe;
  i2c_target target (.clk(clk), .rst(rst), .enable(1'b1), .scl_i(ck), .sda_i(dt), .sda_oe(dt_oe),
      .nack_address(1'b0), .nack_data(1'b0), .stretch(1'b0), .tx_data(8'h96));

  reg scl_i, sda_i, scl_oe = 0, sda_oe = 0;
  initial $display(scl_i, sda_i, scl_oe, sda_oe);
endmodule
"""


async def exchange(dut, i2c):
    monitor = I2CMonitor(scl=dut.ck, sda=dut.dt)
    CycleClock(dut.clk, TIMING.clock_hz).start()
    await sleep(2 * US)
    assert await i2c.write_read(0x74, [0x59], 1) == b"\x96"
    assert not await i2c.probe(0x75)
    assert [(each.address, each.data, each.acked) for each in monitor] == [
        (0x74, [0x59], True),
        (0x74, [0x96], True),
        (0x75, [], False),
    ]
    assert i2c.stretched == 0


@cocotb.test()
async def a_target_with_its_own_names_and_an_active_low_pull(dut):
    await exchange(dut, I2CController(scl=dut.ck_in, sda=dut.dt_in, sda_oe=Inverted(dut.dt_t)))


@cocotb.test()
async def a_bus_that_the_hdl_resolves(dut):
    pulls = {"scl_o": Inverted(dut.host_ck_pull), "sda_o": Inverted(dut.host_dt_pull)}
    await exchange(dut, I2CController(scl=dut.ck, sda=dut.dt, **pulls))


@cocotb.test()
async def reset_lets_go_of_the_bus_and_forgets_the_transfer(dut):
    i2c = I2CController(scl=dut.ck_in, sda=dut.dt_in, sda_oe=dut.dt_oe)
    clock = CycleClock(dut.clk, TIMING.clock_hz)
    clock.start()
    await i2c.start()
    assert await i2c.write_byte(0x74 << 1)
    await clock.until(clock.cycle + 1)
    dut.rst.value = 1
    await sleep(1)
    assert dut.dt_oe.value == 1, "the reset is synchronous"
    await clock.until(clock.cycle + 1)
    dut.rst.value = 0
    assert dut.dt_oe.value == 0
    await sleep(2 * US)
    assert not await i2c.write_byte(0x12)
    await i2c.stop()
    assert await i2c.probe(0x74)


@cocotb.test()
async def missing_handles_are_named(dut):
    with pytest.raises(TypeError, match="the signals sda="):
        I2CController(scl=dut.ck)
    with pytest.raises(TypeError, match="cannot hear an answer"):
        I2CController(scl=dut.ck, sda=dut.dt)


async def read_after_a_stretch(dut, first_bit, lead):
    """A target stretches the first clock of a byte, and sets SDA `lead` ns before it lets go."""

    async def move(signal, ns, level):
        await sleep(ns)
        signal.value = level

    i2c = I2CController(dut)
    dut.scl_oe.value, dut.sda_oe.value = 1, first_bit
    cocotb.start_soon(move(dut.scl_oe, 10 * US, 0))
    cocotb.start_soon(move(dut.sda_oe, 10 * US - lead, 1 - first_bit))
    return await i2c.read_byte(ack=False)


@cocotb.test()
@cocotb.parametrize(first_bit=[0, 1], lead=[99, 0, -40])
async def sda_that_moves_as_a_stretch_ends_is_refused(dut, first_bit, lead):
    with pytest.raises(AssertionError, match=f"set-up time: it moved SDA {abs(lead)} ns"):
        await read_after_a_stretch(dut, first_bit, lead)


@cocotb.test()
@cocotb.parametrize(first_bit=[0, 1])
async def sda_that_is_set_100_ns_before_a_stretch_ends_is_read(dut, first_bit):
    assert await read_after_a_stretch(dut, first_bit, 100) == 0xFF * first_bit


async def quarter_duty_is_256(core, **options):
    model = core_model("DutyDecoder", timing=TIMING)
    clock = CycleClock(core.clk, TIMING.clock_hz)
    scoreboard = ModelScoreboard(core, model, clock, ["enable", "pwm"], ["duty"], **options)
    async with Bench(scoreboard) as bench:
        bench.set(enable=1)
        await bench.cycles(5)
        PwmDriver(pwm=core.pwm).start(100e3, 0.25)
        await bench.sleep(35 * US)
        assert bench["duty"] == 256


@cocotb.test()
async def an_exported_core_is_held_to_its_model_on_the_outputs_listed(dut):
    await quarter_duty_is_256(dut.bare)


@cocotb.test()
async def so_is_one_inside_a_wrapper(dut):
    await quarter_duty_is_256(dut.wrapped, export=dut.wrapped.decoder)


@cocotb.test()
async def the_easyscale_driver_finds_the_exported_decoders_line(dut):
    core = dut.one_wire
    model = core_model("EasyScaleDecoder", timing=TIMING)
    clock = CycleClock(core.clk, TIMING.clock_hz)
    scoreboard = ModelScoreboard(core, model, clock, ["enable", "line"], ["code", "pull"])
    async with Bench(scoreboard) as bench:
        driver = EasyScaleDriver(core)
        monitors = EasyScaleMonitor(core), EasyScaleMonitor(line=core.line)
        bench.set(enable=1)
        await driver.detect()
        assert await driver.write(300, ack=True)
        assert bench["code"] == 300
        for monitor in monitors:
            assert [(frame.code, frame.acked) for frame in monitor] == [(300, True)]


@pytest.mark.needs("iverilog")
def test_handles(tmp_path):
    from edgelit_rtl.export import export

    cores = [export(name, timing=TIMING) for name in ("duty_decoder", "easyscale_decoder")]
    target = export("i2c_target", timing=TIMING, reset=True)
    run_on_icarus(__name__, "".join([TOP, *cores, target]), tmp_path)
