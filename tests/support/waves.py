"""I2C, EasyScale and PWM drawn edge by edge, so that traffic can sit on a limit or break off.

Defaults, `edges` and `play` are in nanoseconds. What is `drawn` has the unit that it was given in.
"""

US = 1000
FAST_MINIMA = {
    "low": 1300,
    "high": 1200,
    "hd_dat": 320,
    "hd_sta": 600,
    "su_sta": 600,
    "su_sto": 600,
    "buf": 1300,
}
#: The longest spike that a Fast-mode input must ignore is 50 ns.
SPIKE = 49


def msb_first(byte):
    return [byte >> bit & 1 for bit in reversed(range(8))]


def lsb_first(word, count=24):
    return [word >> bit & 1 for bit in range(count)]


def acknowledged(*data):
    """What SDA shows when these bytes are acknowledged."""
    return [bit for byte in data for bit in (*msb_first(byte), 0)]


def easyscale_phases(levels, short, long):
    """Each bit as the lengths of its low and its high."""
    return [(short, long) if level else (long, short) for level in levels]


class Wire:
    """Drawing begins at `now`. `first` has the pins' levels at time 0."""

    def __init__(self, now=0, **first):
        self.now = now
        self._first = [(0, pin, level) for pin, level in first.items()]
        self._edges = []

    def set(self, pin, level, then=0):
        self._edges.append((self.now, pin, level))
        return self.wait(then)

    def wait(self, time):
        self.now += time
        return self

    def lows(self, pin, phases):
        """Low and then high, for each pair of lengths."""
        for low, high in phases:
            self.set(pin, 0, low).set(pin, 1, high)
        return self

    def drawn(self):
        """(time, pin, level) in order of time, without the first levels."""
        return sorted(self._edges, key=lambda edge: edge[0])

    def edges(self, sample=0):
        """In seconds, for `Board.replay`. Each edge shows in the first sample after it."""
        return [
            ((-(-time // sample) * sample if sample else time) / 1e9, pin, level)
            for time, pin, level in (*self._first, *self.drawn())
        ]

    def play(self, board, sample=0):
        board.replay(self.edges(sample), sample / 1e9)
        board.sleep(20e-6)


class I2C(Wire):
    """Between calls, SCL has just fallen. `spiky` gets a spike in the middle of each phase."""

    def __init__(self, now=10 * US, spiky=None, **times):
        super().__init__(now, scl=1, sda=1)
        assert times.keys() <= FAST_MINIMA.keys(), times
        self.times = FAST_MINIMA | times
        #: The time at which SCL rose for each bit, and the level that was sent.
        self.clocked = []
        self._spiky = spiky
        self._open = False

    def _low(self, level):
        self._edges.append((self.now + self.times["hd_dat"], "sda", level))
        self.wait(self.times["low"])

    def _spike(self, time, **levels):
        steady = levels[self._spiky]
        self._edges += [(time, self._spiky, 1 - steady), (time + SPIKE, self._spiky, steady)]

    def start(self):
        if self._open:
            self._low(1)
            self.set("scl", 1, self.times["su_sta"])
        self._open = True
        return self.set("sda", 0, self.times["hd_sta"]).set("scl", 0)

    def stop(self):
        self._open = False
        self._low(0)
        return self.set("scl", 1, self.times["su_sto"]).set("sda", 1, self.times["buf"])

    def bits(self, *levels):
        for level in levels:
            self._low(level)
            self.clocked.append((self.now, level))
            if self._spiky:
                self._spike(self.now - self.times["low"] // 2, scl=0, sda=level)
                self._spike(self.now + self.times["high"] // 2, scl=1, sda=level)
            self.set("scl", 1, self.times["high"]).set("scl", 0)
        return self

    def byte(self, value, acked=False):
        return self.bits(*msb_first(value), int(not acked))

    def send(self, *data, acked=False):
        """With `acked`, the recording holds a real target's acknowledges."""
        for value in data:
            self.byte(value, acked)
        return self

    def receive(self, value=0xFF, *, last=True):
        """A value of 0xFF leaves SDA to the chip."""
        return self.byte(value, acked=not last)

    def write(self, address, *data, acked=False):
        return self.start().send(address << 1, *data, acked=acked)

    def read(self, address, *data, acked=False):
        self.start().send(address << 1 | 1, acked=acked)
        for count, value in enumerate(data, 1):
            self.receive(value, last=count == len(data))
        return self


class EasyScale(Wire):
    """The defaults are the times of TI's Linux driver."""

    def __init__(self, now=10 * US):
        super().__init__(now, en=0)

    def detect(self, delay=100 * US, low=260 * US):
        return self.set("en", 1, delay).lows("en", [(low, 0)])

    def stream(self, phases, start=2 * US, end=2 * US):
        """A start, the bits, and the low that ends them. The last edge but one is its fall."""
        return self.wait(start).lows("en", [*phases, (end, 0)])

    def bits(self, levels, short=3 * US, long=7 * US, **times):
        return self.stream(easyscale_phases(levels, short, long), **times)

    def frame(self, data, address=0x8F, count=24, **times):
        return self.bits(lsb_first(address << 16 | data, count), **times)

    def bytes(self, *data, **times):
        """As in 16-bit frames: from the top bit down, with a start and an end round each."""
        for byte in data:
            self.bits(msb_first(byte), **times)
        return self

    def play(self, board, sample=0):
        self.wait(600 * US).set("en", 1)
        super().play(board, sample)


def pulses(period, high, count=6):
    wire = Wire(US, pwm=0)
    for _ in range(count):
        wire.set("pwm", 1, high).set("pwm", 0, period - high)
    return wire
