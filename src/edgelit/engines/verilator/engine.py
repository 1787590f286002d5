"""The Python side of loop.cpp."""

import ctypes
import weakref
from array import array
from collections.abc import Sequence
from ctypes import POINTER, c_int, c_int64, c_void_p
from functools import cache
from itertools import islice
from pathlib import Path

from edgelit.base.errors import ToolError
from edgelit.base.protocol import Change, Meter, Setup
from edgelit.engines.rtl import cells_to_load, check_not_past, check_wave, simulated_outputs

from .build import build_library
from .ports import CODE_BITS


class _Answer(ctypes.Structure):
    _fields_ = (("words", POINTER(c_int64)), ("count", c_int64), ("cycle", c_int64))


_SIGNATURES = {
    "open": (c_void_p, c_int64, c_int64),
    "close": (None, c_void_p),
    "write_cell": (None, c_void_p, c_int64, c_int64),
    "drive": (None, c_void_p, c_void_p, c_int64),
    "square_wave": (None, c_void_p, c_int64, c_int64, c_int64),
    "run": (c_int, c_void_p, c_int64, POINTER(_Answer)),
    "read_meters": (None, c_void_p, POINTER(_Answer)),
    "read_cells": (None, c_void_p, c_int64, POINTER(_Answer)),
}


@cache
def _load(path: Path) -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(str(path))
    except OSError as error:
        raise ToolError(f"{error}; delete {path.parent} to have it built again") from None
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(library, f"edgelit_{name}")
        function.restype, function.argtypes = result, arguments
    return library


class VerilatorEngine:
    """An `Engine`. `verilog` takes the place of `chip_verilog(setup)`."""

    def __init__(self, setup: Setup, verilog: str | None = None) -> None:
        self._chip = setup.chip
        self._inputs = {port.name: index for index, port in enumerate(setup.chip.inputs)}
        self._outputs = [port.name for port in simulated_outputs(setup)]
        self._answer = _Answer()
        self._library = _load(build_library(setup, verilog))
        self._handle = self._library.edgelit_open(setup.trace, setup.skip)
        self._free = weakref.finalize(self, self._library.edgelit_close, self._handle)
        # Another thread may still be in the loop when the interpreter exits.
        self._free.atexit = False
        for index, value in cells_to_load(setup):
            self._library.edgelit_write_cell(self._loop, index, value)

    @property
    def cycle(self) -> int:
        return self._answer.cycle

    def drive(self, changes: Sequence[Change]) -> None:
        check_not_past(changes, self.cycle)
        inputs = self._inputs
        flat: list[int] = []
        for cycle, port, value in changes:
            flat += (cycle, inputs[port], value)
        words = array("q", flat)
        self._library.edgelit_drive(self._loop, words.buffer_info()[0], len(changes))

    def square_wave(self, port: str, period: int, high: int) -> None:
        check_wave(period, high)
        self._library.edgelit_square_wave(self._loop, self._inputs[port], period, high)

    def run(self, until: int) -> list[Change]:
        changes: list[Change] = []
        over = False
        while not over:
            over = self._library.edgelit_run(self._loop, until, self._answer)
            if words := self._words():
                ports = map(self._outputs.__getitem__, words[1::3])
                changes += zip(words[0::3], ports, words[2::3], strict=True)
        return changes

    def read_meters(self) -> dict[str, Meter]:
        self._library.edgelit_read_meters(self._loop, self._answer)
        words = iter(self._words())
        meters = {}
        for led in self._chip.leds:
            is_on, rises, first_rise, last_rise, entries = islice(words, 5)
            shifts = range(0, CODE_BITS * len(led.codes), CODE_BITS)
            on = {}
            for _ in range(entries):
                key, cycles = islice(words, 2)
                on[tuple((key >> shift) % (1 << CODE_BITS) for shift in shifts)] = cycles
            meters[led.name] = Meter(on, rises, first_rise, last_rise, bool(is_on))
        return meters

    def eeprom(self) -> dict[str, int]:
        names = [register.name for register in self._chip.stored]
        self._library.edgelit_read_cells(self._loop, len(names), self._answer)
        return dict(zip(names, self._words(), strict=True))

    def close(self) -> None:
        self._free()
        self._handle = None

    @property
    def _loop(self) -> int:
        if self._handle is None:
            raise ValueError("the engine is closed")
        return self._handle

    def _words(self) -> list[int]:
        return self._answer.words[: self._answer.count]
