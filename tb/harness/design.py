"""A core or chip with its parameters, and the Verilog in which a bench runs it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import edgelit_rtl
from edgelit.toolchain.cache import cached, digest_files
from edgelit_rtl.spec import CHIPS, Timing
from edgelit_rtl.spec.schema import Kind
from edgelit_tb.clock import period_in_steps

TOP = "top"
#: Femtoseconds keep a 12 MHz clock exact enough for traffic that sits on a datasheet limit.
_TIMESCALE = "`timescale 1fs/1fs"
_STEPS_PER_SECOND = 10**15


@dataclass(frozen=True, eq=False)
class Design:
    #: The name of a core's class, or of a chip.
    kind: str
    #: The name of its module and of its socket. Designs of one name share their Verilog.
    name: str
    timing: Timing
    parameters: Mapping[str, Any] = field(default_factory=dict)
    #: Compare a chip's converter clocks too.
    clocks: bool = False

    @property
    def id(self) -> str:
        return self.name + "_clocks" * self.clocks

    @property
    def is_chip(self) -> bool:
        return self.kind in CHIPS

    def component(self) -> Any:
        # Imported here, because a simulation has no use for Amaranth.
        from edgelit_rtl import chips, cores

        if self.is_chip:
            return chips.build_chip(self.kind, timing=self.timing, **self.parameters)
        return getattr(cores, self.kind)(**self.parameters)

    def ports(self) -> tuple[dict[str, int], dict[str, int]]:
        """The widths of the inputs, and of the outputs."""
        inputs, outputs = json.loads((self._elaborated() / "ports.json").read_text())
        return inputs, outputs

    def verilog(self) -> str:
        return (self._elaborated() / "design.v").read_text()

    def socket(self) -> str:
        """A module that clocks the design if `+<name>` is given, and shows VPI only its ports.

        `all_inputs` and `all_outputs` let the scoreboard watch them all with one callback each.
        The converters' clocks stay out of those, so that only a bench that asks wakes for them.
        """
        inputs, outputs = self.ports()
        chip_ports = CHIPS[self.kind].outputs if self.is_chip else ()
        clocks = {port.name for port in chip_ports if port.kind is Kind.CLOCK}
        packed = {
            "all_inputs": inputs,
            "all_outputs": {p: w for p, w in outputs.items() if p not in clocks},
        }
        half = period_in_steps(self.timing.clock_hz, _STEPS_PER_SECOND) // 2
        readable, writable = "/*verilator public_flat_rd*/", "/*verilator public_flat_rw*/"
        connections = ", ".join(f".{port}({port})" for port in ("clk", *inputs, *outputs))
        lines = [
            f"reg clk {readable} = 0;",
            *(f"reg [{w - 1}:0] {port} {writable} = 0;" for port, w in inputs.items()),
            *(f"wire [{w - 1}:0] {port} {readable};" for port, w in outputs.items()),
            *(
                f"wire [{sum(ports.values()) - 1}:0] {name} {readable}"
                f" = {{{', '.join(reversed(ports))}}};"
                for name, ports in packed.items()
                if ports
            ),
            f"{self.name} under_test ({connections});",
            # Rising in odd steps, the clock never meets the stimulus, which moves in even ones.
            f'initial if ($test$plusargs("{self.name}.")) begin',
            f"  #{half | 1} forever begin clk = 1; #{half} clk = 0; #{half}; end",
            "end",
        ]
        body = "".join(f"  {line}\n".replace("[0:0] ", "") for line in lines)
        return f"module {self.name}_socket;\n{body}endmodule\n"

    def _elaborated(self) -> Path:
        inputs = (self.kind, self.timing, self.parameters, _rtl_digest())
        return cached(f"tb/verilog/{self.name}", inputs, self._elaborate)

    def _elaborate(self, folder: Path) -> None:
        from amaranth.hdl import Shape
        from amaranth.lib.wiring import In, Out

        from edgelit_rtl.verilog import to_verilog

        component = self.component()
        members = component.signature.members.items()
        ports = [
            {
                name: Shape.cast(member.shape).width
                for name, member in members
                if member.flow == flow
            }
            for flow in (In, Out)
        ]
        if self.is_chip:
            spec = CHIPS[self.kind]
            declared = [
                {port.name: port.width for port in side} for side in (spec.inputs, spec.outputs)
            ]
            assert ports == declared, f"the {self.kind}'s ports are not those of its spec"
            ports = declared
        (folder / "ports.json").write_text(json.dumps(ports))
        (folder / "design.v").write_text(to_verilog(component, self.name))


def sources(designs: list[Design]) -> dict[str, str]:
    """The files, by name, of a top module that holds all these designs side by side."""
    distinct = {design.name: design for design in designs}
    sockets = "".join(design.socket() for design in distinct.values())
    instances = "".join(f"  {name}_socket {name} ();\n" for name in distinct)
    return {
        f"{TOP}.v": f"{_TIMESCALE}\n/*verilator coverage_off*/\n{sockets}"
        f"module {TOP};\n{instances}endmodule\n/*verilator coverage_on*/\n",
        **{f"{name}.v": design.verilog() for name, design in distinct.items()},
    }


@cache
def _rtl_digest() -> tuple[str, ...]:
    rtl = digest_files(Path(edgelit_rtl.__file__).parent, "*.py")
    return rtl, digest_files(Path(__file__).parent, "design.py"), version("amaranth")
