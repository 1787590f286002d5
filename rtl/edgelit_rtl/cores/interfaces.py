"""The bundles of wires that recur between cores, for `wiring.connect`."""

from types import SimpleNamespace

from amaranth.hdl import Signal
from amaranth.lib.wiring import Component, In, Out, Signature

#: What an I2C target tells of a transfer, byte by byte.
BYTES = Signature({"addressed": Out(1), "received": Out(1), "sent": Out(1), "rx_data": Out(8)})
#: How a register pointer reaches a bank of registers.
REGISTER_BUS = Signature({"address": Out(8), "write": Out(1), "wdata": Out(8), "rdata": In(8)})


def bundle(signature: Signature, core: Component, **renamed: Signal) -> SimpleNamespace:
    """Some ports of `core` as one interface. The ports stay flat, as Verilog's are."""
    ports = {name: getattr(core, name) for name in signature.members if name not in renamed}
    return SimpleNamespace(signature=signature, **ports, **renamed)
