"""The I2C target, in its own bench and in the chips."""

from collections.abc import Iterator
from typing import Any

from edgelit_rtl.spec import i2c

from ..functional import covers
from ..machines import i2c_state
from ..traces import Samples, Trace

DIRECTIONS = ("write", "read")
ANSWERS = ("ack", "nack")
STATES = ("IDLE", "ADDRESS", "WRITE", "READ")


def _byte_ends(trace: Trace, state: str) -> Iterator[tuple[Any, Any]]:
    """The cycle in which the eighth clock is seen to fall, and what the target made of it."""
    for fall in trace.falls("scl.o", "enable state clocks rx_data address_matches"):
        if fall.enable and fall.clocks == 8 and i2c_state(fall.state) == state:
            yield fall, trace.at(fall.cycle + 1, "addressed received")


@covers(
    "I2CTarget",
    address=("first", "second", "general call", "10-bit", "foreign"),
    direction=DIRECTIONS,
    answer=ANSWERS,
    impossible=[(address, None, "ack") for address in ("general call", "10-bit", "foreign")],
)
def address_byte(trace: Trace) -> Samples:
    for fall, after in _byte_ends(trace, "ADDRESS"):
        address = fall.rx_data >> 1
        if fall.address_matches:
            kind = "first" if fall.address_matches == 1 else "second"
        else:
            kind = "general call" if address == 0 else "10-bit" if address >> 2 == 30 else "foreign"
        yield kind, DIRECTIONS[fall.rx_data & 1], ANSWERS[not after.addressed]


@covers("I2CTarget", mhz=(12, 25, 50), direction=DIRECTIONS, answer=ANSWERS)
def data_byte(trace: Trace) -> Samples:
    mhz = trace.design.timing.clock_hz // 10**6
    for _, after in _byte_ends(trace, "WRITE"):
        yield mhz, "write", ANSWERS[not after.received]
    was_sent = False
    for before, after in trace.changes("sent state clocks rx_data"):
        was_sent = bool(after.sent) or (was_sent and before.clocks == 8)
        if was_sent and after.clocks == 9 and i2c_state(after.state) == "READ":
            yield mhz, "read", ANSWERS[after.rx_data & 1]


@covers("I2CTarget", condition=("START", "STOP"), state=STATES[1:], clock=range(1, 9))
def condition_inside_a_byte(trace: Trace) -> Samples:
    for row in trace.rises("condition", "enable sda.o state clocks"):
        state = i2c_state(row.state)
        if row.enable and state != "IDLE" and 1 <= row.clocks <= 8:
            yield "STOP" if row.sda_o else "START", state, row.clocks


@covers("I2CTarget", condition=("START", "STOP"))
def condition_inside_the_acknowledge_of_a_read(trace: Trace) -> Samples:
    for row in trace.rises("condition", "enable sda.o state clocks"):
        if row.enable and i2c_state(row.state) == "READ" and row.clocks == 9:
            yield ("STOP" if row.sda_o else "START",)


@covers("I2CTarget", line=("scl_i", "sda_i"), to=(0, 1), state=STATES)
def spike(trace: Trace) -> Samples:
    longest = trace.design.timing.cycles_up(i2c.T_SP)
    for line in ("scl_i", "sda_i"):
        for start, end in trace.changes(line):
            if end.cycle - start.cycle <= longest:
                then = trace.at(start.cycle, f"enable state {line[:3]}.o")
                if then.enable and then[-1] != start[1]:
                    yield line, start[1], i2c_state(then.state)


@covers(
    "I2CTarget",
    state=STATES,
    pulling=("nothing", "SDA", "SDA and SCL"),
    impossible=[(state, pulling) for state in STATES[:2] for pulling in ("SDA", "SDA and SCL")],
)
def disabled(trace: Trace) -> Samples:
    for row in trace.falls("enable", "state sda_oe scl_oe"):
        # SCL alone is held only if something clocks on through the stretch.
        if row.sda_oe or not row.scl_oe:
            pulling = "SDA and SCL" if row.scl_oe else "SDA" if row.sda_oe else "nothing"
            yield i2c_state(row.state), pulling


@covers("I2CTarget", direction=DIRECTIONS, ended_by=("stretch", "enable"))
def stretch(trace: Trace) -> Samples:
    for start, end in trace.changes("scl_oe"):
        if start.scl_oe:
            direction = DIRECTIONS[trace.at(start.cycle, "rx_data").rx_data & 1]
            yield direction, "stretch" if trace.at(end.cycle - 1, "enable").enable else "enable"


@covers("RegisterPointer", by=DIRECTIONS)
def wrap_from_ff_to_00(trace: Trace) -> Samples:
    for before, after in trace.changes("pointer enable write sent selected"):
        advances = before.enable and (before.write or (before.sent and before.selected))
        if advances and (before.pointer, after.pointer) == (0xFF, 0):
            yield (DIRECTIONS[not before.write],)
