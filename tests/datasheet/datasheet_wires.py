"""I2C and EasyScale drawn edge by edge, so that traffic can sit on a limit or break off."""

from dataclasses import dataclass, field

from datasheet_rig import NS, US


@dataclass
class I2CWire:
    """Between steps SCL is high, and `time` is when it may fall. Defaults: Fast mode's limits."""

    low: float = 1.3 * US
    high: float = 1.2 * US
    #: From the start of SCL's fall to the move of SDA.
    hold: float = 300 * NS
    #: How long after its start a fall of SCL is seen.
    fall: float = 0.0
    #: Set-up and hold of a START, and set-up of a STOP.
    condition: float = 600 * NS
    bus_free: float = 1.3 * US
    #: A line that gets a 49 ns spike in the middle of each phase of each clock.
    spiky: str | None = None
    time: float = 0.0
    _busy: bool = False
    _edges: list = field(default_factory=list)
    _samples: list = field(default_factory=list)

    def _clock(self, sda):
        fall = self.time + self.fall
        rise = fall + self.low
        self._edges += [(fall, "scl", 0), (self.time + self.hold, "sda", sda), (rise, "scl", 1)]
        return rise

    def bits(self, *levels):
        for level in levels:
            rise = self._clock(level)
            self._samples.append((rise, level))
            self.time = rise + self.high
            for middle, scl in ((rise - self.low / 2, 0), (rise + self.high / 2, 1)):
                if self.spiky:
                    steady = scl if self.spiky == "scl" else level
                    self._edges.append((middle, self.spiky, 1 - steady))
                    self._edges.append((middle + 49 * NS, self.spiky, steady))
        return self

    def start(self):
        if self._busy:
            self.time = self._clock(1) + self.condition
        self._edges.append((self.time, "sda", 0))
        self.time += self.condition
        self._busy = True
        return self

    def stop(self):
        stop = self._clock(0) + self.condition
        self._edges.append((stop, "sda", 1))
        self.time, self._busy = stop + self.bus_free, False
        return self

    def send(self, *data):
        for byte in data:
            self.bits(*msb_first(byte), 1)
        return self

    def receive(self, *, last=True):
        return self.bits(*[1] * 8, int(last))

    def play(self, board, phase=0.0):
        """Send what has been drawn so far. Returns SDA as it was at each bit's rising clock."""
        origin = board.play(self._edges, phase)
        seen = [level & ~board.was("sda_oe", origin + time) for time, level in self._samples]
        self._edges, self._samples, self.time = [], [], 0.0
        return seen


def msb_first(byte):
    return [byte >> bit & 1 for bit in reversed(range(8))]


def acknowledged(*data):
    """What SDA shows when these bytes are acknowledged."""
    return [bit for byte in data for bit in (*msb_first(byte), 0)]


def easyscale_bits(levels, short=3 * US, long=7 * US):
    """Each bit as (low, high)."""
    return [(short, long) if level else (long, short) for level in levels]


def easyscale_word(word, short=3 * US, long=7 * US):
    return easyscale_bits([word >> bit & 1 for bit in range(24)], short, long)


def easyscale_edges(bits, start=2 * US, end=2 * US):
    """A start, the bits, and the low that ends the stream. The last edge but one is its fall."""
    edges, time = [], start
    for low, high in [*bits, (end, 0)]:
        edges += [(time, "en", 0), (time + low, "en", 1)]
        time += low + high
    return edges
