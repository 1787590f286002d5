"""Random sessions for the engines' tests, made without `Board`."""

import random
from dataclasses import replace

from tests.support.cycles import HEALTHY, easyscale, easyscale_bytes, i2c_write, power_up

MS = 25_000


def quick_start(setup):
    """The TPS65154 with every delay as short as it goes, so that it lights within 2 ms."""
    if setup.chip.name != "tps65154":
        return setup
    cells = ("DLY1", "DLY2", "DLY3", "DLY4", "DLY6", "RESET", "SS2", "SS3", "SS4")
    return replace(setup, eeprom=dict.fromkeys(cells, 0))


def random_session(engine, chip, seed, *, steps, longest):
    """Random traffic, dimming, faults and power cuts. Returns all that the engine answered."""
    rng = random.Random(seed)
    answers, pwm = [], chip.roles.dimming

    def advance(cycles):
        until = engine.cycle + cycles
        while engine.cycle < until:
            answers.append((sorted(engine.run(until)), engine.cycle))

    def traffic():
        target = rng.choice(chip.targets)
        start = engine.cycle + rng.randrange(100)
        if chip.frame and chip.frame.bytewise:
            changes, _ = easyscale_bytes(start, [0x72, rng.randrange(0x100) & 0xBF])
        elif chip.frame:
            changes, _ = easyscale(start, 0x8F0000 | rng.randrange(0x800))
        else:
            register = rng.choice([*target.registers, target.registers[0], target.registers[-1]])
            changes = i2c_write(start, target.address, [register.address, rng.randrange(256)])
        engine.drive(changes)
        advance(changes[-1][0] - engine.cycle + 40)

    def dim():
        if rng.random() < 0.3:
            engine.drive([(engine.cycle + rng.randrange(2000), pwm, rng.randrange(2))])
            advance(2000)
        else:
            period = rng.choice([500, 1389, rng.randrange(250, 30_000)])
            engine.square_wave(pwm, period, rng.randrange(1, period))

    def disturb():
        port = rng.choice([port for port in chip.inputs if port.name != pwm])
        healthy = int(port.name in HEALTHY)
        start = engine.cycle + rng.randrange(300)
        end = start + rng.choice([1, 2, 5, 100, rng.randrange(1, longest)])
        value = 0 if healthy else rng.randrange(1, 1 << port.width)
        engine.drive([(start, port.name, value), (end, port.name, healthy)])

    def read():
        answers.append((engine.read_meters(), engine.eeprom()))

    engine.drive(power_up(chip))
    actions = [traffic, traffic, disturb, read]
    if chip.name == "tps60251":
        engine.drive(i2c_write(100, 0x77, [0x00, 0x7D, 0x10, 0x20, 0x30]))
    else:
        engine.drive([(0, pwm, 1)])
        actions += [dim, dim]
    if chip.bus == "easyscale" and seed % 2:
        engine.drive([(3000, chip.roles.enable, 0), (10_000, chip.roles.enable, 1)])
    advance(4 * MS)
    if dim in actions:
        engine.square_wave(pwm, 1250, 500)
    advance(MS // 2)
    for _ in range(steps):
        rng.choice(actions)()
        advance(rng.choice([1, 99, rng.randrange(1, 400), rng.randrange(1, longest)]))
    read()
    return answers
