"""The waveforms of docs/internals/timing.md, each from a run of a core's reference model."""

from edgelit.model import core_model
from edgelit_rtl.spec import Timing, tps60251

TIMING = Timing(25_000_000)
MICROSECOND = 25
LABEL = 12


def pulses(port, *spans):
    """Each span is the first high cycle, and the first low one if there is one."""
    return [
        (cycle, port, level) for span in spans for cycle, level in zip(span, (1, 0), strict=False)
    ]


def simulate(core, inputs, until, **parameters):
    """The inputs and the outputs, in order of time."""
    model = core_model(core, **parameters)
    model.drive(sorted(inputs))
    return sorted([*inputs, *model.run(until)])


def only(changes, *ports, **renamed):
    names = {port: port for port in ports} | renamed
    return [(cycle, names[port], value) for cycle, port, value in changes if port in names]


def draw(changes, rows, cycles, *, axis, labels, width=1):
    """Samples the rows at `cycles`. A row is a port, `port[bit]`, or `port=` for a number."""
    ruler = ""
    for cycle, text in labels.items():
        ruler = ruler.ljust(cycles.index(cycle) * width) + text
    lines = [axis.ljust(LABEL) + ruler]
    for row in rows:
        port, _, bit = row.rstrip("=]").partition("[")
        history = [(0, 0)] + [(cycle, value) for cycle, name, value in changes if name == port]
        values = [[value for at, value in history if at <= cycle][-1] for cycle in cycles]
        if bit:
            values = [value >> int(bit) & 1 for value in values]
        trace = _numbers if row.endswith("=") else _levels
        lines.append(row.rstrip("=").ljust(LABEL) + trace(values, width))
    return "```text\n" + "\n".join(lines) + "\n```"


def _levels(values, width):
    text = ""
    for last, value in zip([values[0], *values], values, strict=False):
        level = "‾" if value else "_"
        text += (level if value == last else "/" if value else "\\") + level * (width - 1)
    return text


def _numbers(values, width):
    text = f"= {values[0]} "
    for column in range(1, len(values)):
        if values[column] != values[column - 1]:
            text = text.ljust(column * width, "=") + f"X {values[column]} "
    return text.ljust(len(values) * width, "=")


def _around(name, origin, offsets):
    return {origin + offset: f"{name}{offset:+}" if offset else name for offset in offsets}


def timer():
    inputs = pulses("run", (1, 16)) + pulses("tick", *((n, n + 1) for n in range(3, 20, 4)))
    changes = simulate("Timer", inputs, 20, ticks=3)
    labels = {cycle: str(cycle) for cycle in range(20)}
    return draw(changes, ["run", "tick", "done"], range(20), axis="cycle", labels=labels, width=3)


def written_byte():
    """Writes 42 to register 02h, through three cores in a row."""
    bits = [bit for byte in (0x77 << 1, 2, 42) for bit in (*f"{byte:08b}", "1")]
    falls = [200 + 100 * index for index in range(len(bits))]
    bus = [(0, "enable", 1), (0, "scl_i", 1), (0, "sda_i", 1), (100, "sda_i", 0)]
    for fall, bit in zip(falls, bits, strict=True):
        bus += [(fall, "scl_i", 0), (fall + 25, "sda_i", int(bit)), (fall + 50, "scl_i", 1)]
    end = falls[-1] + 20
    target = simulate("I2CTarget", bus, end, timing=TIMING, addresses=(0x77,))
    taken = only(target, "enable", "selected", "addressed", "received", "rx_data")
    pointer = simulate("RegisterPointer", taken, end)
    taken = only(pointer, "write", pointer="address", rx_data="wdata")
    registers = simulate("RegisterFile", taken, end, registers=tps60251.REGISTERS)
    changes = target + only(pointer, "write", "pointer") + only(registers, main_code="register")
    seen = falls[-1] + TIMING.cycles_up(50) + 3
    rows = ["scl_i", "sda_oe", "received", "write", "pointer=", "register="]
    cycles, labels = range(seen - 6, seen + 5), _around("F", seen, range(-6, 5))
    return draw(changes, rows, cycles, axis="cycle", labels=labels, width=6)


def sequence():
    """The factory's settings, with VCC good at once."""
    codes = {"dly1": 2, "reset": 5, "dly2": 2, "ss2": 4, "dly3": 1, "ss3": 1, "ss4": 1, "dly4": 2}
    millisecond = 1000 * MICROSECOND
    end = 60 * millisecond
    inputs = [(0, port, value) for port, value in {**codes, "enable": 1, "vcc_good": 1}.items()]
    inputs += simulate("Timebase", [], end, timing=TIMING)
    changes = simulate("Sequencer", inputs, end, timing=TIMING)
    rows = [
        "vcc_en",
        "reset_done",
        "avdd_en",
        "vgl_en",
        "vgh_en",
        "vgh_up",
        "avdd_up",
        "shaping_en",
    ]
    cycles = range(millisecond // 2, end, millisecond)
    labels = {cycles[ms]: str(ms) for ms in range(0, 60, 5)}
    return draw(changes, rows, cycles, axis="ms", labels=labels)


def duty():
    inputs = [(0, "enable", 1), *pulses("pwm", (10, 15), (30, 35), (50, 55))]
    changes = simulate("DutyDecoder", inputs, 60, timing=TIMING)
    labels = _around("r", 30, (-20, 0, 13))
    return draw(changes, ["pwm", "toggling", "duty="], range(6, 60), axis="cycle", labels=labels)


def phase_shift():
    inputs = [(0, "enable", 1), (0, "run", 1), (0, "duty", 256), (0, "live", 0b1011)]
    changes = simulate("PhaseShift", inputs, 2500, timing=TIMING, count=4, frequencies=(20_000,))
    cycles = range(0, 2500, 2 * MICROSECOND)
    labels = {us * MICROSECOND: str(us) for us in range(0, 100, 10)}
    return draw(changes, [f"on[{n}]" for n in range(4)], cycles, axis="µs", labels=labels)


def easyscale():
    """72h and then code 21 with RFA, in phases of one and two units."""
    unit = 10 * MICROSECOND
    lows, now = [(200 * MICROSECOND, 500 * MICROSECOND)], 600 * MICROSECOND
    first, labels = now - unit, {}
    for byte in (0x72, 0x80 | 21):
        for bit in f"{byte:08b}":
            labels[now] = bit
            lows.append((now, now + unit * (1 if bit == "1" else 2)))
            now += 3 * unit
        last_fall = now
        lows.append((now, now + unit))
        now += 3 * unit
    inputs = [(0, "enable", 1), (0, "line", 1)]
    inputs += [(cycle, port, 1 - level) for cycle, port, level in pulses("line", *lows)]
    form = {"address": 0x72, "frame_bits": 16, "msb_first": True, "bytewise": True}
    changes = simulate("EasyScaleDecoder", inputs, now + 5 * unit, timing=TIMING, **form)
    middle = unit // 2
    labels = {cycle + middle: text for cycle, text in (labels | {last_fall: "f"}).items()}
    cycles = range(first + middle, now + 5 * unit, unit)
    return draw(changes, ["line", "pull", "code="], cycles, axis="bit", labels=labels)


WAVES = {
    wave.__name__: wave for wave in (timer, written_byte, sequence, duty, phase_shift, easyscale)
}
