"""The TPS65154's faults, write protect and dimming."""

from edgelit_rtl.spec import tps65154 as spec

from ..functional import covers
from ..machines import STAGES, stage
from ..traces import Samples, Trace
from .events import PIN_TO_OUTPUT, cleared_bits, onsets
from .i2c import ANSWERS, DIRECTIONS

UNIT = "TPS65154"
FAULTS = {"vin_ok": 0, "vin_det": 0, "hot": 1, "rail_low": 1, "rail_short": 1}
DUTIES = ("0", "under 1 %", "between", "over 99 %", "100 %")


def duty_region(duty: int) -> str:
    return DUTIES[(duty > 0) + (duty > 10) + (duty > 1013) + (duty == 1024)]


@covers(UNIT, fault=list(FAULTS), stage=STAGES)
def fault_begins(trace: Trace) -> Samples:
    for pin, row in onsets(trace, FAULTS, "sequencer.reached vin_ok"):
        if row.vin_ok or pin == "vin_ok":
            yield pin, stage(row.sequencer_reached)


@covers("Sequencer", stage=STAGES)
def adis_is_set(trace: Trace) -> Samples:
    return ((stage(row.reached),) for row in trace.rises("adis", "reached"))


@covers(UNIT, rail=spec.RAILS, cause=("low", "short"))
def rail_latches(trace: Trace) -> Samples:
    for before, after in trace.changes("fault"):
        shorted = trace.at(after.cycle - PIN_TO_OUTPUT, "rail_short").rail_short
        for bit, rail in enumerate(spec.RAILS):
            if (after.fault & ~before.fault) >> bit & 1:
                yield rail, "short" if shorted >> bit & 1 else "low"


@covers(UNIT, string=range(1, 7), cause=("open", "grounded"))
def string_dropped(trace: Trace) -> Samples:
    for bit, row in cleared_bits(trace, "live", "ovp"):
        yield bit + 1, "open" if row.ovp else "grounded"


@covers(
    UNIT,
    address=("74h", "28h"),
    direction=DIRECTIONS,
    wpen=(0, 1),
    wp=(0, 1),
    answer=ANSWERS,
    impossible=[
        (None, None, 1, 1, "ack"),
        (None, None, 0, None, "nack"),
        (None, None, None, 0, "nack"),
    ],
)
def write_protect(trace: Trace) -> Samples:
    wpen = spec.CONFIG.field("WPEN")
    for before, after in trace.changes("i2c.state"):
        # The cycle that decided to leave ADDRESS, if that was for the end of the byte.
        row = trace.at(after.cycle - 1, "ready i2c.clocks i2c.rx_data config_code")
        clock_is_low = not trace.at(row.cycle - 4, "scl_i").scl_i
        if before.i2c_state == 1 and row.ready and row.i2c_clocks == 8 and clock_is_low:
            address, reads = divmod(row.i2c_rx_data, 2)
            if address in (spec.CONFIG_ADDRESS, spec.VCOM_ADDRESS):
                wp = trace.at(after.cycle - PIN_TO_OUTPUT, "wp").wp
                answer = ANSWERS[after.i2c_state == 0]
                yield f"{address:X}h", DIRECTIONS[reads], wpen.code(row.config_code), wp, answer


@covers(UNIT, kmode=(0, 1), rmode=(0, 1), loses=("vin_det", "vin_ok"))
def power_down(trace: Trace) -> Samples:
    kmode, rmode = map(spec.CONFIG.field, ("KMODE", "RMODE"))
    for pin, row in onsets(trace, {"vin_det": 0, "vin_ok": 0}, "config_code shaping_en vin_ok"):
        if row.shaping_en and (row.vin_ok or pin == "vin_ok"):
            yield kmode.code(row.config_code), rmode.code(row.config_code), pin


@covers(UNIT, mode=("direct", "phase shift"), duty=DUTIES)
def dimming(trace: Trace) -> Samples:
    dmode = spec.CONFIG.field("DMODE")
    for row in trace.values("boost_en config_code decoder.duty"):
        if row.boost_en:
            yield dmode.values[dmode.code(row.config_code)], duty_region(row.decoder_duty)


@covers("PhaseShift", strings=range(1, 7), duty=DUTIES[1:])
def frame(trace: Trace) -> Samples:
    for row in trace.values("starts enable live duty"):
        if row.starts and row.enable:
            yield row.live.bit_count(), duty_region(row.duty)


@covers("PhaseShift", strings=range(1, 7), fdim=range(8))
def frame_rate(trace: Trace) -> Samples:
    for row in trace.values("starts enable live select"):
        if row.starts and row.enable:
            yield row.live.bit_count(), row.select
