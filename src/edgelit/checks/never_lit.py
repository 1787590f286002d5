"""A healthy chip that has been asked for light, but not in every way that it needs."""

from edgelit_rtl.spec import tps60251, tps61162d, tps65154
from edgelit_rtl.spec.timing import MS

from .access import AccessRules
from .banks import enabled_banks, has_current
from .log import Entry, Log, duration
from .signals import SAMPLE_PERIOD, WAVE

#: Firmware that has done nothing for this long is taken to have finished.
PATIENCE = 500 * MS
_ADIS = tps65154.CONFIG.field("ADIS").mask


class NeverLit(AccessRules):
    """Its finding is withdrawn if the missing step comes after all, or the chip is addressed."""

    def __init__(self, log: Log) -> None:
        self._log, self._signals = log, log.signals
        self._en = "en_i" if log.chip is tps61162d.SPEC else "en"
        self._patience = log.signals.timing.cycles(PATIENCE)
        self._had_en = self._had_pwm = self._had_light = False
        self._missing, self._since = "", 0
        self._excusable: Entry | None = None
        names = ["vin_ok", self._en, "pwm", WAVE, SAMPLE_PERIOD, "config_code"]
        names += ["shaping_en", "pump_en"]
        log.signals.watch(self._changed, *names, *(each.port for each in tps60251.REGISTERS))

    def addressed(self) -> None:
        if self._missing:
            self._log.withdraw(self._excusable)
            self._wait()

    def _changed(self) -> None:
        signals, levels = self._signals, self._signals.levels
        if levels["vin_ok"]:
            self._had_en |= bool(levels[self._en])
            self._had_pwm |= signals.pwm_on
        missing = self._what_is_missing() if levels["vin_ok"] else ""
        # A capture of other pins says nothing about these.
        if levels[SAMPLE_PERIOD] is not None and not self._recorded():
            missing = ""
        if self._had_light:
            self._log.withdraw(self._excusable)
            signals.unwatch(self._changed)
        if missing != self._missing:
            self._missing = missing
            signals.cancel(self._waited)
            if missing:
                self._wait()

    def _recorded(self) -> bool:
        since = self._signals.since
        wave = self._signals.levels[WAVE]
        moved = since[self._en] if wave else max(since[self._en], since["pwm"])
        return moved > max(since[SAMPLE_PERIOD], since[WAVE])

    def _what_is_missing(self) -> str:
        levels = self._signals.levels
        if self._log.chip is tps60251.SPEC:
            enable = levels["enable_code"]
            banks = enabled_banks(enable)
            if not levels["pump_en"]:
                return ""
            self._had_light = any(has_current(bank, levels[bank.port], enable) for bank in banks)
            if self._had_light:
                return ""
            names = " and ".join(bank.name for bank in banks)
            return f"The chip ran with {f'{names} at 0 mA' if banks else 'no bank enabled'}"
        if not self._had_en:
            return "PWM was driven, but EN was never high" if self._had_pwm else ""
        if not self._had_pwm:
            return "EN was high, but PWM was never high" if levels[self._en] else ""
        if levels["config_code"] & _ADIS:
            return "EN and PWM were driven, but ADIS in CONFIG kept the rails off"
        self._had_light = self._log.chip is not tps65154.SPEC or bool(levels["shaping_en"])
        return ""

    def _wait(self) -> None:
        self._since, self._excusable = self._signals.cycle, None
        self._signals.alarm(self._waited, self._since + self._patience)

    def _waited(self) -> None:
        what = f"{self._missing}, for {duration(PATIENCE)} and more"
        self._excusable = self._log.report(
            "sequence.never_lit", what, cause=self._missing, at=self._since
        )
