"""Hand-made edges for `Board.replay`, with every time adjustable. Times are in nanoseconds."""

from edgelit import Board, Nack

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


class Wire:
    def __init__(self, **first):
        self.now = 0
        self._edges = [(0, pin, level) for pin, level in first.items()]

    def set(self, pin, level, then=0):
        self._edges.append((self.now, pin, level))
        self.now += then
        return self

    def wait(self, time):
        self.now += time
        return self

    def edges(self, sample=0):
        """Each edge shows in the first sample after it."""
        ordered = sorted(self._edges, key=lambda edge: edge[0])
        return [
            ((-(-time // sample) * sample if sample else time) / 1e9, pin, level)
            for time, pin, level in ordered
        ]

    def play(self, board, sample=0):
        board.replay(self.edges(sample), sample / 1e9)
        board.sleep(20e-6)


class I2C(Wire):
    """Between calls, SCL has just fallen."""

    def __init__(self, **times):
        super().__init__(scl=1, sda=1)
        self.times = FAST_MINIMA | times
        self.now = 10 * US
        self._open = False

    def _low(self, level):
        self._edges.append((self.now + self.times["hd_dat"], "sda", level))
        self.wait(self.times["low"])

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
            self.set("scl", 1, self.times["high"]).set("scl", 0)
        return self

    def byte(self, value, acked=False):
        return self.bits(*(value >> bit & 1 for bit in reversed(range(8))), int(not acked))

    def write(self, address, *data, acked=False):
        """With `acked`, the recording holds a real target's acknowledges."""
        self.start()
        for value in (address << 1, *data):
            self.byte(value, acked)
        return self

    def read(self, address, *data, acked=False):
        """Data of 0xFF leaves SDA to the model."""
        self.start().byte(address << 1 | 1, acked)
        for left, value in zip(reversed(range(len(data))), data, strict=True):
            self.byte(value, acked=left > 0)
        return self


class EasyScale(Wire):
    """The defaults are the times of TI's Linux driver."""

    def __init__(self):
        super().__init__(en=0)
        self.now = 10 * US

    def detect(self, delay=100 * US, low=260 * US):
        return self.set("en", 1, delay).set("en", 0, low).set("en", 1)

    def bits(self, levels, short=3 * US, long=7 * US, start=2 * US, end=2 * US):
        self.wait(start)
        for level in levels:
            low, high = (short, long) if level else (long, short)
            self.set("en", 0, low).set("en", 1, high)
        return self.set("en", 0, end).set("en", 1)

    def frame(self, data, address=0x8F, count=24, **times):
        return self.bits([(address << 16 | data) >> bit & 1 for bit in range(count)], **times)

    def play(self, board, sample=0):
        self.wait(600 * US).set("en", 1)
        super().play(board, sample)


def pulses(period, high, count=6):
    wire = Wire(pwm=0).wait(US)
    for _ in range(count):
        wire.set("pwm", 1, high).set("pwm", 0, period - high)
    return wire


def started(chip, **options):
    """A running chip; the TPS61162D is powered with PWM high, and waits for EN."""
    board = Board(chip, **options)
    board.power_up(enable=chip != "tps61162d")
    if chip == "tps61162d":
        board.pin("pwm", 1)
    return board


def attempt(board, address, *data):
    try:
        board.i2c.write(address, data)
    except Nack:
        return False
    return True


def rules(board):
    return [finding.rule for finding in board.findings]
