"""Elaborates a chip whose source `sites` has wrapped: once to look, and once with the mutants.

A mutant is a multiplexer at its site, so one elaboration holds them all.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from types import SimpleNamespace
from typing import Any, NamedTuple

from amaranth.hdl import Elaboratable, Fragment, Mux, Signal, Value
from amaranth.lib import wiring


class Site(NamedTuple):
    file: str
    line: int
    column: int
    text: str
    in_condition: bool

    @property
    def in_top(self) -> bool:
        return self.file.startswith("chips/")


class Edit(NamedTuple):
    site: Site
    replacement: str


#: Given a site, what it read, and the signals of that shape in scope: what to read instead.
Visitor = Callable[[Site, Value, dict[str, Value]], Value]
_visitor: ContextVar[Visitor] = ContextVar("visitor")


def probe(site: tuple[Any, ...], value: Any, names: Mapping[str, Any]) -> Any:
    visitor = _visitor.get(None)
    if visitor is None or not isinstance(value, Value) or not len(value):
        return value
    alike = {name: other for name, other in _signals_in(names) if other.shape() == value.shape()}
    return visitor(Site(*site), value, alike)


def with_edits(design: Elaboratable, edits: Sequence[Edit], select: Signal) -> Fragment:
    """The design, in which `select` makes one of the edits. They count from 1."""

    def mutate(site: Site, value: Value, alike: dict[str, Value]) -> Value:
        for number, edit in enumerate(edits, 1):
            if edit.site == site:
                value = Mux(select == number, alike[edit.replacement], value)
        return value

    return _elaborated(design, mutate)


class Survey:
    """The edits that a design allows."""

    def __init__(self, design: Elaboratable) -> None:
        #: For each site, the signals behind each name that was in scope whenever it was reached.
        self.replacements: dict[Site, dict[str, list[Value]]] = {}
        #: For the `id` of each signal, those that it follows within a cycle.
        self._sources: dict[int, set[int]] = defaultdict(set)
        self._marks: dict[Site, Signal] = defaultdict(Signal)
        self._wide: set[Site] = set()
        self._design = _elaborated(design, self._visit)
        self._follow(self._design)

    def sample(self, count: int, seed: int) -> list[Edit]:
        """Connections in the top and conditions in the cores, by turns: a site, then a signal."""
        rng = random.Random(seed)
        left = {site: sorted(names) for site, names in sorted(self.replacements.items())}
        conditions = [s for s in left if not s.in_top and (s.in_condition or s not in self._wide)]
        kinds = [[site for site in left if site.in_top], conditions]
        edits: list[Edit] = []
        while len(edits) < count:
            open_kinds = [sites for kind in kinds if (sites := [s for s in kind if left[s]])]
            if not open_kinds:
                break
            site = rng.choice(open_kinds[len(edits) % len(open_kinds)])
            edit = Edit(site, left[site].pop(rng.randrange(len(left[site]))))
            if self._add_unless_it_loops(edit):
                edits.append(edit)
        return edits

    def _visit(self, site: Site, value: Value, alike: dict[str, Value]) -> Value:
        # A signal with two names keeps the first, which is the local one.
        names = {id(other): name for name, other in reversed(alike.items()) if other is not value}
        others = {name: alike[name] for name in names.values()}
        known = self.replacements.get(site, {name: [] for name in others})
        self.replacements[site] = {
            name: [*values, others[name]] for name, values in known.items() if name in others
        }
        if len(value) > 1:
            self._wide.add(site)
        # The mark shows what the site feeds.
        return Mux(self._marks[site], value, value)

    def _follow(self, fragment: Fragment) -> None:
        self._note_sources(fragment.statements.get("comb", ()), set())
        for subfragment, *_ in fragment.subfragments:
            self._follow(subfragment)

    def _note_sources(self, statements: Iterable[Any], conditions: set[int]) -> None:
        for statement in statements:
            if hasattr(statement, "cases"):
                for _, body, _ in statement.cases:
                    self._note_sources(body, conditions | _read_by(statement.test))
            elif hasattr(statement, "rhs"):
                for signal in statement.lhs._lhs_signals():
                    self._sources[id(signal)] |= conditions | _read_by(statement.rhs)

    def _add_unless_it_loops(self, edit: Edit) -> bool:
        """No tool takes a combinational loop, even one that two edits close between them."""
        mark = id(self._marks[edit.site])
        read = set().union(*map(_read_by, self.replacements[edit.site][edit.replacement]))
        seen, pending = set(), list(read)
        while pending:
            if (signal := pending.pop()) not in seen:
                seen.add(signal)
                pending += self._sources[signal]
        if mark not in seen:
            self._sources[mark] |= read
        return mark not in seen


def _elaborated(design: Elaboratable, visitor: Visitor) -> Fragment:
    token = _visitor.set(visitor)
    try:
        return Fragment.get(design, None)
    finally:
        _visitor.reset(token)


def _signals_in(names: Mapping[str, Any]) -> Iterator[tuple[str, Value]]:
    """Local values, those of `self`, and the ports of the cores that either holds."""
    own = vars(names["self"]) if "self" in names else {}
    things = {name: thing for name, thing in names.items() if name != "self"}
    things |= {f"self.{name}": thing for name, thing in own.items()}
    yield from ((name, thing) for name, thing in things.items() if isinstance(thing, Value))
    for name, thing in things.items():
        if isinstance(thing, wiring.Component | SimpleNamespace):
            for port, signal in vars(thing).items():
                if isinstance(signal, Value) and not port.startswith("_"):
                    yield f"{name}.{port}", signal


def _read_by(value: Any) -> set[int]:
    return set(map(id, value._rhs_signals()))
