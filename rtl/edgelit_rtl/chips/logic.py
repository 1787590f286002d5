"""What the chips' logic has in common."""

from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import ClassVar, NamedTuple

from amaranth.hdl import Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..cores import I2CTarget, RegisterPointer
from ..cores.eeprom import SERVICE_PORT
from ..cores.input_filter import synchronise
from ..spec.schema import ChipSpec, Kind
from ..spec.timing import Timing


class ConverterClock(NamedTuple):
    """A clock that the shell makes for the logic."""

    frequencies: Sequence[int]
    enable: Signal
    select: Value | int
    #: For each output of the chip, the divider's output that drives it.
    outputs: Mapping[str, str]


def chip_ports(spec: ChipSpec, *, clocks: bool, service: bool) -> dict[str, wiring.Member]:
    return {
        **{port.name: In(port.width) for port in spec.inputs},
        **{p.name: Out(p.width) for p in spec.outputs if clocks or p.kind is not Kind.CLOCK},
        **(SERVICE_PORT if service else {}),
    }


def wire(m: Module, core: wiring.Component, **inputs: Value | int) -> None:
    """Drive inputs of `core` by name."""
    m.d.comb += [getattr(core, name).eq(value) for name, value in inputs.items()]


class Logic(wiring.Component):
    """All of a chip but its free-running counters: with nothing to do, no flip-flop changes.

    Its ports are those of `spec`, less the converters' clocks, and the input `tick`.
    """

    spec: ClassVar[ChipSpec]

    def __init__(self, *, timing: Timing, service: bool = False) -> None:
        self.timing = timing
        self.service = service and bool(self.spec.stored)
        ports = chip_ports(self.spec, clocks=False, service=self.service)
        super().__init__({"tick": In(1), **ports})

    def converter_clocks(self) -> list[ConverterClock]:
        raise NotImplementedError

    def _synchronise_inputs(self, m: Module, *, but: Sequence[str] = ()) -> SimpleNamespace:
        """Every input, synchronised. The I2C target sees to its own lines."""
        names = [p.name for p in self.spec.inputs if p.name not in ("scl_i", "sda_i", *but)]
        inputs = {name: synchronise(m, getattr(self, name)) for name in names}
        return SimpleNamespace(**inputs, **self.spec.tied)

    def _serve(self, m: Module, i2c: I2CTarget, *banks: SimpleNamespace) -> None:
        """Add `i2c`, with a pointer and one of the `REGISTER_BUS`es in `banks` for each address."""
        m.submodules.i2c = i2c
        wire(m, i2c, enable=self.ready, scl_i=self.scl_i, sda_i=self.sda_i)
        self._show(m, i2c, "sda_oe")
        for index, bank in enumerate(banks):
            pointer = RegisterPointer()
            m.submodules[f"pointer{index}" if len(banks) > 1 else "pointer"] = pointer
            pointer.follow(m, i2c, index)
            wiring.connect(m, pointer.bus, bank)
            with m.If(i2c.selected[index] if index else 1):
                wire(m, i2c, tx_data=pointer.bus.rdata)

    def _show(self, m: Module, core: wiring.Component, *names: str, **renamed: str) -> None:
        """Drive the chip's outputs from those of `core` with the same names, or the given ones."""
        for ours, theirs in {**{name: name for name in names}, **renamed}.items():
            m.d.comb += getattr(self, ours).eq(getattr(core, theirs))

    def _leds(self) -> list[Signal]:
        return [getattr(self, led.name) for led in self.spec.leds]
