"""Streams a VCD file: wires as a probe sees them, and currents and voltages as reals."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack

from vcd.writer import Variable, VCDWriter

from edgelit.base.files import StrPath, write_atomically
from edgelit.base.observer import Observer
from edgelit.base.protocol import Change
from edgelit.chips import Surroundings
from edgelit_rtl.spec import Timing
from edgelit_rtl.spec.schema import Kind, Port

# The coarsest unit in which every cycle of a 50 MHz clock has a time of its own. sigrok makes a
# sample of each unit, so a finer one would slow it down.
_TIMESCALE = "10 ns"
_UNITS_A_SECOND = 100_000_000
_DECIMALS = 6


class Waveform(Observer):
    """The file takes its place at `finish`. It has no vectors, at which sigrok stops reading."""

    wants_edges = True

    def __init__(self, path: StrPath, analog: Surroundings, timing: Timing, clocks: bool) -> None:
        chip = analog.description.chip
        self._analog = analog
        self._clock_hz = timing.clock_hz
        self._file = ExitStack()
        file = self._file.enter_context(write_atomically(path))
        # With no date, the same run gives the same file.
        self._writer = VCDWriter(file, _TIMESCALE, date="", version="edgelit", check_values=False)
        self._values = {port.name: 0 for port in (*chip.inputs, *chip.outputs)}
        self._probes: list[tuple[Variable, Callable[[], float]]] = []
        self._readers: defaultdict[str, list[int]] = defaultdict(list)
        self._cycle = 0
        self._discarded = False
        self._milliamps = dict.fromkeys(analog.description.strings, 0.0)
        self._rails: dict[str, float] = {}
        self._analog_ports = {*analog.rail_ports, *analog.load_ports}
        self._not_reached = 0

        for pin, port in analog.description.ports.items():
            self._wire(pin, port, chip.open_drain.get(port))
        for output in chip.outputs:
            if output.kind is Kind.LED:
                self._led(output)
            elif output.width == 1 and (clocks or output.kind is not Kind.CLOCK):
                self._wire(output.name, output.name)
        self._probe("not_reached", "wire", analog.load_ports, lambda: self._not_reached)
        self._probe("vin_v", "real", (), lambda: analog.volts)
        for rail in analog.description.rails:
            self._rail(rail)
        self._probe("temperature_c", "real", (), lambda: analog.celsius)
        self._stale = set(range(len(self._probes)))
        self._analog_stale = True

    def _probe(self, name: str, kind: str, ports: Iterable[str], read: Callable[[], float]) -> None:
        scope, size = self._analog.description.chip.name, 1 if kind == "wire" else None
        for port in ports:
            self._readers[port].append(len(self._probes))
        self._probes.append((self._writer.register_var(scope, name, kind, size, init=0), read))

    def _wire(self, name: str, port: str, pull: str | None = None) -> None:
        values = self._values
        if pull:
            self._probe(name, "wire", (port, pull), lambda: values[port] & ~values[pull])
        else:
            self._probe(name, "wire", (port,), lambda: values[port])

    def _led(self, led: Port) -> None:
        name, values, milliamps = led.name, self._values, self._milliamps
        ports = (name, *led.codes)
        self._probe(name, "wire", ports, lambda: values[name] if milliamps[name] else 0)
        self._probe(f"{name}_ma", "real", ports, lambda: values[name] * milliamps[name])

    def _rail(self, rail: str) -> None:
        self._probe(f"{rail}_v", "real", self._analog.rail_ports, lambda: self._rails[rail])

    def changes(self, changes: Sequence[Change], until: int) -> None:
        if self._discarded:
            return
        values, readers, stale = self._values, self._readers, self._stale
        # A cycle is written once it is whole, so that a hand-over of SDA shows no glitch.
        for cycle, port, value in changes:
            if cycle != self._cycle:
                self._move_to(cycle)
            values[port] = value
            stale.update(readers[port])
            if port in self._analog_ports:
                self._analog_stale = True
        if until != self._cycle:
            self._move_to(until)

    def condition(self, cycle: int, name: str, value: float | str) -> None:
        self._stale.update(range(len(self._probes)))
        self._analog_stale = True

    def finish(self, cycle: int) -> None:
        if self._discarded:
            return
        with self._file:
            self._move_to(cycle + 1)
            self._writer.close(self._stamp())

    def discard(self, cause: BaseException | None = None) -> None:
        """Write nothing, and leave any earlier file as it is."""
        self._discarded = True
        cause = cause or GeneratorExit()
        self._file.__exit__(type(cause), cause, cause.__traceback__)

    def _stamp(self) -> int:
        return (self._cycle * _UNITS_A_SECOND + self._clock_hz // 2) // self._clock_hz

    def _move_to(self, cycle: int) -> None:
        if self._analog_stale:
            self._convert()
        stamp, change = self._stamp(), self._writer.change
        try:
            for index in sorted(self._stale):
                variable, read = self._probes[index]
                change(variable, stamp, read())
        except OSError as error:
            # The file's context turns this into a message that names it.
            self.discard(error)
            raise
        self._stale.clear()
        self._cycle = cycle

    def _convert(self) -> None:
        analog, values = self._analog, self._values
        for led in self._milliamps:
            self._milliamps[led] = round(analog.led_ma(led, values), _DECIMALS)
        self._rails = {
            name: round(volts, _DECIMALS) for name, volts in analog.rails(values).items()
        }
        self._not_reached = int(not analog.delivers(values) and bool(analog.load(values)))
        self._analog_stale = False
