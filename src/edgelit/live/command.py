"""Running a program with the chip on its /dev/i2c-N."""

import errno
import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from edgelit import Board
from edgelit.base.errors import InputError, ToolError
from edgelit.base.files import StrPath
from edgelit.bench.i2c_dev import Adapter, require_i2c

from .library import preload_library
from .server import Server

#: Linux numbers its adapters with 20 bits.
_LAST_BUS = 0xFFFFF
#: A socket's path has 107 bytes at most, and ours adds about 25 to the temporary folder's.
_LONGEST_FOLDER = 70
#: LD_PRELOAD is split at these, and has no way to quote them.
_SEPARATORS = frozenset(" :")
_SECONDS_TO_STOP = 2


def run_command(
    board: Board,
    argv: Sequence[StrPath],
    *,
    bus: int | None = None,
    stdout: IO[Any] | int | None = None,
) -> int:
    """Run a command, and its children, with the chip of `board` on /dev/i2c-`bus`, or on every bus.

    Returns the command's exit status, which is 128 + n if signal n ended it. A save that is under
    way by then is completed. `stdout` is as for `subprocess.run`.
    """
    status = serve_command(board, argv, bus=bus, stdout=stdout)
    board.finish_saves()
    return status


def serve_command(
    board: Board, argv: Sequence[StrPath], *, bus: int | None, stdout: IO[Any] | int | None
) -> int:
    """`run_command`, up to the moment at which the command ends."""
    if sys.platform != "linux":
        raise ToolError("running a program needs Linux; edgelit.live.SMBus works in-process")
    if not argv:
        raise InputError("there is no command to run")
    if bus is not None and not 0 <= bus <= _LAST_BUS:
        raise InputError(f"there is no bus {bus}; Linux numbers them from 0 to {_LAST_BUS}")
    require_i2c(board)
    library = preload_library()

    with ExitStack() as stack:
        folder = Path(stack.enter_context(_private_folder()))
        if _SEPARATORS & set(str(library)):
            (folder / library.name).symlink_to(library)
            library = folder / library.name
        adapter = Adapter(board, real_time=True)
        server = stack.enter_context(closing(Server(adapter, folder / "bus")))
        process = _start(argv, _environment(library, folder / "bus", bus), stdout)
        stack.callback(_stop, process)
        stack.enter_context(_passing_signals_to(process))
        server.serve(until=stack.enter_context(_end_of(process)))
        adapter.catch_up()

    if not server.was_opened:
        print(
            f"edgelit: {os.fspath(argv[0])} never opened /dev/i2c-{'N' if bus is None else bus}. "
            "If it tried to: a program that is statically linked, setuid or started with a "
            "cleared environment cannot reach the simulated chip.",
            file=sys.stderr,
        )
    return 128 - process.returncode if process.returncode < 0 else process.returncode


def _private_folder() -> tempfile.TemporaryDirectory[str]:
    """A folder of mode 0700, so that only this user can reach the socket in it."""
    parent = tempfile.gettempdir()
    if len(os.fsencode(parent)) > _LONGEST_FOLDER or _SEPARATORS & set(parent):
        parent = "/tmp"
    return tempfile.TemporaryDirectory(prefix="edgelit-", dir=parent)


def _environment(library: Path, socket_path: Path, bus: int | None) -> dict[str, str]:
    return os.environ | {
        "LD_PRELOAD": f"{os.environ.get('LD_PRELOAD', '')} {library}".strip(),
        # AddressSanitizer would refuse to start behind any preloaded library.
        "ASAN_OPTIONS": f"verify_asan_link_order=0:{os.environ.get('ASAN_OPTIONS', '')}",
        "EDGELIT_SOCKET": str(socket_path),
        "EDGELIT_BUS": "" if bus is None else str(bus),
        # Debian keeps i2c-tools here, and leaves it off the PATH of all but root.
        "PATH": os.environ.get("PATH", os.defpath) + os.pathsep + "/usr/sbin",
    }


def _start(
    argv: Sequence[StrPath], environment: dict[str, str], stdout: IO[Any] | int | None
) -> subprocess.Popen[bytes]:
    name = os.fspath(argv[0])
    try:
        return subprocess.Popen(argv, env=environment, stdout=stdout, close_fds=False)
    except FileNotFoundError:
        if not os.path.isfile(name):
            raise InputError(f"{name}: command not found") from None
        if os.sep not in name:
            raise InputError(f"{name}: command not found; for the file, write ./{name}") from None
        raise InputError(
            f"{name}:1: the interpreter after #! was not found; are the line ends CRLF?"
        ) from None
    except OSError as error:
        advice = "; a script needs a #! line" if error.errno == errno.ENOEXEC else ""
        raise InputError(f"{name}: cannot be run: {error.strerror}{advice}") from None


def _stop(process: subprocess.Popen[bytes]) -> None:
    """End a command that is still running because the simulation failed."""
    process.terminate()
    with suppress(subprocess.TimeoutExpired):
        process.wait(_SECONDS_TO_STOP)
    process.kill()
    process.wait()


@contextmanager
def _end_of(process: subprocess.Popen[bytes]) -> Iterator[socket.socket]:
    """A socket that becomes readable when the process has ended."""
    ours, theirs = socket.socketpair()

    def wait() -> None:
        with theirs:
            process.wait()

    threading.Thread(target=wait, daemon=True).start()
    with ours:
        yield ours


def _in_foreground() -> bool:
    with suppress(OSError), open("/dev/tty", "rb", buffering=0) as terminal:
        return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    return False


@contextmanager
def _passing_signals_to(process: subprocess.Popen[bytes]) -> Iterator[None]:
    from_keyboard = (signal.SIGINT, signal.SIGQUIT)
    others = (signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2)
    signalled = False

    def pass_on(number: int, _frame: object) -> None:
        nonlocal signalled
        if signalled and process.returncode is not None:
            # The command has gone, so a second signal is meant for a slow simulation.
            raise KeyboardInterrupt
        signalled = True
        # The terminal has already sent Ctrl-C to the command.
        if not (number in from_keyboard and _in_foreground()):
            process.send_signal(number)

    with ExitStack() as handlers:
        if threading.current_thread() is threading.main_thread():
            for number in (*from_keyboard, *others):
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    handlers.callback(signal.signal, number, signal.signal(number, pass_on))
        yield
