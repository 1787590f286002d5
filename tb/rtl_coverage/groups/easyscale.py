"""The EasyScale decoder, in its own bench and in the TPS61162D."""

from collections.abc import Iterator
from typing import Any

from edgelit_rtl.spec import easyscale as spec

from ..functional import covers
from ..machines import MACHINES, easyscale_state
from ..traces import Samples, Trace

UNIT = "EasyScaleDecoder"


def _frame_ends(trace: Trace) -> Iterator[tuple[str, Any]]:
    """Why each frame ended, and its last cycle."""
    for before, after in trace.changes("state"):
        if easyscale_state(before.state) == "FRAME":
            last = trace.at(after.cycle - 1, "enable line bits frame")
            falls = trace.at(last.cycle - 1, "line").line > last.line
            if not last.enable:
                yield "shutdown", last
            elif not falls:
                yield "long high" if last.line else "long low", last
            else:
                yield "bad ratio" if easyscale_state(after.state) == "DISCARD" else "whole", last


@covers(UNIT, cause=("bad ratio", "long low", "long high", "shutdown"), bit=range(spec.FRAME_BITS))
def frame_dropped(trace: Trace) -> Samples:
    return ((cause, last.bits) for cause, last in _frame_ends(trace) if cause != "whole")


@covers(
    UNIT,
    address=("own", "foreign"),
    rfa=(0, 1),
    answer=("none", "acknowledge"),
    impossible=[("own", 0, "acknowledge"), ("own", 1, "none"), ("foreign", None, "acknowledge")],
)
def whole_frame(trace: Trace) -> Samples:
    for cause, last in _frame_ends(trace):
        if cause == "whole":
            after = trace.at(last.cycle + 1, "accepted pull")
            answer = "acknowledge" if after.pull else "none"
            yield "own" if after.accepted else "foreign", last.frame >> spec.RFA_BIT & 1, answer


@covers(UNIT, code=range(spec.FULL_CODE + 1))
def code_accepted(trace: Trace) -> Samples:
    return ((row.code,) for row in trace.rises("accepted", "code"))


@covers(UNIT, outcome=("selected", "too early", "too short", "too late"))
def detection(trace: Trace) -> Samples:
    shortest = trace.design.timing.cycles_down(spec.T_ES_DET)
    for fall, rise in trace.changes("line"):
        start = trace.at(fall.cycle, "enable selected window_over delayed")
        end = trace.at(rise.cycle, "enable selected window_over")
        if fall.line or start.selected or start.window_over or not (start.enable and end.enable):
            continue
        if end.selected:
            yield ("selected",)
        elif rise.cycle - fall.cycle < shortest:
            yield from [("too short",)] * start.delayed
        else:
            yield ("too late" if start.delayed else "too early",)


@covers(UNIT, state=list(MACHINES[UNIT].legal))
def shutdown(trace: Trace) -> Samples:
    return ((easyscale_state(row.state),) for row in trace.falls("enable", "state"))
