"""`edgelit export`."""

import os
from typing import Annotated

from typer import Option

from edgelit.bench import eeprom_file
from edgelit.bench.script.replay import assignments
from edgelit.errors import InputError

from . import terminal
from .options import (
    DEFAULT_CLOCK,
    Chip,
    Clock,
    Settings,
    check_outputs,
    chip_named,
    settings_of,
    timing_at,
)
from .terminal import STANDARD_OUTPUT


def export(
    chip: Chip,
    output: Annotated[
        str, Option("-o", "--output", metavar="FILE.v", help="- is standard output.")
    ],
    clock: Clock = DEFAULT_CLOCK,
    settings: Settings = None,
    eeprom: Annotated[
        str | None, Option("--eeprom", metavar="FILE", help="The EEPROM's first contents.")
    ] = None,
) -> None:
    """Write a chip as Verilog: one module under its name, with the clock `clk`."""
    description, timing = chip_named(chip), timing_at(clock)
    spec, values = description.chip, settings_of(description, settings)
    for name in assignments(settings or (), "NAME=VALUE"):
        if name.replace("-", "_") not in spec.parameters:
            raise InputError(f"--set: {name} belongs to the board, and is not in the Verilog")
    if eeprom is not None and not os.path.exists(eeprom):
        raise InputError(f"{eeprom}: cannot be read: there is no such file")
    cells = None if eeprom is None else eeprom_file.load(eeprom, spec)[0]
    if output != STANDARD_OUTPUT:
        check_outputs({"-o": output}, [eeprom] if eeprom else [])

    from edgelit_rtl.chips import build_chip
    from edgelit_rtl.verilog import to_verilog

    parameters = {name: int(values[name]) for name in spec.parameters}
    design = build_chip(spec.name, timing=timing, eeprom=cells, service=False, **parameters)
    terminal.write([to_verilog(design, spec.name)], output)
