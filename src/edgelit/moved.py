"""Keeps what a release offered importable from its old place."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: The old name of a module, or of something in a package that is still there, and its module now.
MOVED = {
    "edgelit.bench.script": "edgelit.script",
    "edgelit.bench.surroundings": "edgelit.chips",
    "edgelit.bench.units": "edgelit.base.units",
    "edgelit.bench.observer": "edgelit.base.observer",
    "edgelit.bench.records": "edgelit.base.records",
    "edgelit.bench.i2c": "edgelit.bench.i2c_controller",
    "edgelit.bench.easyscale": "edgelit.bench.easyscale_controller",
    "edgelit.checks.Checker": "edgelit.bench.checker",
    "edgelit.checks.describe_transfers": "edgelit.explain.transfers",
    "edgelit.engines.cache": "edgelit.toolchain.cache",
    "edgelit.engines.protocol": "edgelit.base.protocol",
    "edgelit.engines.tools": "edgelit.toolchain.tools",
    "edgelit.errors": "edgelit.base.errors",
}


def moved_from(package: str) -> Callable[[str], Any]:
    """A `__getattr__` for a package that has lost some of its names."""

    def look_up(name: str) -> Any:
        if f"{package}.{name}" not in MOVED:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = import_module(MOVED[f"{package}.{name}"])
        return getattr(module, name, module)

    return look_up


class OldModules:
    """Asked last by `import`, and answers an old name with the very module that took its place."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
