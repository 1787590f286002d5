"""CPU time and peak memory of reading a capture of each format, at two lengths.

    python benchmarks/captures.py [--edges N ...] [--formats NAME ...]

Each file is read and its edges are streamed, as for a replay, in a fresh process. There are ten
samples to an edge, so the scope's files have 1 and 10 million samples.
"""

import argparse
import random
import shutil
import subprocess
import sys
import tempfile
import zipfile
from array import array
from collections.abc import Callable, Iterator
from itertools import cycle
from pathlib import Path

from timed import timed

#: SCL in bit 0 and SDA in bit 1. One of them moves at each step.
STEPS = (3, 1, 0, 2)
SAMPLES_A_STEP = 10
RATE_HZ = 4_000_000
STEP_NS = SAMPLES_A_STEP * 10**9 // RATE_HZ
BLOCK_STEPS = 40_000

READ = """
import sys
from edgelit.captures import open_capture
capture = open_capture(sys.argv[1])
print(sum(1 for _ in capture.edges(capture.match({"scl": (), "sda": ()}))))
"""


def steps(edges: int) -> Iterator[tuple[int, int, int]]:
    for step in range(edges):
        yield step * STEP_NS, STEPS[step % 4] & 1, STEPS[step % 4] >> 1


def write_session(path: Path, edges: int) -> None:
    block = b"".join(bytes([levels]) * SAMPLES_A_STEP for levels in STEPS) * (BLOCK_STEPS // 4)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", f"[device 1]\nsamplerate={RATE_HZ}\nprobe1=SCL\nprobe2=SDA\n")
        for number, done in enumerate(range(0, edges, BLOCK_STEPS), 1):
            archive.writestr(f"logic-1-{number}", block[: (edges - done) * SAMPLES_A_STEP])


def write_vcd(path: Path, edges: int) -> None:
    with path.open("w") as file:
        file.write("$timescale 1 ns $end\n$scope module top $end\n$var wire 1 c SCL $end\n")
        file.write("$var wire 1 d SDA $end\n$upscope $end\n$enddefinitions $end\n#0\n1d\n")
        file.writelines(
            f"#{time}\n{scl}c\n" if scl == sda else f"#{time}\n{sda}d\n"
            for time, scl, sda in steps(edges)
        )


def write_fst(path: Path, edges: int) -> None:
    source = path.with_suffix(".vcd")
    write_vcd(source, edges)
    subprocess.run(["vcd2fst", source, path], check=True, capture_output=True)
    source.unlink()


def write_saleae_csv(path: Path, edges: int) -> None:
    with path.open("w") as file:
        file.write("Time [s],SCL,SDA\n")
        file.writelines(f"{time / 1e9:.9f},{scl},{sda}\n" for time, scl, sda in steps(edges))


def write_sigrok_csv(path: Path, edges: int) -> None:
    with path.open("w") as file:
        file.write(f"; Channels (2/8): SCL, SDA\n; Samplerate: {RATE_HZ} Hz\nlogic,logic\n")
        file.writelines(f"{scl},{sda}\n" * SAMPLES_A_STEP for _, scl, sda in steps(edges))


def noisy_volts() -> list[tuple[float, float]]:
    """One block's samples, on a 3.3 V bus."""
    noise = random.Random(1)
    levels = [(scl, sda) for _, scl, sda in steps(BLOCK_STEPS) for _ in range(SAMPLES_A_STEP)]
    return [(noise.gauss(3.3 * scl, 0.05), noise.gauss(3.3 * sda, 0.05)) for scl, sda in levels]


def write_scope_csv(path: Path, edges: int) -> None:
    cells = cycle([f"{scl:.3f},{sda:.3f}\n" for scl, sda in noisy_volts()])
    with path.open("w") as file:
        file.write("Time,SCL,SDA\n(s),(V),(V)\n")
        samples = zip(range(edges * SAMPLES_A_STEP), cells, strict=False)
        file.writelines(f"{sample / RATE_HZ:.8f},{volts}" for sample, volts in samples)


def write_analog_session(path: Path, edges: int) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", f"[device 1]\nsamplerate={RATE_HZ}\nanalog1=SCL\nanalog2=SDA")
        for channel, volts in enumerate(zip(*noisy_volts(), strict=True), 1):
            for number, done in enumerate(range(0, edges, BLOCK_STEPS), 1):
                block = array("f", volts[: (edges - done) * SAMPLES_A_STEP])
                archive.writestr(f"analog-1-{channel}-{number}", block.tobytes())


WRITERS: dict[str, Callable[[Path, int], None]] = {
    "sr": write_session,
    "vcd": write_vcd,
    "fst": write_fst,
    "saleae-csv": write_saleae_csv,
    "sigrok-csv": write_sigrok_csv,
    "scope-csv": write_scope_csv,
    "analog-sr": write_analog_session,
}


def measure(path: Path, edges: int) -> tuple[float, float]:
    """CPU seconds and peak megabytes, of the reader and of any child that it starts."""
    run = timed(sys.executable, "-c", READ, path)
    count = int(run.output)
    # The first step is two first levels, and some formats add one at the end.
    if count - edges not in (1, 2):
        sys.exit(f"{path.name}: read {count} edges of {edges}")
    return run.cpu_seconds, run.peak_mb


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--edges", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--formats", nargs="+", choices=WRITERS, default=list(WRITERS))
    options = parser.parse_args()
    print("| Format | Edges | File, MB | CPU, s | Peak memory, MB |\n" + "| --- " * 5 + "|")
    for name in options.formats:
        if name == "fst" and shutil.which("vcd2fst") is None:
            print("fst is left out: GTKWave's vcd2fst is not installed", file=sys.stderr)
            continue
        for edges in options.edges:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"capture.{name}")
                WRITERS[name](path, edges)
                seconds, megabytes = measure(path, edges)
                size = path.stat().st_size / 1e6
            print(
                f"| {name} | {edges:,} | {size:.1f} | {seconds:.1f} | {megabytes:.0f} |", flush=True
            )


if __name__ == "__main__":
    main()
