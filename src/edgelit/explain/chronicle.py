"""What the board and the chip did, in words."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from edgelit.base import units
from edgelit.base.observer import Observer
from edgelit.base.protocol import Change
from edgelit.chips import Description
from edgelit_rtl.spec import Timing, tps65154
from edgelit_rtl.spec.timing import RAMP_STEPS

#: Of a longer run, only this many events at each end are kept.
_KEPT = 1000

#: What an output's fall and its rise mean. One that goes without saying is empty.
_OUTPUTS = {
    "ready": ("off, registers lost", "starts, I2C answers"),
    "awake": ("shuts down", "wakes up"),
    "easyscale": ("", "EasyScale detected"),
    "vcc_en": ("VCC off", "VCC on"),
    "avdd_en": ("AVDD off", "AVDD starts"),
    "vgl_en": ("VGL off", "VGL starts"),
    "vgh_en": ("VGH off", "VGH starts"),
    "vcom_en": ("VCOM off", "VCOM on"),
    "shaping_en": ("gate shaping off", "gate shaping on"),
    "rst_n": ("RST low", "RST high"),
    "xao_n": ("XAO low", "XAO high"),
    "boost_en": ("backlight boost off", "backlight boost on"),
    "pump_en": ("charge pump off", "charge pump on"),
    "pump_boost": ("pump back at 1×", "pump at 1.5×"),
    "scl_oe": ("SCL released", "holds SCL low until the save ends"),
    "saved": ("", "save complete"),
    "saving": ("", "saves the registers to EEPROM"),
    "ivr_saved": ("", "VCOM save complete"),
    "ivr_saving": ("", "saves VCOM to EEPROM"),
}
_RAMPS = {"avdd_ramp": "AVDD up", "vgl_ramp": "VGL up", "vgh_ramp": "VGH up"}
#: For each save: the strobe that completes it, and what to say if it ends without.
_SAVES = {
    "saving": ("saved", "save abandoned, EEPROM unchanged"),
    "ivr_saving": ("ivr_saved", "VCOM save abandoned, EEPROM unchanged"),
}
_FAULTS = {"tps61177a": "over-current", "tps61162d": "over-voltage"}
_PINS = ("en", "pwm", "wp", "flk")
_WATCHED = (*_PINS, "vin_ok", "vin_up", "hot", "fault", "live", *_RAMPS, *_OUTPUTS)
_ORDER = {port: at for at, port in enumerate(_WATCHED)}


class Event(NamedTuple):
    time_s: float
    #: Who it is about: "board", "chip", "i2c" and so on.
    source: str
    text: str
    alarming: bool = False
    #: How many are left out in its place.
    hides: int = 0


def gap(first: Event, count: int) -> Event:
    return Event(first.time_s, first.source, f"... {count:,} more", hides=count)


class Chronicle(Observer):
    def __init__(self, description: Description, timing: Timing) -> None:
        self._description = description
        self._clock_hz = timing.clock_hz
        self._values = dict.fromkeys(_ORDER, 0)
        self._values |= {"wp": 1, "live": (1 << len(description.strings)) - 1}
        self._first: list[Event] = []
        self._last: deque[Event] = deque(maxlen=_KEPT)
        self._count = 0
        self._replaying = self._waving = False

    @property
    def events(self) -> list[Event]:
        lost = self._count - len(self._first) - len(self._last)
        return [*self._first, *([gap(self._first[-1], lost)] if lost else []), *self._last]

    def rests_low(self, port: str) -> bool:
        """It is 0, or is not one of this chip's, and is not just between two pulses."""
        return self._values[port] == 0 and not self._is_signal(port)

    def add(self, cycle: int, source: str, text: str, alarming: bool = False) -> None:
        self._count += 1
        kept = self._first if len(self._first) < _KEPT else self._last
        kept.append(Event(cycle / self._clock_hz, source, text, alarming))

    def changes(self, changes: Sequence[Change], until: int) -> None:
        values = self._values
        watched = [change for change in changes if change[1] in values]
        # Engines order the changes of one cycle differently.
        watched.sort(key=lambda change: (change[0], _ORDER[change[1]]))
        for cycle, port, value in watched:
            old, values[port] = values[port], value
            if value == old:
                continue
            if port not in _PINS:
                self._output(cycle, port, old, value)
            elif not self._is_signal(port):
                self.add(cycle, "board", f"{port.upper()} {'high' if value else 'low'}")

    def _is_signal(self, pin: str) -> bool:
        """Its edges come by the thousand, and are no events."""
        return (pin == "pwm" and self._waving) or (pin in ("pwm", "flk") and self._replaying)

    def _output(self, cycle: int, port: str, old: int, value: int) -> None:
        if port in _SAVES and not value:
            strobe, abandoned = _SAVES[port]
            # The strobe is listed before its `saving`, so it is already known.
            if not self._values[strobe]:
                self.add(cycle, "chip", abandoned, alarming=True)
        elif port == "live":
            if dropped := _named(old & ~value, self._description.strings):
                self.add(cycle, "chip", f"drops {dropped}", alarming=True)
            if restored := _named(value & ~old, self._description.strings):
                self.add(cycle, "chip", f"takes {restored} back")
        elif port == "fault" and value:
            cause = _FAULTS.get(self._description.chip.name) or _named(value, tps65154.RAILS)
            self.add(cycle, "chip", f"latched off by a fault: {cause}", alarming=True)
        elif port == "hot":
            self.add(cycle, "chip", "too hot: shuts down" if value else "cool again", bool(value))
        elif port in _RAMPS and value == RAMP_STEPS:
            self.add(cycle, "chip", _RAMPS[port])
        elif port in _OUTPUTS and _OUTPUTS[port][value]:
            self.add(cycle, "chip", _OUTPUTS[port][value])

    def square_wave(self, cycle: int, period: int, high: int) -> None:
        self._waving = bool(period)
        # Whichever level follows a wave is news.
        self._values["pwm"] = -1
        if period:
            frequency = units.show(self._clock_hz / period, units.HERTZ)
            self.add(
                cycle, "board", f"PWM {frequency} at {units.show(high / period, units.FRACTION)}"
            )

    def condition(self, cycle: int, name: str, value: float | str) -> None:
        kind, _, part = name.partition(".")
        if isinstance(value, str):
            text = f"{part.upper()} {value}"
        elif kind == "rail":
            state = "ok" if value == 1 else f"held at {units.show(value, units.FRACTION)}"
            text = f"{part.upper()} {state}"
        elif kind == "overcurrent":
            text = f"over-current {'begins' if value else 'ends'}"
        else:
            text = f"{name} {units.show(value, units.VOLTS if kind == 'supply' else units.CELSIUS)}"
        self.add(cycle, "board", text)

    def source(self, cycle: int, sample_period_s: float | None) -> None:
        self._replaying = sample_period_s is not None
        self.add(cycle, "board", f"capture {'begins' if self._replaying else 'ends'}")


def _named(mask: int, names: Sequence[str]) -> str:
    return ", ".join(name.upper() for bit, name in enumerate(names) if mask >> bit & 1)
