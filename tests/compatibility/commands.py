"""What the `edgelit` command takes and gives, in a form that can be kept and compared."""

import json
import re
import shlex
from pathlib import Path

from typer.main import get_command
from typer.testing import CliRunner

from edgelit.cli.app import app


def edgelit(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def options():
    """For each command, its arguments in order and then its options. `[x]` may be left out."""
    root = get_command(app)
    for name, command in {"edgelit": root, **root.commands}.items():
        parameters = sorted(command.params, key=lambda p: p.param_type_name != "argument")
        yield name, [word for parameter in parameters for word in _spellings(parameter)]


def _spellings(parameter):
    if parameter.param_type_name == "argument":
        words = ["ARGUMENT" if parameter.nargs == 1 else "ARGUMENT..."]
    else:
        value = "" if parameter.is_flag else "=VALUE..." if parameter.multiple else "=VALUE"
        words = [spelling + value for spelling in (*parameter.opts, *parameter.secondary_opts)]
    return [word if parameter.required else f"[{word}]" for word in words]


def ports(design):
    """In the order of the module's header: `<name` is an input, and `>name[8]` an output."""
    text = edgelit("export", design, "-o", "-").stdout
    top = re.search(rf"^module {design}\((.*?)\);(.*?)^endmodule", text, re.MULTILINE | re.DOTALL)
    arrows = {"input": "<", "output": ">", "inout": "<>"}
    declared = {
        name: arrows[way] + name + (f"[{int(high) + 1}]" if high else "")
        for way, high, name in re.findall(r"\b(input|output|inout) (?:\[(\d+):0\] )?(\w+);", top[2])
    }
    return [declared[name] for name in re.findall(r"\w+", top[1])]


def run(script, *more):
    """The exit status and JSON result of a script whose name begins with its chip's."""
    needed = re.match(r"# run with: (.*)", script.read_text(encoding="utf-8"))
    chip = script.name.partition("_")[0]
    outcome = edgelit(
        "run", chip, script, *shlex.split(needed[1] if needed else ""), *more, "--json", "-"
    )
    return outcome.exit_code, json.loads(outcome.stdout)


def behaviour(status, result):
    """What a run did, a line for each thing."""
    yield f"exit status {status}"
    for transfer in result["transfers"]:
        way, data = "read" if transfer["read"] else "write", bytes(transfer["data"]).hex(" ")
        yield f"{way} {transfer['address']:02x} [{data}] acked={transfer['acked']}"
    for frame in result["frames"]:
        yield "frame {code} accepted={accepted} acked={acked}".format(**frame)
    for part in ("registers", "eeprom"):
        cells = (result[part] or {}).items()
        yield " ".join([part, *(f"{name}={value:02x}" for name, value in cells)])


def json_keys(scripts, scratch: Path):
    """The path and type of every value that `run`, `replay` and `exec` write."""
    wave = scratch / "wave.vcd"
    results = {"run": [run(script)[1] for script in scripts]}
    run(scripts[0], "--vcd", wave)
    chip = scripts[0].name.partition("_")[0]
    for command, rest in (("replay", [wave]), ("exec", ["--", "true"])):
        edgelit(command, chip, "--json", scratch / "result.json", *rest)
        results[command] = [json.loads((scratch / "result.json").read_text(encoding="utf-8"))]
        (scratch / "result.json").unlink()
    return {
        command: sorted({path for result in each for path in _paths(result)})
        for command, each in results.items()
    }


def _paths(value, path=""):
    if isinstance(value, dict):
        # The keys of these are the names of a chip's registers, LEDs or rails.
        named = path.endswith(("registers", "eeprom", "leds"))
        for key, item in value.items():
            yield from _paths(item, f"{path}.{'*' if named else key}")
    elif isinstance(value, list) and value:
        for item in value:
            yield from _paths(item, f"{path}[]")
    else:
        kinds = {bool: ":bool", int: ":number", float: ":number", str: ":text"}
        yield path[1:] + kinds.get(type(value), "")
