"""Holds a design to its reference model: every output change, by cycle and value."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Any, Protocol

import cocotb
from cocotb.triggers import ReadOnly, ValueChange
from cocotb_bus.monitors import BusMonitor
from cocotb_bus.scoreboard import Scoreboard

from edgelit.base.protocol import Change

from .clock import CycleClock

#: The model is called for this many changes at once; a failure still names the first bad cycle.
_BATCH = 200


class Model(Protocol):
    """What `edgelit.model.core_model` and `chip_model` return."""

    def drive(self, changes: Sequence[Change]) -> None: ...

    def run(self, until: int) -> list[Change]: ...


class PortMonitor(BusMonitor):
    """Yields (cycle, port, value) whenever one of `ports` changes. An X or Z fails the test.

    A port in `unset` may be X or Z, and is taken out of that set when it first has a level.
    `levels` holds the values last seen. If `packed` names a vector of the first ports, with the
    very first in the low bits, one callback serves them all, which is faster.
    """

    def __init__(
        self,
        entity: Any,
        ports: Sequence[str],
        clock: CycleClock,
        levels: dict[str, int],
        packed: str | None = None,
        unset: set[str] | None = None,
    ) -> None:
        self._signals = ports
        self._levels = levels
        self._packed = packed
        self._unset = set() if unset is None else unset
        super().__init__(entity, None, clock, case_insensitive=False)

    async def _monitor_recv(self) -> None:
        await ReadOnly()
        vector = getattr(self.entity, self._packed, None) if self._packed else None
        fields: list[tuple[str, int, int]] = []
        shift = 0
        for name in self._signals:
            signal = getattr(self.bus, name)
            mask = (1 << len(signal)) - 1
            if vector is not None and shift < len(vector):
                fields.append((name, shift, mask))
                shift += len(signal)
            else:
                cocotb.start_soon(self._watch(signal, [(name, 0, mask)]))
        if fields:
            await self._watch(vector, fields)

    async def _watch(self, signal: Any, fields: list[tuple[str, int, int]]) -> None:
        change = ValueChange(signal)
        levels, unset = self._levels, self._unset
        names = [name for name, _, _ in fields]
        while True:
            cycle = self.clock.cycle
            try:
                bits = int(str(signal.value), 2)
                if unset:
                    unset.difference_update(names)
            except ValueError:
                bits = self._known_bits(fields)
            for name, shift, mask in fields:
                value = bits >> shift & mask
                if value != levels[name]:
                    levels[name] = value
                    self._recv((cycle, name, value))
            await change

    def _known_bits(self, fields: list[tuple[str, int, int]]) -> int:
        bits, bad = 0, []
        for name, shift, _ in fields:
            value = getattr(self.bus, name).value
            if value.is_resolvable:
                bits |= int(value) << shift
                self._unset.discard(name)
            elif name not in self._unset:
                bad.append(f"{name} is {value}")
        if bad:
            raise AssertionError(f"cycle {self.clock.cycle}: {', '.join(bad)}") from None
        return bits


def _settled(changes: Iterable[Change], levels: Mapping[str, int]) -> list[Change]:
    """The changes that last to the end of their cycle, by cycle and then by name."""
    levels = dict(levels)
    final = {(cycle, name): value for cycle, name, value in changes}
    result = []
    for (cycle, name), value in sorted(final.items()):
        if value != levels.get(name, 0):
            levels[name] = value
            result.append((cycle, name, value))
    return result


class ModelScoreboard(Scoreboard):
    """Feeds `model` the inputs that `dut` sampled, and compares their outputs with no tolerance.

    The designs have no reset, so one scoreboard serves a whole simulation, from cycle 0. Each test
    calls `start` at its beginning and `finish` at its end. Only `outputs` are compared.

    An input may be X or Z until it first has a level, and counts as 0 so long. If `dut` is a
    wrapper round an exported core, give that instance as `export`.
    """

    def __init__(
        self,
        dut: Any,
        model: Model,
        clock: CycleClock,
        inputs: Sequence[str],
        outputs: Sequence[str],
        *,
        export: Any = None,
    ) -> None:
        super().__init__(dut)
        self.model = model
        self.clock = clock
        self.inputs = tuple(inputs)
        self.outputs = tuple(outputs)
        #: The present value of every port.
        self.levels = dict.fromkeys((*inputs, *outputs), 0)
        #: Output changes compared in this test.
        self.compared = 0
        #: If a list is put here, every input change that the model is given is added to it.
        self.stimulus: list[Change] | None = None
        self._agreed = dict.fromkeys(outputs, 0)
        self._predicted = dict.fromkeys(outputs, 0)
        self._driven: list[Change] = []
        self._seen: list[Change] = []
        self._checked = -1
        self._unset = set(inputs)
        # An export puts a synchroniser in front of a core that has none. The model is of the core,
        # so it is given what comes out of that.
        self._core = getattr(dut if export is None else export, "core", None)
        self._synced = {
            f"{port}_synced": port for port in inputs if hasattr(self._core, f"{port}_synced")
        }
        self._synced_levels = dict.fromkeys(self._synced, 0)

    def start(self, callback: Callable[[Change], None] | None = None) -> None:
        """Watch the ports until the test ends, and tell `callback` of every change."""
        self.compared = 0
        self.expected.clear()
        dut, clock = self.dut, self.clock
        inputs = PortMonitor(dut, self.inputs, clock, self.levels, "all_inputs", self._unset)
        outputs = PortMonitor(dut, self.outputs, clock, self.levels, "all_outputs")
        inputs.add_callback(self._pin_changed if self._synced else self._input_changed)
        if self._synced:
            synced = PortMonitor(self._core, list(self._synced), clock, self._synced_levels)
            synced.add_callback(self._synced_changed)
        self.add_interface(outputs, [], compare_fn=self._output_changed)
        if callback is not None:
            inputs.add_callback(callback)
            outputs.add_callback(callback)

    async def finish(self) -> None:
        """Compare what is left, up to the next cycle. Fails if this test compared nothing."""
        await self.clock.until(self.clock.cycle + 1)
        self.check(self.clock.cycle)
        if not self.compared:
            raise AssertionError("the scoreboard compared nothing: no output changed in this test")

    def check(self, until: int) -> None:
        """Compare all cycles up to `until`, whose outputs must have settled."""
        if until <= self._checked:
            return
        self._checked = until
        driven, self._driven = self._driven, []
        self.model.drive(driven)
        if self.stimulus is not None:
            self.stimulus += driven
        predicted = (change for change in self.model.run(until) if change[1] in self._predicted)
        expected = _settled(predicted, self._predicted)
        seen = _settled((change for change in self._seen if change[0] <= until), self._agreed)
        self._seen = [change for change in self._seen if change[0] > until]
        difference = None if seen == expected else self._describe(seen, expected)
        self._predicted.update((name, value) for _, name, value in expected)
        self._agreed.update((name, value) for _, name, value in seen)
        self.compared += len(seen)
        if difference:
            self.errors += 1
            raise AssertionError(difference)

    def _describe(self, seen: list[Change], expected: list[Change]) -> str:
        pair = next(pair for pair in zip_longest(seen, expected) if pair[0] != pair[1])
        cycle, name, _ = min(change for change in pair if change)

        def value(changes: list[Change], before: Mapping[str, int]) -> int:
            values = [v for at, port, v in changes if port == name and at <= cycle]
            return values[-1] if values else before.get(name, 0)

        # An earlier test's failure can leave the two apart, and this change be the end of that.
        if value(seen, self._agreed) == value(expected, self._predicted):
            cycle -= 1
        return (
            f"cycle {cycle}: {name} is {value(seen, self._agreed)} in the RTL "
            f"and {value(expected, self._predicted)} in the model"
        )

    def _pin_changed(self, change: Change) -> None:
        if change[1] not in self._synced.values():
            self._input_changed(change)

    def _synced_changed(self, change: Change) -> None:
        cycle, name, value = change
        self._input_changed((cycle, self._synced[name], value))

    def _input_changed(self, change: Change) -> None:
        self._driven.append(change)
        if len(self._driven) >= _BATCH:
            self.check(change[0] - 1)

    def _output_changed(self, change: Change) -> None:
        self._seen.append(change)
        if len(self._seen) >= _BATCH:
            self.check(change[0] - 1)
