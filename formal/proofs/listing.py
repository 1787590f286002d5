"""formal/README.md, written from the proofs themselves."""

import inspect
import sys

from . import PROOFS

HEAD = """\
# What is proved

Every claim below holds for all time, by k-induction, on the RTL at 25 MHz with its real durations
(but for DutySmall). Inputs are free except as listed under *Assumes*. Covers are searched for from
power-up, with timers shortened through the RTL's parameters.
[docs/internals/verification.md](../docs/internals/verification.md) has the command and the limits.
`python -m formal.proofs.listing` writes this page.
"""


def listing() -> str:
    sections = [HEAD]
    for name, kind in PROOFS.items():
        proof = kind()
        lines = [f"## {name}\n"]
        if kind.__doc__:
            lines.append(inspect.cleandoc(kind.__doc__) + "\n")
        lines += [f"- {claim}." for claim in proof.claims]
        for label, items in (("Assumes", proof.assumptions), ("Covers", proof.covers)):
            if items:
                lines.append(f"\n*{label}:* " + " ".join(f"{item}." for item in items))
        proof.rtlil()  # Amaranth warns of a design that is never elaborated.
        sections.append("\n".join(lines) + "\n")
    return "\n".join(sections)


if __name__ == "__main__":
    sys.stdout.buffer.write(listing().encode())
