"""Pin changes for a bare engine, without `Board`. Times are in cycles, and defaults for 25 MHz."""

from .waves import I2C, EasyScale, Wire

#: The inputs that are 1 on a healthy, enabled board with an idle bus.
HEALTHY = {"scl_i", "sda_i", "en", "en_i", "ctrl_i", "vcc_good", "avdd_ok"}
HEALTHY |= {"vin_ok", "vin_det", "vin_save", "vin_up"}


def power_up(chip, cycle=0):
    return [(cycle, port.name, 1) for port in chip.inputs if port.name in HEALTHY]


def run_to(engine, until):
    """Run on through the feedback stops."""
    changes = engine.run(until)
    while engine.cycle < until:
        changes += engine.run(until)
    return sorted(changes)


def i2c(start, address, data=(), reads=0, *, half=32, hold=4):
    """One transfer. Returns its changes, each bit's rise of SCL, and its last cycle."""
    wire = I2C(
        start, hd_dat=hold, **dict.fromkeys(("low", "high", "hd_sta", "su_sto", "buf"), half)
    )
    if reads:
        wire.read(address, *[0xFF] * reads)
    else:
        wire.write(address, *data)
    return _changes(wire.stop()), [rise for rise, _ in wire.clocked], wire.now


def i2c_write(start, address, data):
    """The changes of a write at just under 400 kHz, and so 576 cycles a byte."""
    return i2c(start, address, data)[0]


def lows(start, phases, pin="en"):
    """Low and then high for each pair of lengths. Returns the changes and the last cycle."""
    wire = Wire(start).lows(pin, phases)
    return _changes(wire), wire.now


def easyscale(start, word, short=75, long=175):
    """One frame. Returns its changes and its last cycle."""
    times = {"short": short, "long": long, "start": 0, "end": short}
    wire = EasyScale(start).frame(word & 0xFFFF, word >> 16, **times).wait(short)
    return _changes(wire), wire.now


def easyscale_bytes(start, data, short=75, long=175):
    """Bytes of 16-bit frames on CTRL. Returns their changes and the last cycle."""
    wire = EasyScale(start).bytes(*data, short=short, long=long, start=short, end=short)
    return [(cycle, "ctrl_i", level) for cycle, _, level in wire.drawn()], wire.now + short


def _changes(wire):
    return [(cycle, f"{pin}_i", level) for cycle, pin, level in wire.drawn()]
