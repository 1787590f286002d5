"""Mutants of the netlist: one bit of a cell's port is stuck or inverted."""

import json
import re
from dataclasses import asdict
from pathlib import Path

from edgelit.toolchain.cache import cached
from edgelit_rtl.spec import Timing

from .mutants import PREPARE, SELECT, SELECT_BITS, TO_GRAPH, Mutant, Netlist, sources_digest, yosys

COUNT = 2**SELECT_BITS - 1
#: A simulation by cycles has no way to show a fault in the clock or in an asynchronous reset.
_UNCLOCKED_PORTS = ("CLK", "RD_CLK", "WR_CLK", "RD_ARST")


def mutated(chip: str, timing: Timing, seed: int) -> Netlist:
    def build(folder: Path) -> None:
        from amaranth.back import rtlil

        from edgelit_rtl.chips import build_chip
        from edgelit_rtl.verilog import with_clock

        top, ports = with_clock(build_chip(chip, timing=timing))
        text = rtlil.convert(top, "chip", ports=ports)
        # Without their folders, the sources are the same in every checkout.
        text = re.sub(r'(attribute \\src ").*[/\\]', r"\1", text)
        (folder / "chip.il").write_text(text, encoding="utf-8")
        yosys(f"{PREPARE}; mutate -list {COUNT + 50} -seed {seed} -o list.ys", folder)
        commands = choose((folder / "list.ys").read_text(encoding="utf-8").splitlines())
        script = "".join(
            f"{command} -ctrl {SELECT} {SELECT_BITS} {number}\n"
            for number, command in enumerate(commands, 1)
        )
        (folder / "mutate.ys").write_text(script, encoding="utf-8")
        yosys(f"{PREPARE}; script mutate.ys; {TO_GRAPH}", folder)
        mutants = [asdict(describe(number, line)) for number, line in enumerate(commands, 1)]
        (folder / "mutants.json").write_text(json.dumps(mutants, indent=1))

    inputs = (timing, seed, sources_digest(), Path(__file__).read_bytes())
    return Netlist.read(cached(f"mutation/{chip}/netlist", inputs, build))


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
