"""Text files of any encoding and line end, read a block at a time."""

from collections.abc import Iterator
from itertools import chain

from edgelit.base.errors import InputError
from edgelit.base.files import detect_encoding

HEAD_BYTES = 1 << 16
_BLOCK_CHARS = 1 << 16
_MAX_LINE_CHARS = 1 << 20


def decode_head(head: bytes) -> str:
    return head.decode(detect_encoding(head), errors="replace")


def line_blocks(path: str) -> Iterator[list[str]]:
    """The lines, without their ends, in lists of bounded size."""
    with open(path, "rb") as binary:
        encoding = detect_encoding(binary.read(HEAD_BYTES))
    # A stray byte in a comment does no harm, and one in the data is refused with its line.
    with open(path, encoding=encoding, errors="replace") as file:
        count, rest = 0, ""
        while text := file.read(_BLOCK_CHARS):
            *block, rest = (rest + text).split("\n")
            count += len(block)
            yield block
            if len(rest) > _MAX_LINE_CHARS:
                raise InputError(f"{path}:{count + 1}: the line is over a million characters long")
        # DOS tools end a file with Ctrl-Z.
        yield [rest.removesuffix("\x1a")]


def lines(path: str) -> Iterator[str]:
    return chain.from_iterable(line_blocks(path))
