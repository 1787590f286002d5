"""Builds, kept by the content of what they were made from. Safe for parallel runs."""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

from edgelit.base.errors import ToolError

__all__ = ["cache_root", "cached", "digest", "digest_files"]

_CHECKOUT = Path(__file__).resolve().parents[3]


def cache_root() -> Path:
    """$EDGELIT_CACHE, or sim_build/ in a checkout, or else the user's cache folder."""
    if chosen := os.environ.get("EDGELIT_CACHE"):
        return Path(chosen).expanduser().resolve()
    if (_CHECKOUT / "rtl" / "edgelit_rtl").is_dir() and (_CHECKOUT / "pyproject.toml").is_file():
        return _CHECKOUT / "sim_build"
    import platformdirs

    return platformdirs.user_cache_path("edgelit")


def digest(parts: Iterable[object]) -> str:
    """A short hash of bytes, and of other values by their `repr`."""
    whole = hashlib.sha256()
    for part in parts:
        data = part if isinstance(part, bytes) else repr(part).encode()
        whole.update(b"%d:%b" % (len(data), data))
    return whole.hexdigest()[:20]


def digest_files(folder: Path, *patterns: str) -> str:
    """A hash of the names and contents of the matching files under `folder`, wherever that is."""
    paths = sorted(path for pattern in patterns for path in folder.rglob(pattern) if path.is_file())
    return digest(
        part for path in paths for part in (path.relative_to(folder).as_posix(), path.read_bytes())
    )


def cached(name: str, inputs: Iterable[object], build: Callable[[Path], object]) -> Path:
    """The folder that `build` fills, which is called only if these `inputs` are new.

    `name` is a path within the cache, such as "icarus/CHIP". `build` is given an empty folder
    that is renamed once it returns, so an entry is either whole or absent, and must not record its
    own path. Others who want the same entry wait for it.
    """
    entry = cache_root() / f"{name}-{digest(inputs)}"
    try:
        if not entry.is_dir():
            _fill(entry, build)
    except OSError as error:
        raise ToolError(
            f"cannot build in {entry.parent}: {error.strerror or error}; "
            "set EDGELIT_CACHE to a folder that can be written"
        ) from error
    return entry


def _fill(entry: Path, build: Callable[[Path], object]) -> None:
    from filelock import FileLock

    entry.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{entry}.lock"):
        if entry.is_dir():
            return
        for abandoned in entry.parent.glob(f"{entry.name}.*.tmp"):
            shutil.rmtree(abandoned, ignore_errors=True)
        # A new name each time, because the compiler of a killed run may still be writing.
        draft = Path(f"{entry}.{os.urandom(4).hex()}.tmp")
        draft.mkdir()
        try:
            build(draft)
            draft.rename(entry)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
