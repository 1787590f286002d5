"""The counters that never rest, around a chip's logic."""

from amaranth.hdl import EnableInserter, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In

from ..cores import ClockDivider, Timebase
from .logic import Logic, chip_ports, wire


class Shell(wiring.Component):
    """A whole chip, with the ports of its spec: `logic`, the timebase and the converters' clocks.

    The logic gets nothing from here but the tick, so a simulator may leave the shell out.
    """

    def __init__(self, logic: Logic) -> None:
        self.logic = logic
        super().__init__(chip_ports(logic.spec, clocks=True, service=logic.service))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.chip = logic = self.logic
        timebase = Timebase(timing=logic.timing)
        # Loading the EEPROM comes before cycle 0, and must not move the ticks.
        m.submodules.timebase = (
            EnableInserter(~self.nv_write)(timebase) if logic.service else timebase
        )
        wire(m, logic, tick=timebase.tick)

        for name, member in logic.signature.members.items():
            if name != "tick":
                inner, outer = getattr(logic, name), getattr(self, name)
                m.d.comb += inner.eq(outer) if member.flow == In else outer.eq(inner)

        for number, clock in enumerate(logic.converter_clocks()):
            divider = ClockDivider(timing=logic.timing, frequencies=clock.frequencies)
            m.submodules[f"divider{number}"] = divider
            wire(m, divider, enable=clock.enable, select=clock.select)
            for ours, theirs in clock.outputs.items():
                m.d.comb += getattr(self, ours).eq(getattr(divider, theirs))
        return m
