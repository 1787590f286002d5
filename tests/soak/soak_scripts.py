"""Seeded random bench scripts. Each is a row of episodes, most of which leave the chip running."""

import random

from edgelit.chips import describe

#: Times at which a timer of some chip ends, in microseconds.
TIMERS_US = (
    6.7,
    28,
    213,
    256,
    400,
    500,
    1000,
    2000,
    2500,
    4000,
    5000,
    10_000,
    15_000,
    20_000,
    50_000,
)


def generate(chip, seed, episodes, burst):
    """The script's lines. `burst` is the most commands that come back to back."""
    kind = _EasyScale if describe(chip).chip.bus == "easyscale" else _I2C
    return list(kind(chip, seed, burst).script(episodes))


def _sleep(microseconds):
    return f"sleep {max(microseconds, 0):.3f}us"


class _Episodes:
    """What any chip can be put through."""

    def __init__(self, chip, seed, burst):
        self.burst = burst
        self.random = random.Random(f"{chip} {seed}")
        self.names = describe(chip)
        self.has_pwm = bool(self.names.chip.roles.dimming)

    def script(self, episodes):
        weights = self.weights()
        yield from self.start()
        for episode in self.random.choices(list(weights), list(weights.values()), k=episodes):
            yield from episode()

    def weights(self):
        return {
            self.traffic: 20,
            self.dim: 6 * self.has_pwm,
            self.rest: 6,
            self.fault: 8,
            self.power_cut: 4,
            self.toggle: 3,
            self.broken_traffic: 4,
        }

    def chance(self, probability):
        return self.random.random() < probability

    def spread(self, low, high):
        """As likely in one decade as in another."""
        return low * (high / low) ** self.random.random()

    def awkward_wait(self):
        """Within a few cycles, or a few ticks, of a timer's end; or any length at all."""
        if self.chance(0.4):
            return _sleep(self.spread(0.02, 60_000))
        jitter = self.random.choice((0.2, 9))
        return _sleep(self.random.choice(TIMERS_US) + self.random.uniform(-jitter, jitter))

    def start(self):
        steps = [f"supply {self.names.typical_volts}V", "pin en high"]
        steps += ["pin pwm high"] * self.has_pwm
        for step in self.random.sample(steps, len(steps)):
            yield step
            yield _sleep(self.spread(0.02, 50))

    def rest(self):
        yield _sleep(self.spread(20_000, 2_000_000))
        yield "measure 20us"

    def dim(self):
        for _ in range(self.random.randint(1, 3)):
            hertz = self.random.choice((5000, 10_000, 25_000, self.spread(2000, 120_000)))
            hertz = self.spread(45, 2000) if self.chance(0.03) else hertz
            duty = self.random.choice((0.1, 25, 99.9, *[self.random.uniform(0, 100)] * 3))
            yield f"pwm {hertz:.1f}Hz {duty:.2f}%"
            yield f"measure {self.random.uniform(0.5, 4) / hertz * 1e6:.3f}us"
            if self.chance(0.4):
                yield from self.command()
            elif self.chance(0.2):
                cause, remedy = self.pick_fault()
                yield from (cause, _sleep(self.spread(0.02, 200)), remedy)
        # Steady levels cost little to simulate, so each burst ends in one.
        yield "pin pwm high" if self.chance(0.8) else "pin pwm low"
        yield self.awkward_wait()
        yield "pin pwm high"

    def pick_fault(self):
        """A statement, and the one that undoes it."""
        names, choice = self.names, self.random.choice
        string, celsius = choice(names.strings), choice((140, 150, 155, 160, 170))
        faults = [
            (f"string {string} {choice(names.string_states[1:])}", f"string {string} ok")
        ] * 3 + [(f"temperature {celsius}C", "temperature 25C")]
        for rail in names.faultable_rails:
            faults.append((f"rail {rail} {choice((0, 29, 30, 69, 70))}%", f"rail {rail} ok"))
        if names.has_overcurrent:
            faults += [("overcurrent on", "overcurrent off")] * 2
        volts = self.random.uniform(1.2, 4.2)
        return choice([*faults, (f"supply {volts:.2f}V", f"supply {names.typical_volts}V")])

    def fault(self):
        faults = [self.pick_fault() for _ in range(self.random.choice((1, 1, 2, 8)))]
        for cause, _ in faults:
            yield from (cause, self.awkward_wait())
        yield from self.command()
        yield from (remedy for _, remedy in faults)
        yield "measure 20us"
        if self.chance(0.5):
            yield from self.power_cut()

    def power_cut(self):
        yield f"supply {self.random.choice((0, 0, 1.25))}V"
        yield _sleep(self.spread(0.02, 1000))
        yield from self.start()
        yield self.awkward_wait()

    def toggle(self):
        pin = self.random.choice([pin for pin in self.names.pins if pin not in ("scl", "sda")])
        for level in ("low", "high") * self.random.randint(1, 2):
            yield from (f"pin {pin} {level}", self.awkward_wait())

    def traffic(self):
        for _ in range(self.random.randint(1, self.burst)):
            yield from self.command()


class _I2C(_Episodes):
    def weights(self):
        return super().weights() | {self.save: 4 * bool(self.names.chip.stored)}

    def traffic(self):
        # Slow clocks are rare, because a transfer costs in proportion to its cycles.
        rate = self.random.choices((400, 1000, 333, 100, 30), (70, 10, 10, 9, 1))[0]
        yield f"i2c {rate}kHz"
        if "wp" in self.names.pins:
            yield "pin wp low" if self.chance(0.8) else "pin wp high"
        yield from super().traffic()
        yield "i2c 400kHz"

    def pick_register(self):
        """Its bus address, its own, and a value to write."""
        target = self.random.choice(self.names.chip.targets[:1] * 3 + self.names.chip.targets)
        register = self.random.choice(target.registers)
        value = self.random.randrange(256)
        if self.chance(0.85):
            # Most often, no save, no ADIS and no shutdown.
            value &= 0x7F if register.name in ("CONTROL", "CONFIG") else 0xFF
            value = value & ~3 | self.random.choice((1, 2)) if register.name == "ENABLE" else value
        unmapped = self.chance(0.05)
        return target.address, self.random.randrange(256) if unmapped else register.address, value

    def command(self):
        address, register, value = self.pick_register()
        if self.chance(0.2):
            address = self.random.choice((address ^ 1 << self.random.randrange(7), 0x00, 0x78))
        count = self.random.choice((1, 1, 1, 2, 5))
        data = " ".join(hex(self.random.randrange(256)) for _ in range(count))
        forms = {
            f"i2cset -y -a 1 {address:#x} {register:#x} {value:#x}": 8,
            f"i2cget -y -a 1 {address:#x} {register:#x}": 5,
            f"i2cget -y -a 1 {address:#x}": 3,
            f"i2ctransfer -y -a 1 w{count + 1}@{address:#x} {register:#x} {data} r1": 1,
            f"i2ctransfer -y -a 1 w1@{address:#x} {register:#x} r{count} w0 r1": 2,
        }
        yield self.random.choices(list(forms), list(forms.values()))[0]

    def save(self):
        yield f"i2cset -y 1 {self.names.chip.targets[0].address:#x} 0xff 0x80"
        jitter = self.random.choice((0.5, 10, 100, 49_000))
        yield _sleep(50_000 + self.random.uniform(-jitter, jitter))
        yield from self.random.choice((self.power_cut, self.command, self.toggle))()

    def broken_traffic(self):
        """A transfer driven by hand, with spikes, that stops anywhere and may lose its power."""
        address, register, value = self.pick_register()
        reading = self.chance(0.4)
        data = (address << 1 | 1, 0xFF, 0xFF) if reading else (address << 1, register, value)
        bits = [(byte << 1 | 1) >> bit & 1 for byte in data for bit in reversed(range(9))]
        yield from ("pin sda low", "sleep 0.6us")
        for bit in bits[: self.random.randint(1, len(bits))]:
            yield from ("pin scl low", f"pin sda {bit}", "sleep 1.3us", "pin scl high", "sleep 1us")
            if self.chance(0.05):
                pin, level = self.random.choice((("scl", 1), ("sda", bit)))
                yield from (f"pin {pin} {1 - level}", _sleep(self.spread(0.02, 0.6)))
                yield from (f"pin {pin} {level}", _sleep(self.spread(0.02, 0.6)))
        yield from self.random.choice((self.power_cut, self.command))()


class _EasyScale(_Episodes):
    def weights(self):
        return super().weights() | {self.detect: 2}

    def detect(self):
        """A restart, with a pattern that is on or near its limits."""
        yield from ("pin en low", "sleep 2.6ms", "pin en high")
        yield _sleep(self.random.choice((100, 740)) + self.random.uniform(-0.4, 0.4))
        yield from ("pin en low", _sleep(260 + self.random.uniform(-0.2, 0.2)), "pin en high")
        yield from self.command()

    def traffic(self):
        if self.chance(0.9):
            yield from ("pin en low", "sleep 2.6ms", "easyscale detect")
        yield from super().traffic()

    def dim(self):
        if self.chance(0.7):
            yield from ("pin en low", "sleep 2.6ms", "pin en high", "sleep 1ms")
        yield from super().dim()

    def command(self):
        code = self.random.randint(0, self.names.chip.frame.full_code)
        yield f"easyscale {code}{' ack' * self.chance(0.05)}"

    def pulse(self, low, high):
        return "pin en low", _sleep(low), "pin en high", _sleep(high)

    def broken_traffic(self):
        """A frame driven by hand: any rate, and now and then a wrong bit, ratio or length."""
        frame = self.names.chip.frame
        word = frame.address << frame.address_lsb | self.random.randrange(1 << frame.address_lsb)
        word ^= self.chance(0.2) << self.random.randrange(frame.address_lsb, frame.frame_bits)
        count = frame.frame_bits if self.chance(0.7) else self.random.randrange(30)
        short = self.spread(1, 20) if self.chance(0.9) else self.random.uniform(195, 210)
        for sent in range(count):
            if sent and sent % frame.stream_bits == 0 and frame.bytewise:
                end, start = (self.random.choice((2, 2, 2, 410)) for _ in range(2))
                yield from self.pulse(end + self.random.uniform(-0.2, 0.2), start)
            one = word >> frame.places[sent % frame.frame_bits] & 1
            ratio = self.random.uniform(1, 2.1) if self.chance(0.02) else 2
            yield from self.pulse(*((short, short * ratio) if one else (short * ratio, short)))
        yield from self.pulse(2, self.random.choice((2, 410, 506)) + self.random.uniform(-0.3, 0.3))
        yield from self.random.choice((self.power_cut, self.command, self.command))()
