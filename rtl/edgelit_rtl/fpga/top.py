"""A chip, its emulated analog side and its pads: the whole of a bitstream."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

from amaranth.build import Attrs, Pins, Resource
from amaranth.hdl import Cat, ClockDomain, Const, Elaboratable, Module, Signal, Value
from amaranth.lib import io
from amaranth.lib.cdc import FFSynchronizer

from ..chips import build_chip
from ..chips.logic import wire
from ..chips.shell import Shell
from ..spec import ChipSpec, Timing
from ..spec.timing import DUTY_BITS, MS
from .analog import ANALOG, Analog
from .boards import FpgaBoard
from .pins import POWER_PIN, Drive, Pin, button_uses, led_uses, pin_out

#: Buttons are read no more often than this, so a bounce is seen once at most.
_BOUNCE = 5 * MS
#: The period of the PWM that shows a current is 2 to the power of this, in cycles.
_PWM_BITS = 6


class Top(Elaboratable):
    """`chip` on `board`, clocked by the board's own oscillator.

    `eeprom` and `parameters` are as for `build_chip`. `speedup` is for simulations.
    """

    def __init__(
        self,
        chip: ChipSpec,
        board: FpgaBoard,
        *,
        eeprom: Mapping[str, int] | None = None,
        speedup: int = 1,
        **parameters: int,
    ) -> None:
        self._spec, self._board, self._speedup = chip, board, speedup
        self._options: dict[str, Any] = {"eeprom": eeprom, **parameters}

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        # No reset is needed: flip-flops start at their initial values, with the power off.
        m.domains.sync = domain = ClockDomain(reset_less=True)
        m.d.comb += domain.clk.eq(_buffer(m, platform, "i", platform.default_clk).i)
        timing = Timing(round(platform.default_clk_frequency), self._speedup)
        m.submodules.chip = chip = build_chip(self._spec.name, timing=timing, **self._options)

        pins = pin_out(self._spec, self._board)
        pads = {pin.name: self._pad(m, platform, pin) for pin in pins}
        powered, faults = self._read_controls(m, platform, timing, pads[POWER_PIN].i)
        analog = ANALOG[self._spec.design](chip, powered, faults)
        for port, level in analog.comparators().items():
            # Registered, so that no glitch of this logic reaches a synchroniser.
            m.d.sync += getattr(chip, port).eq(level)

        shown = {POWER_PIN: powered, **self._show_currents(m, analog)}
        for pin in pins:
            _connect(m, chip, pin, pads[pin.name], shown)
        for number, name in led_uses(self._spec, self._board).items():
            m.d.comb += _buffer(m, platform, "o", "led", number).o.eq(shown[name])
        return m

    def _pad(self, m: Module, platform: Any, pin: Pin) -> io.Buffer:
        direction = {Drive.INPUT: "i", Drive.OPEN_DRAIN: "io", Drive.OUTPUT: "o"}[pin.drive]
        pull = {} if pin.drive is Drive.OUTPUT else self._board.pull_up
        where = Pins(pin.at.pin, dir=direction, conn=pin.at.connector)
        attributes = Attrs(**self._board.attributes, **pull)
        platform.add_resources([Resource(f"chip_{pin.name}", 0, where, attributes)])
        return _buffer(m, platform, direction, f"chip_{pin.name}")

    def _read_controls(
        self, m: Module, platform: Any, timing: Timing, power_pin: Signal
    ) -> tuple[Signal, SimpleNamespace]:
        """The emulated power, and the faults.

        The power is off until the buttons are first read. That also outlasts the 3 µs after
        configuration in which an iCE40's block RAM, which holds the EEPROM, reads as 0.
        """
        pause = Signal(range(timing.cycles(timing.shortened(_BOUNCE))))
        m.d.sync += pause.eq(pause + 1)
        held: dict[str, Value] = dict.fromkeys(ANALOG[self._spec.design].FAULTS, Const(0))
        for number, use in button_uses(self._spec, self._board).items():
            button = _synchronised(m, _buffer(m, platform, "i", "button", number).i)
            held[use] = Signal(name=f"{use}_held", init=use == POWER_PIN)
            with m.If(pause.all()):
                m.d.sync += held[use].eq(button)
        powered = Signal()
        m.d.sync += powered.eq(_synchronised(m, power_pin) & ~held.pop(POWER_PIN))
        return powered, SimpleNamespace(**held)

    def _show_currents(self, m: Module, analog: Analog) -> dict[str, Signal]:
        """For each string, a PWM whose average is its current."""
        counter = Signal(DUTY_BITS)
        m.d.sync += counter.eq(counter + 1)
        # The low bits of a current are spread over 16 periods, which keeps the period short.
        threshold = Cat(counter[_PWM_BITS:][::-1], counter[:_PWM_BITS])
        dark = Cat(analog.dark(), Const(0, len(self._spec.leds)))
        shown = {}
        for led, current, off in zip(self._spec.leds, analog.currents(m), dark, strict=False):
            steps = Signal(DUTY_BITS + 1, name=f"{led.name}_current")
            # The sink waits for its current, so that a pulse is whole.
            on = Signal(name=f"{led.name}_on")
            shown[led.name] = Signal(name=f"{led.name}_shown")
            m.d.sync += [
                steps.eq(current),
                on.eq(getattr(analog.chip, led.name) & ~off),
                shown[led.name].eq(on & (steps > threshold)),
            ]
        return shown


def _buffer(m: Module, platform: Any, direction: str, name: str, number: int = 0) -> io.Buffer:
    buffer = io.Buffer(direction, platform.request(name, number, dir="-"))
    m.submodules[f"{name}_{number}_pad"] = buffer
    return buffer


def _synchronised(m: Module, level: Signal) -> Signal:
    synced = Signal()
    m.submodules += FFSynchronizer(level, synced)
    return synced


def _connect(m: Module, chip: Shell, pin: Pin, pad: io.Buffer, shown: Mapping[str, Signal]) -> None:
    if pin.port:
        wire(m, chip, **{pin.port: pad.i})
    if pin.drive is Drive.OUTPUT:
        m.d.comb += pad.o.eq(shown[pin.name] if pin.name in shown else getattr(chip, pin.name))
    elif pin.drive is Drive.OPEN_DRAIN:
        pull = getattr(chip, f"{pin.name}_oe") if pin.port else ~getattr(chip, pin.name)
        m.d.comb += [pad.o.eq(0), pad.oe.eq(pull)]
