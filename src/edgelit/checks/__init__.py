"""Bus decoders, and the rules that chips share. What is one chip's own is in `edgelit.chips`."""

from edgelit.moved import moved_from

__getattr__ = moved_from(__name__)
