"""What the state machines and cover groups are sampled from: signal changes, written by the HDL."""

from bisect import bisect_right
from collections import namedtuple
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from operator import itemgetter
from pathlib import Path
from typing import Any

from edgelit_rtl.spec import CHIPS
from edgelit_rtl.spec.schema import Kind
from harness.design import Design

from .hierarchy import Instance, instances

_POINTER = "i2c.sent i2c.selected pointer.pointer pointer.write"

#: The units that are recorded, and their signals. A chip's ports are added to its own.
RECORDED = {
    "I2CTarget": "enable scl_i sda_i sda_oe scl_oe addressed received sent rx_data state clocks "
    "condition address_matches sda.o scl.o",
    "RegisterPointer": "enable pointer write sent selected",
    "Eeprom": "powered save_ok ready saving saved armed copying save.start save.commit",
    "Vcom": "powered save_ok saving saved save.start save.commit",
    "Sequencer": "adis reached",
    "EasyScaleDecoder": "enable line selected window_over accepted pull code state bits frame "
    "delayed",
    "MixedDimmer": "enable light mode level decoder.duty decoder.dividing decoder.idle "
    "decoder.coarser",
    "PhaseShift": "enable duty select live starts",
    "TPS65154": "i2c.sent i2c.selected i2c.state i2c.rx_data i2c.clocks pointer0.pointer "
    "pointer0.write pointer1.pointer pointer1.write eeprom.armed sequencer.reached decoder.duty",
    "TPS61177A": f"{_POINTER} eeprom.armed detection.done",
    "TPS61162D": "checked en_low.done pwm_low.done",
    "TPS60251": _POINTER,
    "TPS61165": "easyscale_decoder.window_over ctrl_low.done",
}

#: What a cover group yields: tuples with a value for each of its axes.
Samples = Iterator[tuple[Any, ...]]


@dataclass(frozen=True)
class Probe:
    """The recorder in one instance."""

    instance: Instance
    #: For each signal, its name in the Verilog and its width. The first is in the low bits.
    signals: dict[str, tuple[str, int]]

    @property
    def file(self) -> str:
        return f"{self.instance.module}.trace"

    def bind(self) -> str:
        width = sum(width for _, width in self.signals.values())
        value = ", ".join(name for name, _ in reversed(self.signals.values()))
        return (
            f'bind \\{self.instance.module} recorder #({width}, "{self.file}") '
            f"recorder (clk, {{{value}}});\n"
        )


def probes(design: Design) -> list[Probe]:
    found = []
    for instance in instances(design).values():
        if instance.unit in RECORDED and not instance.prefix:
            names = RECORDED[instance.unit].split()
            if chip := CHIPS.get(instance.unit.lower()):
                ports = (*chip.inputs, *chip.outputs)
                names += [port.name for port in ports if port.kind is not Kind.CLOCK]
            found.append(Probe(instance, {name: _find(design, instance, name) for name in names}))
    return found


def _find(design: Design, instance: Instance, path: str) -> tuple[str, int]:
    """A signal's hierarchical name in the Verilog, and its width."""
    *children, signal = path.split(".")
    scope = ""
    for child in children:
        scope += f"\\{instance.children[child]} ."
        instance = instances(design)[f"{instance.module}.{instance.children[child]}"]
    [name] = [name for name, stable in instance.names.items() if stable == signal]
    return f"{scope}\\{name} ", instance.widths[name]


@cache
def _row_type(names: str) -> Any:
    return namedtuple("Row", f"cycle {names.replace('.', '_')}")


@dataclass
class Trace:
    """One instance in one simulation. Values are those of docs/internals/timing.md's cycles."""

    design: Design
    probe: Probe
    folder: Path

    def values(self, names: str) -> Iterator[Any]:
        """Cycle 0, and each cycle in which one of the space-separated signals changes.

        Each is a named tuple of `cycle` and those signals, with _ for the dots in their names.
        """
        watched = sum(mask << shift for shift, mask in map(self._fields.__getitem__, names.split()))
        last = None
        for cycle, bits in self._rows:
            if bits & watched != last:
                last = bits & watched
                yield self._row(cycle, bits, names)

    def changes(self, names: str) -> Iterator[tuple[Any, Any]]:
        """The values before and after each change."""
        return pairwise(self.values(names))

    def at(self, cycle: int, names: str) -> Any:
        index = bisect_right(self._rows, cycle, key=itemgetter(0))
        return self._row(cycle, self._rows[max(index - 1, 0)][1], names)

    def rises(self, signal: str, names: str) -> Iterator[Any]:
        """The values of `names` in each cycle in which the one-bit `signal` is newly 1."""
        return (self.at(new.cycle, names) for _, new in self.changes(signal) if new[1])

    def falls(self, signal: str, names: str) -> Iterator[Any]:
        return (self.at(new.cycle, names) for _, new in self.changes(signal) if not new[1])

    def _row(self, cycle: int, bits: int, names: str) -> Any:
        fields = map(self._fields.__getitem__, names.split())
        return _row_type(names)(cycle, *[bits >> shift & mask for shift, mask in fields])

    @cached_property
    def _fields(self) -> dict[str, tuple[int, int]]:
        fields, shift = {}, 0
        for name, (_, width) in self.probe.signals.items():
            fields[name] = shift, (1 << width) - 1
            shift += width
        return fields

    @cached_property
    def _rows(self) -> list[tuple[int, int]]:
        with (self.folder / self.probe.file).open() as file:
            return [(int(cycle), int(bits, 16)) for cycle, bits in map(str.split, file)]
