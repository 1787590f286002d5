"""What `export` and `bitstream` share: the choices that are built into a chip."""

import os
from typing import Annotated, Any

from typer import Option

from edgelit.base.errors import InputError
from edgelit.bench import eeprom_file

from .options import chip_named, settings_of

FirstImage = Annotated[
    str | None, Option("--eeprom", metavar="FILE", help="The EEPROM's first contents.")
]


def chip_options(chip: str, settings: list[str] | None, eeprom: str | None) -> dict[str, Any]:
    """The keyword arguments of `build_chip` that --set and --eeprom stand for."""
    description = chip_named(chip)
    spec, given = description.chip, settings_of(description, settings)
    for name in given:
        if name not in spec.parameters:
            raise InputError(f"--set: {name} belongs to the board, and is not in the Verilog")
    if eeprom is not None and not os.path.exists(eeprom):
        raise InputError(f"{eeprom}: cannot be read: there is no such file")
    cells = None if eeprom is None else eeprom_file.load(eeprom, spec)[0]
    return {
        "eeprom": cells,
        **{name: int(given.get(name, default)) for name, default in spec.parameters.items()},
    }
