"""The errors that a user is meant to read. Anything else that escapes is a bug."""

from collections.abc import Sequence


class EdgelitError(Exception):
    """One complete message. The command prints it without a traceback."""

    exit_status = 2


class InputError(EdgelitError, ValueError):
    """Bad input. The message names the file and line where there are any, and the cause."""


class ToolError(EdgelitError):
    """A compiler or simulator is missing or failed. The message says what to do."""


class MismatchError(EdgelitError):
    """The RTL and the reference model differ."""

    exit_status = 1
    #: The first cycle in which they do, and the RTL's unreported output changes up to its end.
    cycle = 0
    changes: Sequence[tuple[int, str, int]] = ()
