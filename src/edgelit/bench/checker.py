"""The observer that runs the decoders and every check."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import Any

from edgelit.base.observer import Observer
from edgelit.base.protocol import Change
from edgelit.base.records import Finding, Frame, Transfer
from edgelit.checks.access import AccessRules
from edgelit.checks.assumptions import BacklightStart, BelowUvlo, ShutdownClears
from edgelit.checks.byte_rules import ByteRules
from edgelit.checks.easyscale_rules import EasyScaleRules
from edgelit.checks.easyscale_wire import EasyScaleWire
from edgelit.checks.i2c_bus import I2CBus
from edgelit.checks.i2c_wire import I2CWire
from edgelit.checks.log import Log
from edgelit.checks.never_lit import NeverLit
from edgelit.checks.protection import Protection
from edgelit.checks.pwm_rules import PwmRules
from edgelit.checks.rails import watch_rail_settings
from edgelit.checks.saves import EepromRules
from edgelit.checks.signals import SAMPLE_PERIOD, WAVE, Event, Signals
from edgelit.checks.supply import watch_supply
from edgelit_rtl.spec import ChipSpec, Timing, tps60251, tps61177a, tps65154
from edgelit_rtl.spec.schema import Kind

#: Changes wait until there are this many, or a result is read: small batches cost more each.
_BATCH = 4096
_CYCLE = itemgetter(0)


class Checker(Observer):
    """Decodes a chip's bus and collects findings. The results are current whenever read."""

    def __init__(
        self, chip: ChipSpec, timing: Timing, settings: Mapping[str, Any], saves_so_far: int = 0
    ) -> None:
        self._signals = signals = Signals(timing)
        self._waiting: list[Event] = []
        self._until = self._done = 0
        self._unwanted = {port.name for port in chip.outputs if port.kind in (Kind.LED, Kind.CLOCK)}
        self._transfers: list[Transfer] = []
        self._frames: list[Frame] = []
        self._log = log = Log(chip, signals)
        rules = _attach_rules(log, settings, saves_so_far)
        self._wire: I2CWire | EasyScaleWire
        if chip.bus == "i2c":
            bus = I2CBus(log, settings, rules)
            self._wire = I2CWire(timing, bus, bus.timing.data_hold)
            self._transfers = bus.transfers
        else:
            self._wire = EasyScaleWire(signals, EasyScaleRules(log))
            self._frames = self._wire.frames

    @property
    def transfers(self) -> list[Transfer]:
        self._catch_up()
        return self._transfers

    @property
    def frames(self) -> list[Frame]:
        self._catch_up()
        return self._frames

    @property
    def findings(self) -> list[Finding]:
        self._catch_up()
        return self._log.findings

    def changes(self, changes: Sequence[Change], until: int) -> None:
        self._waiting += changes
        self._until = until
        if len(self._waiting) >= _BATCH:
            self._catch_up()

    def square_wave(self, cycle: int, period: int, high: int) -> None:
        self._waiting.append((cycle, WAVE, (cycle, period, high) if period else 0))

    def condition(self, cycle: int, name: str, value: float | str) -> None:
        self._waiting.append((cycle, name, value))

    def source(self, cycle: int, sample_period_s: float | None) -> None:
        self._waiting.append((cycle, SAMPLE_PERIOD, sample_period_s))

    def finish(self, cycle: int) -> None:
        self._until = max(self._until, cycle + 1)
        self._catch_up()
        self._wire.finish()

    def _catch_up(self) -> None:
        """Work through the cycles that no later call can add to."""
        until = self._until
        if until <= self._done:
            return
        self._done = until
        events = self._waiting
        events.sort(key=_CYCLE)
        complete = bisect_left(events, until, key=_CYCLE)
        self._waiting = events[complete:]
        del events[complete:]
        if isinstance(self._wire, I2CWire):
            events = self._wire.decode(events, until, self._unwanted)
            events.sort(key=_CYCLE)
        else:
            events = [event for event in events if event[1] not in self._unwanted]
        self._signals.play(events, until)


def _attach_rules(log: Log, settings: Mapping[str, Any], saves_so_far: int) -> list[AccessRules]:
    """Set the chip's rules to watch the signals. Returns those that also follow I2C."""
    chip = log.chip
    watch_supply(log, settings)
    Protection(log, settings)
    rules = [ByteRules(log), NeverLit(log)]
    if log.applies("pwm.frequency"):
        PwmRules(log)
    if chip.stored:
        rules.append(EepromRules(log, saves_so_far))
    if chip is tps65154.SPEC:
        watch_rail_settings(log)
        BacklightStart(log)
    elif chip is tps61177a.SPEC:
        rules.append(BelowUvlo(log))
    elif chip is tps60251.SPEC:
        rules.append(ShutdownClears(log, bool(settings.get("shutdown_clears", 1))))
    return rules
