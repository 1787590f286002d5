"""Pin changes for the engines' tests, made without `Board`."""

import random
from dataclasses import replace

MS = 25_000
HEALTHY = {"scl_i", "sda_i", "en", "en_i", "vin_ok", "vin_det", "vin_save", "vin_up", "vcc_good"}


def power_on(chip, cycle=0):
    return [(cycle, port.name, 1) for port in chip.inputs if port.name in HEALTHY]


def i2c_write(start, address, data):
    """A write at just under 400 kHz, and so 576 cycles a byte."""
    changes = [(start, "sda_i", 0)]
    cycle = start + 32
    bits = [bit for byte in (address << 1, *data) for bit in f"{byte:08b}1"]
    for bit in (*bits, "0"):
        changes += [(cycle, "scl_i", 0), (cycle + 8, "sda_i", int(bit)), (cycle + 36, "scl_i", 1)]
        cycle += 64
    return [*changes, (cycle, "sda_i", 1)]


def easyscale_frame(start, word):
    changes = []
    for bit in range(24):
        fall = start + 250 * bit
        changes += [(fall, "en_i", 0), (fall + (75 if word >> bit & 1 else 175), "en_i", 1)]
    return [*changes, (start + 6000, "en_i", 0), (start + 6050, "en_i", 1)]


def run_to(engine, until):
    changes = engine.run(until)
    while engine.cycle < until:
        changes += engine.run(until)
    return sorted(changes)


def quick_start(setup):
    """The TPS65154 with every delay as short as it goes, so that it lights within 2 ms."""
    if setup.chip.name != "tps65154":
        return setup
    cells = ("DLY1", "DLY2", "DLY3", "DLY4", "DLY6", "RESET", "SS2", "SS3", "SS4")
    return replace(setup, eeprom=dict.fromkeys(cells, 0))


def random_session(engine, chip, seed, *, steps, longest):
    """Random traffic, dimming, faults and power cuts. Returns all that the engine answered."""
    rng = random.Random(seed)
    answers = []

    def advance(cycles):
        until = engine.cycle + cycles
        while engine.cycle < until:
            answers.append((sorted(engine.run(until)), engine.cycle))

    def traffic():
        target = rng.choice(chip.targets)
        start = engine.cycle + rng.randrange(100)
        if chip.bus == "easyscale":
            changes = easyscale_frame(start, 0x8F0000 | rng.randrange(0x800))
        else:
            register = rng.choice([*target.registers, target.registers[0], target.registers[-1]])
            changes = i2c_write(start, target.address, [register.address, rng.randrange(256)])
        engine.drive(changes)
        advance(changes[-1][0] - engine.cycle + 40)

    def dim():
        if rng.random() < 0.3:
            engine.drive([(engine.cycle + rng.randrange(2000), "pwm", rng.randrange(2))])
            advance(2000)
        else:
            period = rng.choice([500, 1389, rng.randrange(250, 30_000)])
            engine.square_wave("pwm", period, rng.randrange(1, period))

    def disturb():
        port = rng.choice([port for port in chip.inputs if port.name != "pwm"])
        healthy = int(port.name in HEALTHY)
        start = engine.cycle + rng.randrange(300)
        end = start + rng.choice([1, 2, 5, 100, rng.randrange(1, longest)])
        value = 0 if healthy else rng.randrange(1, 1 << port.width)
        engine.drive([(start, port.name, value), (end, port.name, healthy)])

    def read():
        answers.append((engine.read_meters(), engine.eeprom()))

    engine.drive(power_on(chip))
    actions = [traffic, traffic, disturb, read]
    if chip.name == "tps60251":
        engine.drive(i2c_write(100, 0x77, [0x00, 0x7D, 0x10, 0x20, 0x30]))
    else:
        engine.drive([(0, "pwm", 1)])
        actions += [dim, dim]
    if chip.bus == "easyscale" and seed % 2:
        engine.drive([(3000, "en_i", 0), (10_000, "en_i", 1)])
    advance(4 * MS)
    if dim in actions:
        engine.square_wave("pwm", 1250, 500)
    advance(MS // 2)
    for _ in range(steps):
        rng.choice(actions)()
        advance(rng.choice([1, 99, rng.randrange(1, 400), rng.randrange(1, longest)]))
    read()
    return answers
