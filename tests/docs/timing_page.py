"""Rewrites the waveforms and state diagrams of docs/internals/timing.md.

.venv/bin/python -m tests.docs.timing_page
"""

import re
from pathlib import Path

from rtl_coverage.machines import MACHINES
from tests.docs.timing_waves import WAVES

PAGE = Path(__file__).parents[2] / "docs" / "internals" / "timing.md"
_GENERATED = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)

#: Words for the arrows. Which arrows there are is not decided here, but by the coverage run.
CAUSES = {
    "I2CTarget": {
        "IDLE -> ADDRESS": "START",
        "ADDRESS -> WRITE": "ours, R/W = 0",
        "ADDRESS -> READ": "ours, R/W = 1",
        "ADDRESS -> IDLE": "STOP, another's, or refused",
        "WRITE -> ADDRESS": "START",
        "WRITE -> IDLE": "STOP, or a byte refused",
        "READ -> ADDRESS": "START",
        "READ -> IDLE": "STOP, or no acknowledge",
    },
    "EasyScaleDecoder": {
        "READY -> FRAME": "a fall, once selected",
        "FRAME -> READY": "whole, or a long high",
        "FRAME -> ACKNOWLEDGE": "whole, and a match with RFA",
        "FRAME -> DISCARD": "a bad bit, or a long low",
        "DISCARD -> READY": "a long high",
        "ACKNOWLEDGE -> READY": "the acknowledge ends",
    },
    "Eeprom": {
        "LOAD -> READY": "RAM is loaded",
        "READY -> COPY": "a save starts",
        "COPY -> SAVE": "RAM is copied",
        "COPY -> READY": "abandoned",
        "SAVE -> READY": "done, or abandoned",
        "SAVE -> COPY": "a new save starts",
        **{f"{state} -> LOAD": "no power" for state in ("READY", "COPY", "SAVE")},
    },
}


def state_diagram(core):
    """`make coverage` fails unless the simulated RTL takes exactly these transitions."""
    transitions, causes = MACHINES[core].transitions, CAUSES[core]
    assert set(transitions) == set(causes), f"{core}'s transitions have changed"
    arrows = [f"    {each.replace('->', '-->')}: {causes[each]}" for each in transitions]
    return "\n".join(["```mermaid", "stateDiagram-v2", "    direction LR", *arrows, "```"])


def generated_page():
    parts = {core: state_diagram(core) for core in CAUSES}
    parts |= {name: wave() for name, wave in WAVES.items()}
    text = _GENERATED.sub(
        lambda found: f"{found[1]}\n{parts.pop(found[2])}\n\n{found[3]}",
        PAGE.read_text(encoding="utf-8"),
    )
    assert not parts, f"{PAGE} has no place for {', '.join(parts)}"
    return text


if __name__ == "__main__":
    PAGE.write_text(generated_page(), encoding="utf-8")
