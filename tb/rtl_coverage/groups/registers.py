"""Registers over I2C, and the saves behind them."""

from edgelit_rtl.spec import CHIPS
from edgelit_rtl.spec.schema import ChipSpec

from ..functional import covers
from ..machines import eeprom_state
from ..traces import Samples, Trace

ACCESSES = ("write", "read", "read EEPROM")


def _cover_registers(chip: ChipSpec) -> None:
    unit = chip.name.upper()
    unmapped = [f"unmapped at {target.address:02X}h" for target in chip.targets]
    volatile = [register.name for register in chip.registers if not register.stored]

    @covers(
        unit,
        register=[*(register.name for register in chip.registers), *unmapped],
        access=ACCESSES[: 3 if chip.stored else 2],
        impossible=[(name, "read EEPROM") for name in (*volatile, *unmapped)],
    )
    def register_access(trace: Trace) -> Samples:
        for index, target in enumerate(chip.targets):
            pointer = f"pointer{index}" if len(chip.targets) > 1 else "pointer"
            registers = {register.address: register for register in target.registers}
            names = {address: register.name for address, register in registers.items()}
            for _, address in trace.rises(f"{pointer}.write", f"{pointer}.pointer"):
                yield names.get(address, unmapped[index]), "write"
            for cycle, address, selected in trace.rises(
                "i2c.sent", f"{pointer}.pointer i2c.selected"
            ):
                if selected == 1 << index:
                    stored = address in registers and registers[address].stored
                    from_cells = stored and _reads_cells(trace, cycle, index)
                    yield names.get(address, unmapped[index]), ACCESSES[1 + from_cells]

    # USER and VCOM have no table of codes, and are left to their bits' toggles.
    fields = [(r, part) for r in chip.registers for part in r.fields if part.values]

    @covers(unit, code=[f"{f.name}:{code}" for _, f in fields for code in range(len(f.values))])
    def field_holds(trace: Trace) -> Samples:
        for register, part in fields:
            for _, value, ready in trace.values(f"{register.port} ready"):
                if ready:
                    yield (f"{part.name}:{part.code(value)}",)


def _reads_cells(trace: Trace, cycle: int, target: int) -> bool:
    """RED is 1 or, at the TPS65154's second address, SEL is 0."""
    if target:
        return not trace.at(cycle, "cr_code").cr_code
    return bool(trace.at(cycle, "control_code").control_code & 1)


for _chip in CHIPS.values():
    if _chip.bus == "i2c":
        _cover_registers(_chip)


@covers(
    "Eeprom",
    loses=("powered", "save_ok"),
    phase=("LOAD", "READY", "armed", "COPY", "SAVE", "just saved"),
)
def cut(trace: Trace) -> Samples:
    for loses in ("powered", "save_ok"):
        for row in trace.falls(loses, "ready copying saving armed saved"):
            phase = eeprom_state(row.ready, row.copying, row.saving)
            if row.saved:
                phase = "just saved"
            elif phase == "READY" and row.armed:
                phase = "armed"
            yield loses, phase


@covers("Eeprom", during=("nothing", "a save", "its last cycle"))
def save_starts(trace: Trace) -> Samples:
    for row in trace.rises("save.start", "saving save.commit"):
        yield (("nothing", "a save", "its last cycle")[row.saving + row.save_commit],)


@covers("Vcom", event=("powered", "save_ok", "write"), during=("nothing", "a save", "its end"))
def ivr_disturbed(trace: Trace) -> Samples:
    during = ("nothing", "a save", "its end")
    for loses in ("powered", "save_ok"):
        for row in trace.falls(loses, "saving saved"):
            yield loses, during[2 if row.saved else row.saving]
    for row in trace.rises("save.start", "saving save.commit"):
        yield "write", during[row.saving + row.save_commit]


@covers("TPS65154", loses=("vin_ok", "vin_save"), during=("armed", "saving", "ivr_saving"))
def supply_fails(trace: Trace) -> Samples:
    for loses in ("vin_ok", "vin_save"):
        for row in trace.falls(loses, "eeprom.armed saving ivr_saving"):
            phases = zip(("armed", "saving", "ivr_saving"), row[1:], strict=True)
            yield from ((loses, phase) for phase, level in phases if level)


@covers("TPS61177A", loses=("vin_ok", "en"), during=("armed", "saving", "stretch"))
def save_is_cut(trace: Trace) -> Samples:
    for loses in ("vin_ok", "en"):
        for row in trace.falls(loses, "eeprom.armed saving scl_oe"):
            if row.eeprom_armed or row.saving:
                yield loses, "stretch" if row.scl_oe else "saving" if row.saving else "armed"
