"""Every state machine's legal transitions. One that is not listed here is an error."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby, pairwise

from edgelit_rtl.cores import easyscale_decoder, i2c_target
from edgelit_rtl.cores.sequencer import Stage

from .tally import Tally
from .traces import Trace

STAGES = ("OFF", *(stage.name for stage in Stage))


def i2c_state(code: int) -> str:
    return i2c_target.State(code).name


def easyscale_state(code: int) -> str:
    return easyscale_decoder.State(code).name


def stage(reached: int) -> str:
    is_thermometer = reached & (reached + 1) == 0
    return STAGES[reached.bit_length()] if is_thermometer else f"{reached:b}"


def eeprom_state(ready: int, copying: int, saving: int) -> str:
    # A copy runs to its end even if its save is abandoned.
    states = {"000": "LOAD", "100": "READY", "111": "COPY", "110": "COPY", "101": "SAVE"}
    code = f"{ready}{copying}{saving}"
    return states.get(code, code)


@dataclass(frozen=True)
class Machine:
    signals: str
    state: Callable[..., str]
    #: For each state, those that may follow it.
    legal: dict[str, str]

    @property
    def transitions(self) -> list[str]:
        return [f"{old} -> {new}" for old, news in self.legal.items() for new in news.split()]


MACHINES: dict[str, Machine] = {
    "I2CTarget": Machine(
        "state",
        i2c_state,
        {
            "IDLE": "ADDRESS",
            "ADDRESS": "WRITE READ IDLE",
            "WRITE": "ADDRESS IDLE",
            "READ": "ADDRESS IDLE",
        },
    ),
    "EasyScaleDecoder": Machine(
        "state",
        easyscale_state,
        {
            "READY": "FRAME",
            "FRAME": "READY DISCARD ACKNOWLEDGE",
            "DISCARD": "READY",
            "ACKNOWLEDGE": "READY",
        },
    ),
    "Sequencer": Machine(
        "reached",
        stage,
        {
            "OFF": "DLY1",
            "DLY1": "VCC OFF",
            "VCC": "RESET OFF",
            "RESET": "HOLD OFF",
            "HOLD": "DLY2 OFF",
            "DLY2": "DLY3 HOLD OFF",
            "DLY3": "SS3 HOLD OFF",
            "SS3": "SS4 HOLD OFF",
            "SS4": "DLY4 HOLD OFF",
            "DLY4": "RUN HOLD OFF",
            "RUN": "HOLD OFF",
        },
    ),
    "Eeprom": Machine(
        "ready copying saving",
        eeprom_state,
        {
            "LOAD": "READY",
            "READY": "COPY LOAD",
            "COPY": "SAVE READY LOAD",
            "SAVE": "READY COPY LOAD",
        },
    ),
}


def add_machine_coverage(tally: Tally, trace: Trace) -> None:
    unit = trace.probe.instance.unit
    if not (machine := MACHINES.get(unit)):
        return
    visits = [
        (state, next(rows).cycle)
        for state, rows in groupby(
            trace.values(machine.signals), lambda row: machine.state(*row[1:])
        )
    ]
    taken = {f"{old} -> {new}": cycle for (old, _), (new, cycle) in pairwise(visits)}
    for state in machine.legal:
        tally.add("state", unit, state, state in dict(visits))
    for transition in machine.transitions:
        tally.add("transition", unit, transition, transition in taken)
    for transition in taken.keys() - set(machine.transitions):
        where = f"{trace.probe.instance.module}, cycle {taken[transition]}"
        tally.errors.append(f"illegal transition {unit}: {transition} ({where})")
