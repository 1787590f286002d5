"""Names for the lines of Amaranth's Verilog that outlast regeneration and a change of parameters.

Line numbers and the numbers of anonymous wires do not, so a branch is named by the signal that it
decides and the named signals on which its condition depends.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

MODULE = re.compile(r"module \\?(?P<name>[^ (]+)")
DECLARATION = re.compile(
    r"  (?:input|output|wire|reg) (?:signed )?(?:\[[-\d:]+\] )?\\?(?P<name>[^ ;]+)"
)
_ASSIGNMENT = re.compile(r"\s*(?:assign )?(?P<left>[\\\w{][^=]*?) <?= (?P<right>.*);")
_CONDITION = re.compile(r"(?:if|casez) \((?P<condition>.*)\)|= (?P<selector>.*?) \? ")
_IDENTIFIER = re.compile(r"\\(\S+)|(?<![\w'])([A-Za-z_]\w*)")
#: Yosys puts an empty `if` on this register in each `always @*`, to have it run at time 0.
_YOSYS_TRIGGER = "$auto$verilog_backend"


def _identifiers(text: str) -> list[str]:
    return [escaped or plain for escaped, plain in _IDENTIFIER.findall(text)]


class VerilogModule:
    """One module of `lines`. `names` gives its named signals their stable names."""

    def __init__(self, lines: list[str], module: str, names: Mapping[str, str]) -> None:
        self._lines, self._names = lines, names
        self._sources: dict[str, list[str]] = defaultdict(list)
        self._sinks: dict[str, list[str]] = defaultdict(list)
        starts = enumerate(map(MODULE.match, lines))
        first = next(index for index, found in starts if found and found["name"] == module)
        for line in lines[first : lines.index("endmodule", first)]:
            if assignment := _ASSIGNMENT.match(line):
                for left in _identifiers(assignment["left"])[:1]:
                    for right in _identifiers(assignment["right"]):
                        self._sources[left].append(right)
                        self._sinks[right].append(left)

    def signal(self, number: int) -> str:
        """The signal that this line declares."""
        declared = DECLARATION.match(self._lines[number - 1])
        assert declared, self._lines[number - 1]
        return self._names[declared["name"]]

    def statement(self, number: int) -> str | None:
        """None for initial values and Yosys's triggers, which are not logic."""
        line = self._lines[number - 1]
        if DECLARATION.match(line) or line.startswith("  initial") or _YOSYS_TRIGGER in line:
            return None
        assignments = filter(None, map(_ASSIGNMENT.match, self._lines[number - 1 :]))
        decided = _identifiers(next(assignments)["left"])[0]
        # A `?:` may feed only the condition of an `if`, and a memory has no signal of its own.
        unnamed = "condition" if decided.startswith("$") else decided
        name = min(self._named(decided, self._sinks, set()), default=unnamed)
        if found := _CONDITION.search(line):
            inputs = {
                signal
                for wire in _identifiers(found["condition"] or found["selector"])
                for signal in self._named(wire, self._sources, set())
            }
            return f"{name} if({', '.join(sorted(inputs))})"
        return name

    def _named(self, wire: str, links: Mapping[str, list[str]], seen: set[str]) -> Iterator[str]:
        """The first named signals along `links`."""
        if wire in self._names:
            yield self._names[wire]
        elif wire not in seen:
            seen.add(wire)
            for other in links.get(wire, ()):
                yield from self._named(other, links, seen)
