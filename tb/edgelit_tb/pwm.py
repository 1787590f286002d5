"""A PWM source."""

from typing import Any

import cocotb
from cocotb.task import Task
from cocotb_bus.drivers import BusDriver

from .clock import sleep
from .signals import owner


class PwmDriver(BusDriver):
    """Drives the input `signal` of `entity`, or the handle `pwm`.

    Times are in nanoseconds, and need not be whole cycles.
    """

    def __init__(self, entity: Any = None, signal: str = "pwm", *, pwm: Any = None) -> None:
        self._signals = {"pwm": signal} if pwm is None else {}
        super().__init__(owner(entity, pwm=pwm), None, None, case_insensitive=False)
        if pwm is not None:
            self.bus.pwm = pwm
        self._wave: Task[None] | None = None

    def start(self, hz: float, duty: float) -> None:
        """Begin a steady wave now, high first. It runs until the next call of any method."""
        if hz <= 0 or not 0 <= duty <= 1:
            raise ValueError(f"PWM needs a frequency above 0 and a duty of 0 to 1: {hz}, {duty}")
        self.hold(int(duty > 0))
        if 0 < duty < 1:
            self._wave = cocotb.start_soon(self._repeat(1e9 * duty / hz, 1e9 * (1 - duty) / hz))

    def hold(self, level: int) -> None:
        """Stop at `level`, now."""
        if self._wave is not None:
            self._wave.cancel()
            self._wave = None
        self.bus.pwm.value = level

    async def pulses(self, high: float, low: float, count: int = 1) -> None:
        """Send `count` whole periods, and stay low."""
        self.hold(1)
        for _ in range(count):
            await self._period(high, low)

    async def _driver_send(self, transaction: tuple[float, float], sync: bool = True) -> None:
        await self.pulses(*transaction)

    async def _repeat(self, high: float, low: float) -> None:
        while True:
            await self._period(high, low)

    async def _period(self, high: float, low: float) -> None:
        self.bus.pwm.value = 1
        await sleep(high)
        self.bus.pwm.value = 0
        await sleep(low)
