"""A chip's netlist with all its mutants in it, each switched on by one value of an input."""

import json
import re
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import edgelit_rtl
from edgelit.fpga import toolchain
from edgelit.toolchain.cache import cached, digest, digest_files
from edgelit_rtl.spec import Timing

from .circuit import Bit, Builder, Circuit

#: The input that selects a mutant. At 0 the chip is as designed.
SELECT = "mutant"
SELECT_BITS = 8
COUNT = 2**SELECT_BITS - 1

# The netlist keeps the RTL's words and operators, less what is constant or drives nothing.
# A fault in a flip-flop's output loses its initial value, so those are all made 0 beforehand.
_PREPARE = (
    "read_rtlil chip.il; prep -flatten -top chip; opt -nodffe -nosdff; setundef -zero; zinit -all"
)
TO_GRAPH = (
    "memory_map; dffunmap; techmap; setundef -undriven -init -zero; aigmap; opt_clean; "
    "write_aiger -ascii -zinit -vmap graph.map graph.aag"
)
#: A simulation by cycles has no way to show a fault in the clock or in an asynchronous reset.
_UNCLOCKED_PORTS = ("CLK", "RD_CLK", "WR_CLK", "RD_ARST")


@dataclass(frozen=True)
class Mutant:
    #: Its value of `SELECT`.
    number: int
    #: The cell, the bit of its port, and what is done to that bit.
    fault: str
    #: The lines of the RTL that the cell and its wire come from.
    source: str


@dataclass(frozen=True)
class Netlist:
    circuit: Circuit
    mutants: list[Mutant]

    @property
    def digest(self) -> str:
        """Changes with the logic or the mutants, but not with names or line numbers."""
        circuit = self.circuit
        return digest((circuit.inputs, circuit.next_state, circuit.gates, circuit.outputs))


def selecting(number: int) -> dict[Bit, int]:
    return {(SELECT, place): number >> place & 1 for place in range(SELECT_BITS)}


def free_inputs(builder: Builder, circuit: Circuit) -> dict[Bit, int]:
    return {bit: builder.input() for bit in circuit.inputs if bit[0] != SELECT}


def yosys(script: str, folder: Path) -> None:
    toolchain.run("yosys", "-q", "-p", script, folder=folder)


def sources_digest() -> tuple[str, ...]:
    """Of the RTL, and of the tools that make a graph of it."""
    rtl = digest_files(Path(edgelit_rtl.__file__).parent, "*.py")
    here = digest_files(Path(__file__).parent, "mutants.py")
    return rtl, here, version("amaranth"), toolchain.version("yosys")


def to_rtlil(chip: Any) -> tuple[str, list[tuple[Any, str]]]:
    """The chip's RTLIL, and each of its signals with the name that it has once flattened."""
    from amaranth.back import rtlil
    from amaranth.hdl import Fragment

    from edgelit_rtl.verilog import with_clock

    top, ports = with_clock(chip)
    text, names = rtlil.convert_fragment(Fragment.get(top, None), ports, "chip")
    return text, [(signal, ".".join(path[1:])) for signal, path in names.items()]


def mutated(chip: str, timing: Timing, seed: int) -> Netlist:
    def build(folder: Path) -> None:
        from edgelit_rtl.chips import build_chip

        text, _ = to_rtlil(build_chip(chip, timing=timing))
        # Without their folders, the sources are the same in every checkout.
        text = re.sub(r'(attribute \\src ").*[/\\]', r"\1", text)
        (folder / "chip.il").write_text(text, encoding="utf-8")
        yosys(f"{_PREPARE}; mutate -list {COUNT + 50} -seed {seed} -o list.ys", folder)
        commands = choose((folder / "list.ys").read_text(encoding="utf-8").splitlines())
        script = "".join(
            f"{command} -ctrl {SELECT} {SELECT_BITS} {number}\n"
            for number, command in enumerate(commands, 1)
        )
        (folder / "mutate.ys").write_text(script, encoding="utf-8")
        yosys(f"{_PREPARE}; script mutate.ys; {TO_GRAPH}", folder)
        mutants = [asdict(describe(number, line)) for number, line in enumerate(commands, 1)]
        (folder / "mutants.json").write_text(json.dumps(mutants, indent=1))

    folder = cached(f"mutation/{chip}/netlist", (timing, seed, sources_digest()), build)
    mutants = json.loads((folder / "mutants.json").read_text())
    return Netlist(Circuit.read(folder / "graph.aag"), [Mutant(**fields) for fields in mutants])


def choose(commands: list[str]) -> list[str]:
    """The first `COUNT` different faults of Yosys's list that are not in a clock."""
    faults = {
        describe(0, command).fault: command
        for command in commands
        if _options(command)["port"][0] not in _UNCLOCKED_PORTS
    }
    if len(faults) < COUNT:
        raise ValueError(f"Yosys listed only {len(faults)} usable mutants")
    return list(faults.values())[:COUNT]


def describe(number: int, command: str) -> Mutant:
    options = _options(command)
    [cell], [port], [place], [mode] = (options[key] for key in ("cell", "port", "portbit", "mode"))
    cell = cell.replace("\\", "").removeprefix("$flatten").removeprefix("core.")
    effect = {
        "inv": "inverted",
        "const0": "stuck at 0",
        "const1": "stuck at 1",
        "cnot0": "inverted while bit {} is 0",
        "cnot1": "inverted while bit {} is 1",
    }[mode].format(*options.get("ctrlbit", ()))
    source = " ".join(sorted(options.get("src", ())))
    return Mutant(number, f"{cell} {port}[{place}] {effect}", source)


def _options(command: str) -> dict[str, list[str]]:
    options: dict[str, list[str]] = {}
    for name, value in re.findall(r" -(\w+) (\S+)", command):
        options.setdefault(name, []).append(value)
    return options
