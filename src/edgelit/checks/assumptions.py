"""Traffic whose outcome rests on which half of a self-contradicting datasheet the model follows."""

from edgelit.base.surroundings import meaning
from edgelit_rtl.spec import tps60251, tps61177a, tps65154
from edgelit_rtl.spec.timing import MS, RAMP_STEPS

from .access import Access, AccessRules
from .banks import enabled_banks, runs
from .log import Entry, Log, volts
from .signals import WAVE

_RULE = "config.assumption"
_THREE_BITS = {"SS3", "DLY3", "SS4", "DLY4", "FDIM", "DLY6"}
_RED = tps61177a.CONTROL.field("RED").mask
#: A driver's next write may be this long in coming.
SETTLING = 10 * MS


def rests_on_ruling(log: Log, access: Access) -> bool:
    """Report a byte that is good by one passage of the datasheet and bad by another."""
    register, levels = access.register, log.signals.levels
    if register is None:
        if not access.read or access.pointer >= len(tps61177a.SETTINGS):
            return False
        if access.target != tps61177a.ADDRESS or not levels["control_code"] & _RED:
            return False
        what = (
            "The EEPROM was read from register 0x00 on, as in one example, but the memory map "
            "begins at 0xa0; the model assumes a misprint, and gives 0x00"
        )
        log.report(_RULE, what, cause="00h", section="7.6.14")
        return True
    if access.read or register.name not in _THREE_BITS:
        return False
    if access.value >> 3 == 1:
        what = (
            f"{register.name} was written with {access.value:#04x}; its table speaks of bits 3-0 "
            f"but defines only codes 0 to 7, and the model assumes three bits: {access.value & 7}"
        )
        log.report(_RULE, what, cause=register.name, section=register.section)
        return True
    # A burst that passes over the factory's value has not chosen it.
    chosen = access.first or access.value != levels[register.port]
    if register.name == "DLY6" and access.value == register.default and chosen:
        what = (
            "DLY6 was written with 0x02, which is 30 ms in the memory map and 10 ms in its own "
            "table; the model assumes 10 ms"
        )
        log.report(_RULE, what, cause="DLY6 time", section=register.section)
    return False


class BacklightStart:
    """TPS65154: what the backlight waits for, and whether EN brings strings back."""

    def __init__(self, log: Log) -> None:
        self._log, self._signals = log, log.signals
        self._dropped = 0
        self._signals.watch(self._sequence_moved, "shaping_en", "en", "pwm", WAVE)
        self._signals.watch(self._strings_moved, "ready", "en", "live")
        self._waiting = False

    def _sequence_moved(self) -> None:
        signals, levels = self._signals, self._signals.levels
        if not (levels["shaping_en"] and levels["en"]):
            self._waiting = False
            signals.cancel(self._waited)
        elif signals.pwm_on and not self._waiting:
            self._waiting = True
            signals.alarm(self._waited, signals.cycle + signals.timing.cycles(MS))

    def _waited(self) -> None:
        if self._signals.levels["avdd_ramp"] < RAMP_STEPS:
            what = (
                "AVDD was still rising 1 ms after DLY4 had ended; the backlight waits for DLY4 by "
                "section 5.3.9.4 and for AVDD by 5.4.2.1, and the model assumes for both"
            )
            self._log.report(_RULE, what, cause="wait", section="5.3.9.4")

    def _strings_moved(self) -> None:
        levels = self._signals.levels
        if not levels["ready"]:
            self._dropped = 0
        elif levels["en"]:
            if self._dropped & levels["live"] & ~levels["no_current"]:
                what = (
                    "Toggling EN brought a dropped string back; the text allows that, table 5-2 "
                    "asks for a power cycle, and the model assumes that either will do"
                )
                self._log.report(_RULE, what, cause="toggle", section="5.3.9.3")
            self._dropped = ~levels["live"] & ((1 << tps65154.STRINGS) - 1)


class BelowUvlo(AccessRules):
    """TPS61177A: whether I2C works under the programmed UVLO."""

    def __init__(self, log: Log) -> None:
        self._log = log

    def addressed(self) -> None:
        levels = self._log.signals.levels
        if not levels["vin_up"]:
            what = (
                f"The chip was addressed at a supply of {volts(levels['supply'])}, below its "
                f"programmed UVLO of {volts(programmed_uvlo(levels['uvlo_code']))}; the datasheet "
                "rates I2C from 2.5 V, yet says that the chip does not start under UVLO, and the "
                "model assumes that I2C works"
            )
            self._log.report(_RULE, what, cause="uvlo", section="7.3.6")


def programmed_uvlo(code: int) -> float:
    return meaning(tps61177a.SPEC.register("UVLO"), code)


class ShutdownClears(AccessRules):
    """TPS60251: whether a software shutdown clears the currents, if the driver relies on them."""

    def __init__(self, log: Log, clears: bool) -> None:
        self._log, self._signals, self._clears = log, log.signals, clears
        #: The registers that held something at a shutdown, and have not been written since.
        self._at_stake: set[str] = set()
        #: The findings that a prompt write would still excuse, and their cycles.
        self._excusable: dict[str, tuple[Entry, int]] = {}
        self._signals.watch(self._at_stake.clear, "ready")

    def access(self, access: Access) -> None:
        signals, register = self._signals, access.register
        if register is None:
            return
        if access.read:
            if register.name in self._at_stake:
                self._relied_on(register.name, "was read")
        elif register is not tps60251.ENABLE:
            self._at_stake.discard(register.name)
            entry, cycle = self._excusable.pop(register.name, (None, 0))
            if signals.cycle - cycle <= signals.timing.cycles(SETTLING):
                self._log.withdraw(entry)
        elif runs(access.value):
            for bank in enabled_banks(access.value):
                if bank.name in self._at_stake:
                    entry = self._relied_on(bank.name, "was not written again for its bank")
                    self._excusable[bank.name] = entry, signals.cycle
        else:
            currents = tps60251.REGISTERS[1:]
            self._at_stake.update(each.name for each in currents if signals.levels[each.port])

    def _relied_on(self, name: str, how: str) -> Entry:
        self._at_stake.discard(name)
        what = (
            f"{name} {how} after a software shutdown, which clears it by the register table and "
            f"keeps it by the text; the model assumes that it is "
            f"{'cleared, to 0 mA' if self._clears else 'kept'} (setting shutdown_clears)"
        )
        return self._log.report(_RULE, what, cause=name, section="Enable Control Register")
