"""The `edgelit` command, as docs/commands.md describes it."""

from .app import main

__all__ = ["main"]
