"""Compiling preload.c, once."""

import platform
from pathlib import Path

from edgelit.toolchain.cache import cached
from edgelit.toolchain.tools import find_tool

_SOURCE = Path(__file__).with_name("preload.c")
_NAME = "libedgelit-i2c.so"
_FLAGS = ("-shared", "-fPIC", "-O2")


def preload_library() -> Path:
    def build(folder: Path) -> None:
        find_tool("cc").run(*_FLAGS, _SOURCE, "-o", folder / _NAME, "-ldl")

    inputs = (_SOURCE.read_bytes(), _FLAGS, platform.machine(), platform.libc_ver())
    return cached("live/preload", inputs, build) / _NAME
