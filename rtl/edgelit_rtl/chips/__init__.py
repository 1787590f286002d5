"""The chips. `edgelit_rtl.spec` has their ports, and docs/internals/timing.md their timing."""

from collections.abc import Mapping
from typing import Any

from ..spec import FAMILY
from ..spec.timing import Timing
from .logic import Logic
from .shell import Shell
from .tps60251 import TPS60251
from .tps61162d import TPS61162D
from .tps61165 import TPS61165
from .tps61177a import TPS61177A
from .tps65154 import TPS65154

__all__ = ["build_chip", "build_logic"]

_LOGIC: dict[str, type[Logic]] = {
    logic.spec.name: logic for logic in (TPS65154, TPS61177A, TPS61162D, TPS60251, TPS61165)
}


def build_logic(
    name: str,
    *,
    timing: Timing,
    eeprom: Mapping[str, int] | None = None,
    service: bool = False,
    **parameters: int,
) -> Logic:
    """A chip without its shell: it takes the 4 µs `tick`, and makes no converter clocks.

    `eeprom` gives the cells, by register name, that differ from the factory's. `service` adds the
    simulators' back door to them. `parameters` are those of the chip's spec.
    """
    spec = FAMILY.get(name.lower())
    if spec is None:
        raise ValueError(f"unknown chip {name!r}; the chips are {', '.join(FAMILY)}")
    logic = _LOGIC[spec.design]
    if spec.parent:
        logic = type(logic.__name__, (logic,), {"spec": spec})
    masks = {register.name: register.stored_mask for register in logic.spec.stored}
    for cell, value in (eeprom or {}).items():
        if cell not in masks or value & ~masks[cell]:
            raise ValueError(f"the {name.upper()} has no EEPROM cell {cell} that holds {value:#x}")
    for parameter in parameters.keys() - logic.spec.parameters.keys():
        raise ValueError(f"the {name.upper()} has no parameter {parameter!r}")
    options: dict[str, Any] = {
        **spec.parameters,
        **parameters,
        **({"eeprom": eeprom} if eeprom else {}),
    }
    return logic(timing=timing.for_chip(), service=service, **options)


def build_chip(
    name: str,
    *,
    timing: Timing,
    eeprom: Mapping[str, int] | None = None,
    service: bool = False,
    **parameters: int,
) -> Shell:
    """A whole chip, with exactly the ports of its spec. The arguments are `build_logic`'s."""
    return Shell(build_logic(name, timing=timing, eeprom=eeprom, service=service, **parameters))
