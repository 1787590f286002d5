"""Amaranth to Verilog."""

from amaranth.back import verilog
from amaranth.hdl import ClockDomain, Module, Signal
from amaranth.hdl._ir import PortDirection
from amaranth.lib import wiring
from amaranth.lib.wiring import In

__all__ = ["to_verilog"]


def with_clock(
    component: wiring.Component, *, reset: bool = False
) -> tuple[Module, dict[str, tuple[Signal, PortDirection]]]:
    """A top module around the component, and its ports: the component's and `clk`.

    No design needs a reset: flip-flops have initial values, and each has its own enable. `reset`
    adds the synchronous input `rst` all the same.
    """
    top = Module()
    top.domains.sync = domain = ClockDomain(reset_less=not reset)
    top.submodules.core = component
    ports = {"clk": (domain.clk, PortDirection.Input)}
    if reset:
        ports["rst"] = (domain.rst, PortDirection.Input)
    for port, member in component.signature.members.items():
        direction = PortDirection.Input if member.flow == In else PortDirection.Output
        ports[port] = (getattr(component, port), direction)
    return top, ports


def to_verilog(component: wiring.Component, name: str) -> str:
    """A module of this name with the component's ports and `clk`, and no reset."""
    top, ports = with_clock(component)
    return verilog.convert(top, name=name, ports=ports, emit_src=False, strip_internal_attrs=True)
