"""Which Amaranth class each Verilog module came from, and what its signals are called there."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from amaranth.hdl import Fragment, Module, Signal, Value, ValueCastable
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import Component

from edgelit_rtl.chips.shell import Shell
from edgelit_rtl.verilog import with_clock
from harness.design import Design


@dataclass(frozen=True)
class Instance:
    """Amaranth writes a module for each instance, and names it by the instance's path."""

    module: str
    #: The class of a core or of a chip's logic. Instances of one unit are merged.
    unit: str
    #: For a synchroniser or a bare submodule, which count as part of the unit around them.
    prefix: str
    #: For each signal's name in the Verilog, one that does not change when that is regenerated.
    names: dict[str, str]
    widths: dict[str, int]
    #: For each submodule, its name in the Verilog.
    children: dict[str, str]


@cache
def instances(design: Design) -> dict[str, Instance]:
    """By module name. The outermost module is left out: it has only the ports of the next."""
    top, ports = with_clock(design.component())
    prepared = Fragment.get(top, None).prepare(ports, hierarchy=(design.name,))
    [(core, _, _)] = prepared.fragment.subfragments
    return {instance.module: instance for instance in _walk(prepared, core, "", "")}


def _walk(prepared: Any, fragment: Any, unit: str, prefix: str) -> Iterator[Instance]:
    info, origin = prepared.fragments[fragment], _origin(fragment)
    if isinstance(origin, Shell):
        unit, prefix = f"{type(origin.logic).__name__}Shell", ""
    elif isinstance(origin, Module | FFSynchronizer):
        prefix = f"{prefix}{info.name[-1]}."
    elif type(origin).__module__.startswith("edgelit_rtl."):
        unit, prefix = type(origin).__name__, ""
    else:
        # A memory is written into its parent's module.
        return
    of_children = dict(_signals_of_children(fragment))
    signals = [(signal, name) for signal, name in info.signal_names.items() if len(signal)]
    yield Instance(
        module=".".join(info.name),
        unit=unit,
        prefix=prefix,
        names={name: of_children.get(id(signal), signal.name) for signal, name in signals},
        widths={name: len(signal) for signal, name in signals},
        children={name: prepared.fragments[sub].name[-1] for sub, name, _ in fragment.subfragments},
    )
    for subfragment, _, _ in fragment.subfragments:
        yield from _walk(prepared, subfragment, unit, prefix)


def _signals_of_children(fragment: Any) -> Iterator[tuple[int, str]]:
    for subfragment, child, _ in fragment.subfragments:
        origin = _origin(subfragment)
        if isinstance(origin, Module):
            yield from _signals_of_children(subfragment)
        elif isinstance(origin, Component):
            for attribute, value in vars(origin).items():
                if isinstance(value, Signal | ValueCastable):
                    yield id(Value.cast(value)), f"{child}.{attribute}"


def _origin(fragment: Any) -> object:
    return fragment.origins[0] if fragment.origins else None
