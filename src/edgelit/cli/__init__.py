"""The `edgelit` command, as docs/guides/commands.md describes it."""

from .app import main

__all__ = ["main"]
