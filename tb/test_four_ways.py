"""One controller's random traffic through `Board`, `ChipBench`, `VirtualChip` and `--pins`.

Each chip has a bus of its own, and all hear the same controller in the same cycles.
"""

import os
from contextlib import suppress
from dataclasses import replace
from random import Random

import cocotb
import pytest

from edgelit import Board
from edgelit.chips import describe
from edgelit_rtl.spec import CHIPS
from edgelit_tb import ChipBench, EasyScaleDriver, I2CController, I2CNack, PwmDriver, VirtualChip
from harness import MS, US, Timing
from harness.benches import SEED
from harness.plain import run_on_icarus
from harness.traffic import random_timing

#: A period of 80 ns.
TIMING = Timing(12_500_000, 125)
RESULTS = ("transfers", "frames", "registers", "eeprom", "findings", "cautions")


def top_for(name):
    """`<pin>_wanted` is the controller's. It reaches the pins 50 ns into each cycle of the RTL,
    which is in the same cycle of the virtual chip's."""
    from edgelit.hdl import packaged_chip

    board = describe(name)
    chip = board.chip
    lines = ["wire clk = packaged.clk;", "reg vin = 0;", "reg differs = 0;"]
    comparators = [port for port in chip.inputs if port.name not in board.ports.values()]
    lines += [f"reg [{port.width - 1}:0] {port.name} = 0;" for port in comparators]
    lines += [f"wire [{port.width - 1}:0] {port.name};" for port in chip.outputs]
    for pin, port in board.ports.items():
        rest = int(port in chip.roles.pulled_up)
        lines += [
            f"reg {pin}_wanted = {rest}, {pin}_driven = {rest}, {pin}_virtual_o = 1;",
            f"always @(posedge clk) {pin}_driven <= #50 {pin}_wanted;",
            f"wire {port} = {pin}_driven && !{chip.open_drain.get(port, 0)};",
            f"wire {pin}_virtual = {pin}_driven && {pin}_virtual_o;",
            f"tri1 {pin}_pad = {pin}_driven ? 1'bz : 1'b0;",
        ]
    ports = ["clk", *(port.name for port in (*chip.inputs, *chip.outputs))]
    pads = "".join(f", .{pin}({pin}_pad)" for pin in board.ports)
    outputs = [port.name for port in chip.outputs]
    ours = [*board.ports.values(), *outputs]
    theirs = [*(f"{pin}_pad" for pin in board.ports), *(f"packaged.digital.{o}" for o in outputs)]
    lines += [
        f"{name}_logic plain ({', '.join(f'.{port}({port})' for port in ports)});",
        f"{name} packaged (.vin(vin){pads});",
        f"wire same = {{{', '.join(ours)}}} === {{{', '.join(theirs)}}};",
        "always @(negedge clk) if (!same) differs <= 1;",
    ]
    body = "\n".join(lines).replace("[0:0] ", "")
    return f"module top;\n{body}\nendmodule\n{packaged_chip(name, timing=TIMING)}"


class Session:
    def __init__(self, dut, bench, virtual):
        self.dut, self.bench, self.virtual = dut, bench, virtual
        self.names = bench.surroundings.description
        self.board = Board(bench.chip.name, clock=TIMING.clock_hz, speedup=TIMING.speedup)
        self.rng = Random(f"{SEED} {bench.chip.name}")
        for pin in self.names.ports:
            cocotb.start_soon(self._copy_to_board(pin))

    async def _copy_to_board(self, pin):
        signal = getattr(self.dut, f"{pin}_driven")
        await self.bench.cycles(1)
        while True:
            await signal.value_change
            self.catch_up()
            self.board.pin(pin, int(signal.value))

    def catch_up(self):
        self.board.sleep((self.bench.cycle - self.board.cycle) / TIMING.clock_hz)

    async def change(self, condition, *arguments, **packaged):
        """Change the surroundings of all four. `packaged` is how the `--pins` model is told."""
        await self.bench.cycles(1, phase=0.7)
        self.catch_up()
        for chip in (self.board, self.bench, self.virtual):
            getattr(chip, condition)(*arguments)
        for name, value in packaged.items():
            getattr(self.dut if name == "vin" else self.dut.packaged, name).value = value

    async def supply(self, on):
        await self.change("supply", self.names.typical_volts * on, vin=on)

    async def disturb(self):
        rng, names = self.rng, self.names
        match rng.randrange(8):
            case 0:
                await self.supply(0)
                await self.bench.sleep(rng.uniform(1, 20) * US)
                await self.supply(1)
            case 1 if names.chip.roles.hot:
                await self.change("temperature", 200, fault_hot=1)
                await self.bench.sleep(10 * US)
                await self.change("temperature", 25, fault_hot=0)
            case 2 | 3:
                index = rng.randrange(len(names.strings))
                state = rng.choice(sorted({*names.string_states} - {"ok", "unused"}))
                await self.change("string", index + 1, state, **{f"fault_{state}": 1 << index})
                await self.bench.sleep(30 * US)
                await self.change("string", index + 1, "ok", **{f"fault_{state}": 0})

    async def i2c_traffic(self):
        dut, rng, chip = self.dut, self.rng, self.names.chip
        i2c = I2CController(
            scl=dut.scl_i, scl_o=dut.scl_wanted, sda=dut.sda_i, sda_o=dut.sda_wanted
        )
        for number in range(14):
            # The bench delays the controller's edges, which would pass for the target's.
            i2c.timing = replace(random_timing(rng), t_spike=0, t_su_stretch=0)
            if number % 5 == 4:
                i2c.timing = replace(i2c.timing, t_low=1000, t_hd_dat=300)
            target = rng.choice(chip.targets)
            address = target.address >> (number == 3)
            register = rng.choice(target.registers).address
            with suppress(I2CNack):
                if number == 6 and chip.stored:
                    await i2c.write(chip.targets[0].address, [0xFF, 0x80])
                elif rng.random() < 0.3:
                    await i2c.write_read(address, [register], rng.randint(1, 2))
                else:
                    await i2c.write(address, [register, rng.choice((0x21, rng.randrange(256)))])
            await self.disturb()

    async def easyscale_traffic(self):
        dut, rng, chip = self.dut, self.rng, self.names.chip
        pin = self.names.pin_at(chip.roles.enable)
        line = EasyScaleDriver(
            line=getattr(dut, chip.roles.enable),
            line_o=getattr(dut, f"{pin}_wanted"),
            format=chip.frame,
        )
        await line.detect()
        await self.bench.sleep(0.7 * MS)
        for number in range(4):
            acked = await line.write(rng.randrange(1, 32), ack=number == 1)
            assert acked == (number == 1)
        await line.bits([1, 0, (3 * US, 3 * US), 1])
        await line.end()
        await self.bench.sleep(0.45 * MS)
        for _ in range(4):
            await self.disturb()


@cocotb.test()
async def all_four_agree(dut):
    names = describe(os.environ["CHIP"])
    chip = names.chip
    timing = {"clock_hz": TIMING.clock_hz, "speedup": TIMING.speedup}
    wires = {pin: getattr(dut, f"{pin}_virtual") for pin in names.ports}
    wires |= {f"{pin}_o": getattr(dut, f"{pin}_virtual_o") for pin in names.ports}
    bench = ChipBench(dut, chip.name, **timing, external={"clk", *names.ports.values()})
    async with VirtualChip(chip.name, **timing, **wires) as virtual, bench:
        session = Session(dut, bench, virtual)
        await session.supply(1)
        if "pwm" in names.ports:
            PwmDriver(pwm=dut.pwm_wanted).start(20e3 if chip.bus == "i2c" else 50e3, 0.5)
        if chip.bus == "i2c":
            if chip.roles.enable:
                getattr(dut, f"{names.pin_at(chip.roles.enable)}_wanted").value = 1
            await bench.sleep(20 * US)
            await session.i2c_traffic()
        else:
            await session.easyscale_traffic()
        await bench.sleep(10 * US)
        await bench.cycles(1, phase=0.7)
        session.catch_up()
    board = session.board
    board.close()

    assert dut.differs.value == 0, "the --pins model differs from the plain export"
    assert len(board.transfers) + len(board.frames) >= 5
    assert board.findings
    for result in RESULTS:
        assert getattr(virtual, result) == getattr(board, result), f"VirtualChip's {result}"
        assert getattr(bench, result) == getattr(board, result), f"ChipBench's {result}"


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("chip", [name for name, spec in CHIPS.items() if not spec.parent])
def test_all_four_agree(chip, tmp_path):
    run_on_icarus(__name__, top_for(chip), tmp_path, CHIP=chip)
