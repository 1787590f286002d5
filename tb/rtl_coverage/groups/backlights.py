"""The TPS61177A, TPS61162D and TPS60251: each fault in each state, strings and dimming."""

from itertools import product

from edgelit_rtl.spec import tps60251

from ..functional import covers
from ..traces import Samples, Trace
from .events import PIN_TO_OUTPUT, cleared_bits, onsets

MODES = ("direct", "mixed", "analog", "code 3")
REGIONS = ("under 25 %", "25 %", "over 25 %")


@covers("MixedDimmer", mode=MODES, duty=REGIONS, steps=(1024, 512, 256))
def period_measured(trace: Trace) -> Samples:
    for row in trace.falls("decoder.dividing", "enable light mode decoder.duty decoder.coarser"):
        if row.enable and row.light and 0 < row.decoder_duty < 1024:
            region = REGIONS[(row.decoder_duty >= 256) + (row.decoder_duty > 256)]
            yield MODES[row.mode], region, 1024 >> row.decoder_coarser.bit_count()


@covers("MixedDimmer", mode=MODES, duty=(0, 1024))
def input_stops(trace: Trace) -> Samples:
    for row in trace.rises("decoder.idle", "enable light mode decoder.duty"):
        if row.enable and row.light:
            yield MODES[row.mode], row.decoder_duty


@covers("MixedDimmer", old=MODES, new=MODES, impossible=[(mode, mode) for mode in MODES])
def mode_changes_while_lit(trace: Trace) -> Samples:
    for before, after in trace.changes("mode"):
        if trace.at(after.cycle, "level").level:
            yield MODES[before.mode], MODES[after.mode]


for _unit in ("TPS65154", "TPS61177A"):

    @covers(_unit, strings=range(7))
    def live_strings(trace: Trace) -> Samples:
        return ((row.live.bit_count(),) for row in trace.values("live boost_en") if row.boost_en)


_TPS61177A_FAULTS = {"vin_ok": 0, "en": 0, "vin_up": 0, "hot": 1, "overcurrent": 1, "grounded": 1}


@covers("TPS61177A", fault=list(_TPS61177A_FAULTS), state=("detecting", "lit", "paused", "latched"))
def tps61177a_fault_begins(trace: Trace) -> Samples:
    for pin, row in onsets(trace, _TPS61177A_FAULTS, "ready detection.done boost_en fault"):
        if row.ready and not row.detection_done:
            yield pin, "detecting"
        elif row.ready:
            yield pin, "latched" if row.fault else "lit" if row.boost_en else "paused"


@covers("TPS61177A", string=range(1, 7), cause=("open", "grounded"))
def string_dropped(trace: Trace) -> Samples:
    for bit, row in cleared_bits(trace, "live", "ovp"):
        yield bit + 1, "open" if row.ovp else "grounded"


_TPS61162D_FAULTS = {"vin_ok": 0, "hot": 1, "no_current": 1, "ifb_ovp": 1}
INTERFACES = ("PWM", "EasyScale")


@covers(
    "TPS61162D",
    fault=list(_TPS61162D_FAULTS),
    state=("window", "soft start", "lit", "paused", "latched"),
    interface=INTERFACES,
)
def tps61162d_fault_begins(trace: Trace) -> Samples:
    names = "awake checked fault boost_en half_limit easyscale"
    for pin, row in onsets(trace, _TPS61162D_FAULTS, names):
        if row.boost_en:
            state = "soft start" if row.half_limit else "lit"
        else:
            state = "latched" if row.fault else "paused" if row.checked else "window"
        if row.awake:
            yield pin, state, INTERFACES[row.easyscale]


@covers("TPS61162D", cause=("EN low", "PWM low", "UVLO"), interface=INTERFACES)
def shutdown(trace: Trace) -> Samples:
    for row in trace.falls("awake", "easyscale"):
        _, en_low, pwm_low = trace.at(row.cycle - 1, "en_low.done pwm_low.done")
        yield "EN low" if en_low else "PWM low" if pwm_low else "UVLO", INTERFACES[row.easyscale]


@covers("TPS61162D", string=(1, 2), cause=("grounded", "no current", "over-voltage"))
def string_disabled(trace: Trace) -> Samples:
    for bit, row in cleared_bits(trace, "live", "no_current"):
        if not trace.at(row.cycle + PIN_TO_OUTPUT - 1, "checked").checked:
            yield bit + 1, "grounded"
        else:
            yield bit + 1, "no current" if row.no_current >> bit & 1 else "over-voltage"


_TPS60251_FAULTS = {"vin_ok": 0, "en": 0, "vin_up": 0, "open_lamp": 1}


@covers("TPS60251", fault=list(_TPS60251_FAULTS), state=("shutdown", "soft start", "1×", "1.5×"))
def tps60251_fault_begins(trace: Trace) -> Samples:
    for pin, row in onsets(trace, _TPS60251_FAULTS, "ready pump_en soft_start pump_boost"):
        if row.ready and not row.pump_en:
            yield pin, "shutdown"
        elif row.ready:
            yield pin, "soft start" if row.soft_start else "1.5×" if row.pump_boost else "1×"


@covers("TPS60251", mode=range(4), supply=("low", "between", "high"))
def pump_mode(trace: Trace) -> Samples:
    mode = tps60251.AUX.field("MODE")
    for row in trace.values("pump_en soft_start aux_code headroom_low vin_high"):
        if row.pump_en and not row.soft_start:
            supply = "low" if row.headroom_low else "high" if row.vin_high else "between"
            yield mode.code(row.aux_code), supply


@covers("TPS60251", dm5=("main", "aux"), banks=["".join(b) for b in product("01", repeat=4)])
def banks_enabled(trace: Trace) -> Samples:
    """ENmain, ENsub2, ENsub1 and ENaux."""
    for row in trace.values("pump_en soft_start enable_code"):
        dm5 = row.enable_code & 3
        if row.pump_en and not row.soft_start and dm5 in (1, 2):
            yield ("main", "aux")[dm5 - 1], f"{row.enable_code >> 2 & 15:04b}"


@covers("TPS60251", led=tps60251.LEDS)
def lamp_dropped(trace: Trace) -> Samples:
    return ((tps60251.LEDS[bit],) for bit, _ in cleared_bits(trace, "live", "live"))
