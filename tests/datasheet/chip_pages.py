"""Rewrites the tables and plots in docs/chips, from the spec and a run of the RTL.

.venv/bin/python -m tests.datasheet.chip_pages
"""

import re
from pathlib import Path

from edgelit.chips import describe
from edgelit.regmap import markdown
from edgelit_rtl.spec import CHIPS
from tests.datasheet.dimming_plot import plot
from tests.datasheet.dimming_sweeps import SWEEPS
from tests.support.rig import Rig

DOCS = Path(__file__).parents[2] / "docs" / "chips"
_GENERATED = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def generated_files(chip, *, check):
    """What the chip's page and plot should hold, by path. Without `check`, the model is swept."""
    results = [(sweep, _readings(sweep, check)) for sweep in SWEEPS if sweep.chip == chip]
    parts = {
        "pins": _pins(chip),
        "ports": _ports(CHIPS[chip]),
        "registers": markdown(CHIPS[chip]).strip(),
        "dimming": _errors(results),
    }
    page = DOCS / f"{chip}.md"
    text = _GENERATED.sub(
        lambda found: f"{found[1]}\n{parts.pop(found[2])}\n\n{found[3]}",
        page.read_text(encoding="utf-8"),
    )
    assert not parts, f"{page} has no place for {', '.join(parts)}"
    return {page: text, DOCS / f"{chip}-dimming.svg": plot(results)}


def _readings(sweep, check):
    with Rig(sweep.chip, check=check) as board:
        return {setting: leds[0].average_ma for setting, leds in sweep.run(board)}


def _table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _pins(chip):
    names = describe(chip)
    pins = [
        f"`{pin}`" + (f" (or `{'` or `'.join(others[1:])}`)" if others[1:] else "")
        for pin, others in names.pins.items()
    ]
    strings = ", ".join(f"`{string}`" for string in names.strings)
    leds = "The LED pins are" if names.strings[1:] else "The string is"
    return f"A script or a `Board` drives {', '.join(pins)}.\n{leds} {strings}."


def _ports(spec):
    shown = {register.port for register in spec.registers}
    rows = [
        (f"`{port.name}`", direction, str(port.width), port.doc)
        for direction, ports in (("in", spec.inputs), ("out", spec.outputs))
        for port in ports
        if port.name not in shown
    ]
    codes = ", ".join(f"`{register.port}`" for register in spec.registers)
    table = _table(("Port", "Direction", "Bits", "Meaning"), rows)
    return f"{table}\n\nEach register is also an output: {codes}."


def _errors(results):
    rows = []
    for sweep, readings in results:
        error = max(abs(value - sweep.formula(setting)) for setting, value in readings.items())
        microamps = (f"{milliamps * 1e3:.1f} µA" for milliamps in (error, sweep.step_ma))
        rows.append((sweep.mode, str(len(readings)), *microamps))
    return _table(("Mode", "Points", "Largest error", "Allowed"), rows)


if __name__ == "__main__":
    for name in CHIPS:
        for path, content in generated_files(name, check=True).items():
            path.write_text(content, encoding="utf-8")
            print(path)
