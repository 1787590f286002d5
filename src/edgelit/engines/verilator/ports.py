"""ports.h: the table that tells the C++ loop about one chip."""

from collections.abc import Iterable

from edgelit.base.protocol import Setup
from edgelit.engines.rtl import simulated_outputs
from edgelit_rtl.spec.schema import Kind, Port
from edgelit_rtl.spec.timing import TICK_HZ

#: A meter's key holds each of an LED's `codes` in this many bits, the first lowest.
CODE_BITS = 16


def port_table(setup: Setup) -> str:
    chip = setup.chip

    def mask(port: Port) -> str:
        pull_down = chip.open_drain.get(port.name)
        return f"!p.{pull_down}" if pull_down else str((1 << port.width) - 1)

    def codes(led: Port) -> str:
        parts = (f"int64_t(p.{name}) << {CODE_BITS * at}" for at, name in enumerate(led.codes))
        return " | ".join(parts) or "0"

    macros = {
        "CLOCK_HZ": setup.timing.clock_hz,
        "TICK_HZ": TICK_HZ,
        "HAS_SHELL": int(setup.clocks),
        "HAS_EEPROM": int(bool(chip.stored)),
        "INPUT_COUNT": len(chip.inputs),
        "LED_COUNT": len(chip.leds),
        "INPUTS(X)": _rows(
            f"{port.name}, {mask(port)}, {port.name == chip.roles.dimming:d}"
            for port in chip.inputs
        ),
        "OUTPUTS(X)": _rows(
            f"{port.name}, {port.kind is Kind.LED:d}, {port.kind is Kind.FEEDBACK:d}"
            for port in simulated_outputs(setup)
        ),
        "LEDS(X)": _rows(f"{led.name}, {codes(led)}" for led in chip.leds),
    }
    return "#pragma once\n" + "".join(f"#define {name} {text}\n" for name, text in macros.items())


def _rows(rows: Iterable[str]) -> str:
    return "".join(f"\\\n    X({index}, {row}) " for index, row in enumerate(rows))
