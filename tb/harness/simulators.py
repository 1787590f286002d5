"""Builds for Icarus and Verilator, cached by content, in the form that cocotb's runner expects.

cocotb's own Verilator build makes every signal public and compiles the runtime and `main` anew for
each design, which takes several times as long and runs more slowly.
"""

import shutil
from collections.abc import Iterable
from pathlib import Path

import cocotb
from cocotb_tools import config

from edgelit.toolchain.cache import cached
from edgelit.toolchain.tools import VERILATOR_FOR_COCOTB, find_tool, find_verilator

from .design import TOP

_VERILATOR_FLAGS = (
    *("--cc", "--vpi", "--timing", "--prefix", "Vtop", "--top-module", TOP, "-O3"),
    *("--output-split", "0", "-Wno-fatal", "-Wno-lint", "-Wno-style"),
)
_COVERAGE_FLAGS = ("--coverage-line", "--coverage-toggle", "--coverage-underscore")
_RUNTIME = ("verilated", "verilated_threads", "verilated_dpi", "verilated_vpi", "verilated_timing")


def build_icarus(name: str, files: dict[str, str]) -> Path:
    iverilog = find_tool("iverilog")

    def build(folder: Path) -> None:
        _write(folder, files)
        # Under -g2012, combinational outputs stay X until an input moves.
        iverilog.run("-g2005", "-s", TOP, "-o", "sim.vvp", *files, cwd=folder)

    return cached(f"tb/icarus/{name}", (files, iverilog.version()), build)


def build_verilator(name: str, files: dict[str, str], coverage: bool) -> Path:
    verilator, compiler = find_verilator(VERILATOR_FOR_COCOTB), find_tool("g++")
    include = Path(verilator.run("--getenv", "VERILATOR_ROOT").strip()) / "include"
    verilator_flags = (*_VERILATOR_FLAGS, *_COVERAGE_FLAGS * coverage)
    flags = ("-std=c++20", "-O1", "-w", "-pthread", f"-DVM_COVERAGE={coverage:d}")
    flags += ("-DVM_VPI=1", f"-I{include}", f"-I{include / 'vltstd'}")
    toolchain = (verilator.version(), compiler.version(), cocotb.__version__, flags)
    extra = ("verilated_cov",) * coverage

    def build_runtime(folder: Path) -> None:
        _write(folder, {"runtime.cpp": _includes(f"{part}.cpp" for part in (*_RUNTIME, *extra))})
        compiler.run(*flags, "-c", "runtime.cpp", cwd=folder)

    def build(folder: Path) -> None:
        runtime = cached("tb/verilator/runtime", toolchain, build_runtime) / "runtime.o"
        _write(folder, files)
        verilator.run(*verilator_flags, "--Mdir", "work", *files, cwd=folder)
        work = folder / "work"

        def build_main(main: Path) -> None:
            source = config.share_dir / "lib" / "verilator" / "verilator.cpp"
            compiler.run(*flags, f"-I{work}", "-c", source, "-o", "main.o", cwd=main)

        # The top module has no ports, so all designs have the same header and share this object.
        main = cached("tb/verilator/main", (toolchain, (work / "Vtop.h").read_text()), build_main)
        # The Slow files run once, and with coverage would take longer to optimise than the rest.
        slow = sorted(path.name for path in work.glob("*__Slow.cpp"))
        fast = sorted(path.name for path in work.glob("*.cpp") if path.name not in slow)
        _write(
            work, {"unit.cpp": f'{_includes(fast)}#pragma GCC optimize("O0")\n{_includes(slow)}'}
        )
        compiler.run(
            *(*flags, "unit.cpp", main / "main.o", runtime, "-o", folder / TOP),
            *(f"-L{config.libs_dir}", f"-Wl,-rpath,{config.libs_dir}", "-lcocotbvpi_verilator"),
            cwd=work,
        )
        shutil.rmtree(work)

    return cached(f"tb/verilator/{name}", (files, verilator_flags, toolchain), build)


def _includes(names: Iterable[str]) -> str:
    """One unit of compilation, so that Verilator's headers are read once."""
    return "".join(f'#include "{name}"\n' for name in names)


def _write(folder: Path, files: dict[str, str]) -> None:
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
