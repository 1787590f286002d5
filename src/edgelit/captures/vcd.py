"""Value change dumps (IEEE 1364).

pywellen is not used for these: it skips time that runs backwards with a printed warning, names no
line, hides the comment that gives the sample rate, and cannot be paused in mid-file.
"""

import re
from collections.abc import Collection, Iterator
from fractions import Fraction

from .reader import LEVELS, TIME, TIME_PREFIXES, Channel, Events, Reader, quoted
from .text import lines

_TIMESCALE = re.compile(r"(\d{1,9}(?:[.,]\d{1,9})?)([munpfµμ]?)s(?:ec)?")
_SIGROK_RATE = re.compile(r"Acquisition with \S+ channels at (\S+ ?[kMGT]?Hz)")
_DUMP_COMMANDS = {"$dumpvars", "$dumpall", "$dumpon", "$dumpoff", "$end"}
_NOT_WIRES = {"real", "realtime", "shortreal", "real_parameter", "string", "event"}
_UNKNOWN = "xXuUwW-"
_MAX_TIME_DIGITS = 30
_MAX_DEPTH = 256

_Tokens = Iterator[tuple[int, str]]

#: Where a dump begins. Any title above it is passed over.
FIRST_COMMAND = re.compile(
    r"^[ \t]*\$(?:date|version|comment|timescale|scope|var|enddefinitions)\b", re.MULTILINE
)


class VcdReader(Reader):
    def __init__(self, path: str) -> None:
        super().__init__(path)
        self.channels = []
        self._signals: dict[str, int] = {}
        scope: list[str] = []
        for line, command, words in self._header(self._tokens()):
            if command == "$var":
                self._declare(words, tuple(scope), line)
            elif command == "$scope":
                scope.append(" ".join(words[1:]))
                if len(scope) > _MAX_DEPTH:
                    raise self.refusal(f"scopes are nested over {_MAX_DEPTH} deep", line)
            elif command == "$upscope":
                del scope[-1:]
            elif command == "$timescale":
                self.tick_s = self._timescale("".join(words), line)
            elif command == "$version":
                self.writer = " ".join(words)
            elif command == "$comment" and (rate := _SIGROK_RATE.search(" ".join(words))):
                self.rate_hz = self.parse_rate(rate[1], line)
        if self.tick_s is None:
            raise self.refusal("has no $timescale, so its times have no unit")

    def _tokens(self) -> _Tokens:
        begun = False
        for number, line in enumerate(lines(self.path), 1):
            if begun or (begun := FIRST_COMMAND.match(line) is not None):
                for token in line.split():
                    yield number, token

    def _header(self, tokens: _Tokens) -> Iterator[tuple[int, str, list[str]]]:
        for line, command in tokens:
            if not command.startswith("$"):
                raise self.refusal(f"{quoted(command)} comes before $enddefinitions", line)
            words = [] if command == "$end" else self._until_end(tokens, command, line)
            if command == "$enddefinitions":
                return
            yield line, command, words
        raise self.refusal("is truncated: it ends before $enddefinitions")

    def _until_end(self, tokens: _Tokens, command: str, line: int) -> list[str]:
        words: list[str] = []
        for _, word in tokens:
            if word == "$end":
                return words
            if len(words) < 1000:
                words.append(word)
        raise self.refusal(f"is truncated: {quoted(command)} has no $end", line)

    def _declare(self, words: list[str], scope: tuple[str, ...], line: int) -> None:
        if len(words) < 4 or not words[1].isdigit():
            raise self.refusal("a $var needs a type, a width, a code and a name", line)
        kind, width, code = words[:3]
        signal = self._signals.setdefault(code, len(self._signals))
        if width == "1" and kind not in _NOT_WIRES:
            self.channels.append(Channel(" ".join(words[3:]).replace(" [", "["), signal, scope))

    def _timescale(self, text: str, line: int) -> Fraction:
        match = _TIMESCALE.fullmatch(text.lower())
        if match is None or not (factor := Fraction(match[1].replace(",", "."))):
            raise self.refusal(f"{quoted(text)} is not a timescale such as 1 ns", line)
        return factor * Fraction(10) ** TIME_PREFIXES[match[2]]

    def events(self, signals: Collection[int]) -> Events:
        tokens = self._tokens()
        for _ in self._header(tokens):
            pass
        known = self._signals
        now = -1
        for line, token in tokens:
            first, rest = token[0], token[1:]
            if first == "#":
                if not rest.isdecimal() or len(rest) > _MAX_TIME_DIGITS:
                    raise self.refusal(f"{quoted(token)} is not a time", line)
                tick = int(rest)
                if tick < now:
                    raise self.refusal(f"time runs backwards, from #{now} to #{tick}", line)
                now = tick
                yield now, TIME, 0
                continue
            if first in LEVELS or first in _UNKNOWN:
                value, code = first, rest or next(tokens, (0, ""))[1]
            elif first in "bBrRsS":
                value, code = rest[-1:], next(tokens, (0, ""))[1]
            elif first == "$":
                if token not in _DUMP_COMMANDS:
                    self._until_end(tokens, token, line)
                continue
            else:
                raise self.refusal(f"{quoted(token)} is neither a time nor a value", line)
            signal = known.get(code)
            if signal is None:
                if not code:
                    raise self.refusal("is truncated: the last value names no variable", line)
                raise self.refusal(f"no $var declares the code {quoted(code)}", line)
            if now < 0:
                now = 0
                yield now, TIME, 0
            if signal in signals and value in LEVELS:
                yield now, signal, LEVELS[value]
        if now < 0:
            raise self.refusal("is truncated: it has a header and no values")
