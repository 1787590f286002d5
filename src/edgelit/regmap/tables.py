"""The register map as rows, and as a Markdown table."""

from collections.abc import Iterator

from edgelit_rtl.spec import ChipSpec
from edgelit_rtl.spec.schema import Field, Target

from .wording import access, bits, bus_address, is_whole, value_of, value_table

HEADINGS = ("Address", "Name", "Bits", "Default", "Access", "Meaning")


def rows(target: Target) -> Iterator[tuple[str, ...]]:
    """A row for each register; one of several fields is followed by a row for each, unaddressed."""
    for register in target.registers:
        head = (f"0x{register.address:02x}", register.name)
        default = f"0x{register.default:02x}"
        if is_whole(register):
            (part,) = register.fields
            if part.values:
                default += f" ({value_of(part, part.code(register.default))})"
            doc = ". ".join(dict.fromkeys(filter(None, (register.doc, part.doc))))
            yield (*head, bits(part), default, access(register), _meaning(doc, part))
            continue
        yield (*head, "", default, access(register), register.doc)
        for part in reversed(register.fields):
            code = str(part.code(register.default))
            kind = "not stored" if part.volatile else ""
            yield ("", part.name, bits(part), code, kind, _meaning(part.doc, part))


def _meaning(doc: str, part: Field) -> str:
    return f"{doc}. {'; '.join(value_table(part))}" if part.values else doc


def markdown(chip: ChipSpec) -> str:
    """One table for each bus address."""
    lines = []
    for target in chip.targets:
        lines += [f"At {bus_address(chip, target)}:", ""]
        table = [HEADINGS, ("---",) * len(HEADINGS), *rows(target)]
        lines += [f"| {' | '.join(row)} |" for row in table] + [""]
    return "\n".join(lines)
