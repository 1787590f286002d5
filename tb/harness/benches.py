"""What a test is given: `edgelit_tb`'s benches, with a seed, a known start and shorthand."""

import json
import os
import random
from collections.abc import AsyncIterator, Iterable, Mapping, Sequence
from contextlib import asynccontextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import cocotb

from edgelit.model import core_model
from edgelit_rtl.spec.timing import EEPROM_SAVE, TICK_HZ, US
from edgelit_tb import Bench, ChipBench, CycleClock, ModelScoreboard

from .design import Design

SEED = int(os.environ.get("EDGELIT_SEED") or 1)

T = TypeVar("T")

_PHASES = (0.02, 0.98, 0.5, 0.26, 0.74, 0.14, 0.38, 0.62, 0.86)


class CoreBench(Bench):
    #: Choices for `shake`.
    MOSTLY = (0,) + (1,) * 15
    RARELY = (1,) + (0,) * 15

    def prepare(
        self, design: Design, test: str, inputs: Mapping[str, int], outputs: Mapping[str, int]
    ) -> None:
        self.design = design
        self.inputs = inputs
        self.outputs = outputs
        self.rng = random.Random(f"{SEED} {design.id} {test}")
        #: Icarus is some twenty times slower, so long sweeps run a stated sample on it.
        self.exhaustive = "Icarus" not in cocotb.SIM_NAME or bool(os.environ.get("EDGELIT_WHOLE"))

    async def come_to_rest(self) -> None:
        """Leave nothing of the test before, except what is meant to outlast the power."""
        await self.step(10, **dict.fromkeys(self.inputs, 0))

    def count(self, whole: int, *, icarus: int) -> int:
        return whole if self.exhaustive else icarus

    def sample(self, cases: Iterable[T], *, icarus: int) -> list[T]:
        """All of `cases`; on Icarus that many, evenly spread, with the first and the last."""
        cases = list(cases)
        if self.exhaustive or icarus >= len(cases):
            return cases
        return [cases[index * (len(cases) - 1) // max(icarus - 1, 1)] for index in range(icarus)]

    async def phases(self, icarus: int = 2) -> AsyncIterator[float]:
        """Begin each turn of a loop at another phase of the clock."""
        for phase in _PHASES[: self.count(len(_PHASES), icarus=icarus)]:
            await self.cycles(1, phase)
            yield phase

    def ns(self, cycles: float) -> float:
        return cycles * 1e9 / self.clock.hz

    def in_cycles(self, ns: float) -> int:
        return round(ns * self.clock.hz / 1e9)

    def high(self, ports: str) -> str:
        """Those of the space-separated `ports` that are not 0."""
        return " ".join(port for port in ports.split() if self[port])

    def frequency(self, port: str, since: int) -> float:
        rises = [cycle for cycle, _ in self.pulses(port, since)]
        return (len(rises) - 1) * self.clock.hz / (rises[-1] - rises[0])

    async def step(self, cycles: int = 1, **levels: int) -> int:
        """Drive inputs and let cycles pass. Returns the cycle in which they were driven."""
        start = self.cycle
        self.set(**levels)
        await self.clock.until(start + cycles)
        return start

    async def strobe(self, **levels: int) -> int:
        """Drive inputs for one cycle, and then to 0."""
        start = await self.step(**levels)
        self.set(**dict.fromkeys(levels, 0))
        return start

    async def set_later(self, ns: float, **levels: int) -> None:
        await self.sleep(ns)
        self.set(**levels)

    async def wave(self, high: int, low: int, count: int = 1) -> int:
        """Periods of `pwm`, in cycles. Returns the cycle of the first rise."""
        start = self.cycle
        for _ in range(count):
            await self.step(high, pwm=1)
            await self.step(low, pwm=0)
        return start

    async def shake(
        self,
        steps: int,
        *,
        gaps: Sequence[int] = (1, 1, 1, 2, 3, 5, 10, 30),
        favour: Sequence[str] = (),
        only: bool = False,
        **choices: Sequence[int],
    ) -> None:
        """Drive random values on random inputs, a random one of `gaps` cycles apart.

        An input takes any value, unless it has `choices`; with `only`, the rest are left alone.
        The inputs in `favour` are picked as often as all the others together.
        """
        rng = self.rng
        ports = list(choices if only else self.inputs)
        ports += list(favour) * (len(ports) // max(len(favour), 1))
        for _ in range(steps):
            levels = {
                port: rng.choice(choices.get(port) or range(1 << self.inputs[port]))
                for port in rng.choices(ports, k=rng.randint(1, 3))
            }
            await self.step(rng.choice(gaps), **levels)


class BoardBench(ChipBench, CoreBench):
    _eeprom_changed = False

    async def come_to_rest(self) -> None:
        """Unpowered, with no faults and the factory's EEPROM, just after a tick."""
        self.temperature(25)
        self.surroundings.overcurrent = False
        for string in self.surroundings.strings:
            self.string(string, "ok")
        for rail in self.surroundings.fractions:
            self.rail(rail, 1)
        await self.power_down()
        if BoardBench._eeprom_changed:
            await self._restore_eeprom()
        await self.next_tick()

    @property
    def cycles_per_tick(self) -> int:
        return self.design.timing.clock_hz // TICK_HZ

    async def next_tick(self) -> int:
        await self.cycles(self.cycles_per_tick - self.cycle % self.cycles_per_tick)
        return self.cycle

    async def force(self, port: str, level: int, *, at: int = 0, cycles: int = 1) -> None:
        """Override an input from cycle `at`, or at once, and then give it back to the board."""
        if at > self.cycle:
            await self.clock.until(at)
        before = self[port]
        await self.step(cycles, **{port: level})
        self.set(**{port: int(self._comparators.get(port, before))})

    async def power_down(self) -> None:
        self.supply(0)
        self.set(**{pin: 0 for pin in ("en", "wp", "flk") if pin in self.inputs})
        if self.chip.roles.dimming:
            self.pwm.hold(0)
        if self.chip.frame:
            self.easyscale.line.value = 0
        await self.cycles(12)

    async def power_up(self, volts: float | None = None) -> int:
        """Supply and enable an I2C chip, and wait until it answers. Returns the supply's cycle."""
        start = self.cycle
        self.supply(volts or self.surroundings.description.typical_volts)
        self.set(en=1)
        await self.until("ready", within=10 * US)
        return start

    async def power_cycle(self) -> int:
        await self.power_down()
        return await self.power_up()

    def short(self, ns: float) -> float:
        """A datasheet time, as this design's speedup shortens it."""
        return ns / self.design.timing.speedup

    def took(self, first: int, last: int, ns: float) -> bool:
        """Whether two cycles are `ns` apart, within 0.5 % or 8 µs, whichever is larger."""
        return abs(self.ns(last - first) - ns) <= max(0.005 * ns, 8 * US)

    async def milliamps(self, led: str, ns: float = 1 * US) -> float:
        """The mean current in a string over the next `ns`."""
        start = await self.step(self.in_cycles(ns))
        return self.average_ma(led, start)

    async def expect_at_temperatures(self, port: str, levels: Mapping[float, int]) -> None:
        for celsius, level in levels.items():
            self.temperature(celsius)
            await self.sleep(1 * US)
            assert self[port] == level, f"{port} is not {level} at {celsius} °C"

    async def play(self, steps: str) -> None:
        """Follow a datasheet's example. Bytes are hexadecimal, and each must be acknowledged.

        S is a START and P a STOP. <5A reads a byte that must be 5Ah, and <5A. does not
        acknowledge it.
        """
        for step in steps.split():
            if step in "SP":
                await (self.i2c.start() if step == "S" else self.i2c.stop())
            elif step.startswith("<"):
                byte = await self.i2c.read_byte(ack=not step.endswith("."))
                assert f"{byte:02X}" == step[1:3], f"read {byte:02X} at {step} in {steps}"
            else:
                assert await self.i2c.write_byte(int(step, 16)), f"NACK at {step} in {steps}"

    def _changed(self, change: tuple[int, str, int]) -> None:
        super()._changed(change)
        if change[1].endswith("saved"):
            BoardBench._eeprom_changed = True

    async def _restore_eeprom(self) -> None:
        await self.power_up()
        for target in self.chip.targets:
            stored = [register for register in target.registers if register.stored]
            await self.i2c.write(target.address, [stored[0].address, *(r.default for r in stored)])
        await self.i2c.write(self.chip.targets[0].address, [0xFF, 0x80])
        await self.sleep(self.short(EEPROM_SAVE))
        await self.power_down()
        BoardBench._eeprom_changed = False


@cache
def _core_scoreboard(dut: Any, design: Design, inputs: Any, outputs: Any) -> ModelScoreboard:
    model = core_model(design.kind, **design.parameters)
    clock = CycleClock(dut.clk, design.timing.clock_hz)
    return ModelScoreboard(dut, model, clock, inputs, outputs)


@asynccontextmanager
async def open_bench(
    dut: Any, design: Design, test: str, inputs: Mapping[str, int], outputs: Mapping[str, int]
) -> AsyncIterator[CoreBench]:
    bench: CoreBench
    if design.is_chip:
        bench = BoardBench(
            dut,
            design.kind,
            clock_hz=design.timing.clock_hz,
            speedup=design.timing.speedup,
            settings=design.parameters,
            clocks=design.clocks,
            external={"clk"},
        )
    else:
        scoreboard = _core_scoreboard(dut, design, tuple(inputs), tuple(outputs))
        bench = CoreBench(scoreboard, drive_clock=False)
    bench.prepare(design, test, inputs, outputs)
    folder = os.environ.get("EDGELIT_STIMULUS") if design.is_chip else None
    bench.scoreboard.stimulus = [] if folder else None
    first_cycle = bench.cycle
    if test.startswith("random"):
        cocotb.log.info("EDGELIT_SEED=%d repeats this test", SEED)
    async with bench:
        if inputs:
            await bench.come_to_rest()
        # What came before the test proper must not count as something compared.
        bench.scoreboard.check(bench.cycle - 1)
        bench.scoreboard.compared = 0
        bench.forget()
        yield bench
    if folder:
        _dump(Path(os.environ["EDGELIT_TB_FROM"], folder), bench, test, first_cycle)


def _dump(folder: Path, bench: CoreBench, test: str, first_cycle: int) -> None:
    """The files of one simulation, in the order of their names, are its inputs from cycle 0."""
    design = bench.design
    simulation = folder / f"{design.id}-{cocotb.SIM_NAME.split()[0].lower()}"
    simulation.mkdir(parents=True, exist_ok=True)
    if first_cycle == 0:
        for stale in simulation.glob("*.json"):
            stale.unlink()
    record = {
        "chip": design.kind,
        "clock_hz": design.timing.clock_hz,
        "speedup": design.timing.speedup,
        "parameters": design.parameters,
        "test": test,
        "seed": SEED,
        "first_cycle": first_cycle,
        "last_cycle": bench.cycle,
        "changes": bench.scoreboard.stimulus,
    }
    (simulation / f"{first_cycle:010}-{test}.json").write_text(json.dumps(record))
