"""The bench-script language of docs/guides/scripts.md."""

from .parser import Script, load_script, parse_script
from .session import Session

__all__ = ["Script", "Session", "load_script", "parse_script"]
