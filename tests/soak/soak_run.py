"""Runs one random script on the RTL against the model, and saves it if it fails."""

import shlex
from collections import Counter
from pathlib import Path

from soak_scripts import generate

from edgelit import Board
from edgelit.script import Session, parse_script

FAILURES = Path(__file__).parents[2] / "sim_build" / "soak"
CLOCKS_MHZ = (12, 25, 50)


def soak(chip, seed, episodes, burst, folder=FAILURES):
    """The seed also chooses the clock. Returns counts of what happened."""
    megahertz = CLOCKS_MHZ[seed % len(CLOCKS_MHZ)]
    lines = generate(chip, seed, episodes, burst)
    script = parse_script("\n".join(lines), chip, clock_hz=megahertz * 10**6)
    with Board(chip, check=True, clock=megahertz * 1e6) as board:
        session = Session(board)
        try:
            script.run(session)
        except Exception as error:
            path = folder / f"{chip}-{seed}.bench"
            words = ["edgelit", "run", chip, str(path), "--check", "--clock", f"{megahertz}MHz"]
            command = shlex.join(words)
            folder.mkdir(parents=True, exist_ok=True)
            path.write_text("\n".join([f"# {command}", *lines[: session.line], ""]), "utf-8")
            error.add_note(f"To repeat it: {command}")
            raise
    return Counter(
        scripts=1,
        cycles=board.cycle,
        messages=len(board.transfers) + len(board.frames),
        answered=sum(each.acked for each in board.transfers)
        + sum(each.accepted for each in board.frames),
        saves=board.saves,
        lit=sum(any(led.peak_ma for led in each.leds.values()) for each in board.measurements),
    )
