"""What a value of the TPS60251's ENABLE register asks for."""

from edgelit_rtl.spec import tps60251 as spec
from edgelit_rtl.spec.schema import Register

_DM5 = spec.ENABLE.field("DM5")
_SWITCHES = (
    (spec.SUB, spec.ENABLE.field("ENSUB1").mask | spec.ENABLE.field("ENSUB2").mask),
    (spec.MAIN, spec.ENABLE.field("ENMAIN").mask),
    (spec.AUX, spec.ENABLE.field("ENAUX").mask),
)


def runs(enable: int) -> bool:
    return _DM5.code(enable) in (spec.DM5_MAIN, spec.DM5_AUX)


def enabled_banks(enable: int) -> list[Register]:
    """The current register of each bank that is switched on."""
    return [register for register, switches in _SWITCHES if enable & switches]


def has_current(register: Register, value: int, enable: int) -> bool:
    # As the aux output, DM5 has no step of 0.
    is_aux = register is spec.AUX and _DM5.code(enable) == spec.DM5_AUX
    return is_aux or bool(register.fields[-1].code(value))
