"""The TPS61177A's saves, which stretch the clock and want PWMB low."""

from edgelit.checks.log import Log
from edgelit.checks.saves import SaveRules, Store
from edgelit.checks.signals import WAVE
from edgelit_rtl.spec import tps61177a as spec


class _Store(Store):
    def interruption(self) -> str:
        return "ENB went low" if self._signals.levels["vin_ok"] else super().interruption()


class Eeprom(SaveRules):
    def __init__(self, log: Log) -> None:
        super().__init__(log, _Store(log, "a save", "saving"), spec.SETTINGS)
        self._pwm_blamed = False
        log.signals.watch(self._check_pwm, "saving", "pwm", WAVE)

    def addressed(self) -> None:
        if self.store.busy:
            self._log.report(
                "eeprom.busy",
                f"The chip was addressed {self.store.progress()}",
                consequence="It holds SCL low until the save ends, which stalls the whole bus, "
                "and loses the transfer if the controller does not wait",
            )

    def stop(self) -> None:
        number = self.store.saves + 1
        if self.armed and number > spec.RATED_SAVES:
            what = f"This is save number {number}; the EEPROM is rated for {spec.RATED_SAVES}"
            self._log.report("eeprom.endurance", what)
        super().stop()

    def _check_pwm(self) -> None:
        if not self.store.busy:
            self._pwm_blamed = False
        elif self._log.pwm_on and not self._pwm_blamed:
            self._pwm_blamed = True
            state = "switching" if self._levels[WAVE] else "high"
            self._log.report("eeprom.pwm_high", f"PWMB was {state} during a save; it must be low")
