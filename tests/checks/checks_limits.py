"""How a rule's scenario is declared, with a value on each side of its limit."""

from collections.abc import Callable
from dataclasses import dataclass

BIAS, MIXED, ONE_WIRE, PUMP = "tps65154", "tps61177a", "tps61162d", "tps60251"
ONE_PIN = "tps61165"


@dataclass
class Limit:
    rule: str
    chip: str
    scenario: Callable
    inside: object
    outside: object
    #: Pieces of the message.
    says: tuple[str, ...]
    #: The chip is running when the scenario begins.
    running: bool
    #: The other limits that are already broken just inside this one, and just outside it.
    before: tuple[str, ...]
    also: tuple[str, ...]


LIMITS: list[Limit] = []


def limit(rule, chip, inside, outside, *says, running=True, before=(), also=()):
    def add(scenario):
        LIMITS.append(Limit(rule, chip, scenario, inside, outside, says, running, before, also))
        return scenario

    return add
