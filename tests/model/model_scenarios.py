"""Seeded random scenarios of pin-level traffic for an engine."""

import random
from dataclasses import dataclass, field

from tests.support.cycles import HEALTHY, easyscale, easyscale_bytes, i2c, lows, power_up, run_to


@dataclass
class Step:
    """What is handed to an engine in one cycle: a port's square wave, if any, and then changes."""

    cycle: int
    changes: list = field(default_factory=list)
    wave: tuple | None = None


class Scenario:
    """Random traffic, dimming, faults and nonsense, for a chip whose timers are shortened."""

    def __init__(self, chip, timing, seed, length):
        self.chip, self.rng = chip, random.Random(seed)
        self.us = timing.clock_hz // 1_000_000
        self.ms = timing.clock_hz // 1000 // timing.speedup
        self.steps = [Step(0, power_up(chip))]
        self.now = 0
        makers = [self._glitch] * 2 + [self._wait]
        self.pwm, self.en = chip.roles.dimming, chip.roles.enable.removesuffix("_i")
        if self.pwm:
            makers += [self._wave] * 3 + [self._pulses]
        if chip.bus == "i2c":
            makers += [self._transfer] * 5 + [self._noise]
        else:
            makers += [self._frame] * 2 + [self._detection]
        while self.now < length:
            self.rng.choice(makers)()
            self.now += self._span(4 * self.ms)
        self.end = self.now + 10

    def _span(self, longest):
        """As likely to be a few cycles as a few thousand."""
        return int(longest ** self.rng.random())

    def _add(self, changes, wave=None):
        self.steps.append(Step(self.now, sorted(changes, key=lambda change: change[0]), wave))

    def _wait(self):
        self.now += self.rng.randrange(30 * self.ms)

    def _glitch(self):
        port = self.rng.choice([port for port in self.chip.inputs if port.name != self.pwm])
        normal = int(port.name in HEALTHY)
        value = 1 - normal if port.width == 1 else self.rng.randrange(1 << port.width)
        harmless = not normal and port.name not in ("hot", "rail_short")
        if harmless or self.rng.random() < 0.3:
            end = self.now + self._span(70 * self.ms) * self.rng.choice((1, 1, 4))
            self._add([(self.now, port.name, value), (end, port.name, normal)])

    def _wave(self):
        rng = self.rng
        period = rng.choice((1 + self._span(45 * self.ms), rng.randint(10, 220) * self.us))
        high = rng.choice((rng.randrange(1, period), self._span(period), period // 4, period - 1))
        self._add([], (self.pwm, period, min(max(high, 1), period - 1)))
        self.now += min(period * rng.randrange(20), 30 * self.ms)

    def _pulses(self):
        changes, cycle, level = [], self.now, self.rng.randrange(2)
        for _ in range(self.rng.randrange(1, 12)):
            cycle += self._span(100 * self.us) - 1
            level ^= 1
            changes.append((cycle, self.pwm, level))
        self._add(changes)
        self.now = cycle

    def _transfer(self):
        rng = self.rng
        target = rng.choice((self.chip.targets[0], *self.chip.targets))
        register = rng.choice((target.registers[0], target.registers[-1], *target.registers[:16]))
        data = [rng.randrange(256) & rng.choice((3, 0x7B, 0xFF)) for _ in range(rng.randrange(3))]
        data, reads = (
            ((), rng.randint(1, 3)) if rng.random() < 0.2 else ((register.address, *data), 0)
        )
        address = target.address if rng.random() < 0.95 else rng.randrange(128)
        timing = {"half": rng.randint(self.us // 2, 2 * self.us), "hold": rng.randint(-3, 5)}
        changes, _, end = i2c(self.now, address, data, reads, **timing)
        if rng.random() < 0.1:
            changes = changes[: rng.randrange(len(changes))]
        if rng.random() < 0.2:
            changes += self._spikes(end)
        self._add([*changes, (end, "scl_i", 1), (end, "sda_i", 1)])
        self.now = end

    def _spikes(self, end):
        changes = []
        for _ in range(6):
            port, cycle = self.rng.choice(("scl_i", "sda_i")), self.rng.randint(self.now, end)
            changes += [(cycle, port, 0), (cycle + self.rng.randrange(5), port, 1)]
        return changes

    def _noise(self):
        self._add(self._spikes(self.now + 2 * self.us))

    def _detection(self):
        rng, us = self.rng, self.us
        restart = self.now + 3
        fall = restart + rng.choice((100, 100, 300, 740)) * us + rng.randint(-6, 6)
        changes, end = lows(fall, [(260 * us + rng.randint(-2, 8), 5 * us)], self.en)
        self._add(
            [(self.now, "vin_ok", 0), (restart, "vin_ok", 1), (restart, self.pwm, 1), *changes]
        )
        self.now = end

    def _frame(self):
        rng, us = self.rng, self.us
        word = rng.choice((0x8F, 0x8F, 0x8F, 0x72)) << 16 | rng.randrange(1 << 16)
        short = rng.randint(1, 6 * us)
        long = max(1, 2 * short + rng.randint(-3, 20))
        if self.chip.frame.bytewise:
            changes, end = easyscale_bytes(self.now, [0x72, word & 0xBF], short, long)
        else:
            changes, end = easyscale(self.now, word, short, long)
        if rng.random() < 0.2:
            changes = changes[: 2 * rng.randrange(25)]
        if rng.random() < 0.2:
            long_low, end = lows(end, [(410 * us + rng.randint(-2, 2), us)], self.en)
            changes += long_low
        self._add(changes)
        self.now = end + rng.choice((0, 410 * us - short + rng.randint(-3, 3), 510 * us))


def edge_by_edge(steps, end):
    """The same steps, with each square wave spelled out."""
    spelled = []
    for index, step in enumerate(steps):
        changes = step.changes
        if step.wave:
            pwm, period, high = step.wave
            ends = [later.cycle for later in steps[index + 1 :] if later.wave][:1]
            ends += [c for later in steps[index:] for c, port, _ in later.changes if port == pwm]
            stop = min([*ends, end])
            edges = [
                (cycle, pwm, level)
                for rise in range(step.cycle, stop, period)
                for cycle, level in ((rise, 1), (rise + high, 0))
                if cycle < stop
            ]
            changes = sorted(edges + changes, key=lambda change: change[0])
        spelled.append(Step(step.cycle, changes))
    return spelled


def play(engine, steps, end, advance=run_to):
    """The sorted output changes, and the meters as read at some of the steps and at the end."""
    changes, readings = [], []
    for index, step in enumerate(steps):
        changes += advance(engine, step.cycle)
        if index % 7 == 6:
            readings.append((step.cycle, engine.read_meters()))
        if step.wave:
            engine.square_wave(*step.wave)
        engine.drive(step.changes)
    changes += advance(engine, end)
    readings.append((end, engine.read_meters()))
    return sorted(changes), readings
