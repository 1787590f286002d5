"""A chip's register map, for people, C compilers and SystemRDL tools."""

from .c_header import c_header
from .systemrdl import systemrdl
from .tables import markdown

__all__ = ["c_header", "markdown", "systemrdl"]
