"""Saves: disturbed, impossible, needless, or one too many."""

from edgelit_rtl.spec import tps61177a, tps65154
from edgelit_rtl.spec.timing import EEPROM_SAVE

from .access import Access, AccessRules
from .log import Log, duration, volts
from .signals import WAVE

_WED = tps65154.CONTROL.field("WED").mask
_VCOM = tps65154.VCOM
_VCOM_SECTION = "5.3.8"


class _Store:
    """One part of the EEPROM, known from what the chip loads and from the saves it completes."""

    def __init__(self, log: Log, what: str, saving: str, saved: str, section: str = "") -> None:
        self._log, self._signals = log, log.signals
        self._what, self._saving, self._saved, self._section = what, saving, saved, section
        self.contents: tuple[int, ...] = ()
        self.saves = 0
        self._next: tuple[int, ...] = ()
        self._began = 0
        log.signals.watch(self._ended, saving, saved)

    @property
    def busy(self) -> bool:
        return bool(self._signals.levels[self._saving])

    def progress(self) -> str:
        signals = self._signals
        whole = duration(signals.timing.shortened(EEPROM_SAVE))
        if self._log.chip is tps65154.SPEC:
            whole = f"assumed {whole}"
        return f"{self._log.span(signals.cycle - self._began)} into the {whole} of {self._what}"

    def begin(self, contents: tuple[int, ...], needless: str) -> None:
        log, levels = self._log, self._signals.levels
        if log.applies("eeprom.low_supply") and not levels["vin_save"]:
            what = (
                f"The supply was {volts(levels['supply'])} for {self._what}, "
                f"which needs {volts(tps65154.SAVE_MIN_VOLTS)}"
            )
            log.report("eeprom.low_supply", what, cause=self._what)
            return
        if contents == (self._next if self.busy else self.contents):
            log.report("eeprom.unchanged", needless, cause=self._what, section=self._section)
        self._next, self._began = contents, self._signals.cycle

    def _ended(self) -> None:
        signals, levels = self._signals, self._signals.levels
        if levels[self._saved]:
            self.contents = self._next
            self.saves += 1
        elif not self.busy and signals.since[self._saved] < signals.cycle:
            disabled = levels["vin_ok"] and self._log.chip is tps61177a.SPEC
            event = "ENB went low" if disabled else f"The supply fell to {volts(levels['supply'])}"
            self._log.report(
                "eeprom.save_lost",
                f"{event} {self.progress()}",
                cause=(self._what, disabled),
                section=self._section,
            )


class EepromRules(AccessRules):
    def __init__(self, log: Log, saves_so_far: int) -> None:
        self._log, self._signals = log, log.signals
        self._registers = [
            (each.port, each.stored_mask) for each in log.chip.stored if each is not _VCOM
        ]
        self._settings = _Store(log, "a save", "saving", "saved")
        self._settings.saves = saves_so_far
        self._ivr = _Store(log, "a write to VCOM's IVR", "ivr_saving", "ivr_saved", _VCOM_SECTION)
        self._stretches = "scl_i" in log.chip.open_drain
        self._armed = self._pwm_blamed = False
        log.signals.watch(self._loaded, "ready")
        if log.applies("eeprom.pwm_high"):
            log.signals.watch(self._check_pwm, "saving", "pwm", WAVE)

    def _ram(self) -> tuple[int, ...]:
        return tuple(self._signals.levels[port] & mask for port, mask in self._registers)

    def _loaded(self) -> None:
        self._armed = False
        if self._signals.levels["ready"]:
            self._settings.contents = self._ram()
            self._ivr.contents = (self._signals.levels[_VCOM.port],)

    def addressed(self) -> None:
        if self._stretches and self._settings.busy:
            self._log.report(
                "eeprom.busy",
                f"The chip was addressed {self._settings.progress()}",
                consequence="It holds SCL low until the save ends, which stalls the whole bus, "
                "and loses the transfer if the controller does not wait",
            )

    def access(self, access: Access) -> None:
        register, settings = access.register, self._settings
        is_control = register is not None and register.name == "CONTROL"
        # Reading WED is how a driver finds out that the save has ended.
        if settings.busy and not (is_control and access.read):
            self._disturbed(access, settings)
        if access.read:
            return
        if is_control and access.value & _WED:
            self._armed = True
            if self._ivr.busy:
                self._disturbed(access, self._ivr)
        elif register is _VCOM and not self._signals.levels["cr_code"]:
            if self._ivr.busy:
                self._disturbed(access, self._ivr)
            code = access.value & _VCOM.mask
            needless = (
                f"VCOM was written with {code:#04x} while CR was 0x00, which rewrites the "
                "non-volatile IVR, but that already held this value"
            )
            self._ivr.begin((code,), needless)

    def _disturbed(self, access: Access, store: _Store) -> None:
        entry = ("eeprom.busy", store is self._ivr)
        if not self._log.repeat(entry):
            what = f"{access.name} was {'read' if access.read else 'written'} {store.progress()}"
            self._log.report("eeprom.busy", what[0].upper() + what[1:], cause=entry[1])

    def stop(self) -> None:
        if not self._armed:
            return
        self._armed = False
        needless = "The registers were saved, but the EEPROM already held every one of their values"
        self._settings.begin(self._ram(), needless)
        number = self._settings.saves + 1
        if self._log.applies("eeprom.endurance") and number > tps61177a.RATED_SAVES:
            what = f"This is save number {number}; the EEPROM is rated for {tps61177a.RATED_SAVES}"
            self._log.report("eeprom.endurance", what)

    def _check_pwm(self) -> None:
        if not self._settings.busy:
            self._pwm_blamed = False
        elif self._signals.pwm_on and not self._pwm_blamed:
            self._pwm_blamed = True
            state = "switching" if self._signals.levels[WAVE] else "high"
            self._log.report("eeprom.pwm_high", f"PWMB was {state} during a save; it must be low")
