"""Where the package keeps files, and how it writes them."""

import os
import stat
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile

from platformdirs import user_cache_path

from reopt_gnn.problem.errors import InputError


def cache_dir() -> Path:
    """The folder for downloads, labels and compiled kernels; `REOPT_GNN_CACHE` overrides it."""
    return Path(os.environ.get("REOPT_GNN_CACHE") or user_cache_path("reopt-gnn"))


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """A temporary path that replaces `path` only if the block ends without an error.

    A file that is replaced keeps its permissions, and its owner and group where we may set them.
    """
    target = Path(path).resolve()
    temporary = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        if target.exists() and not target.is_file():  # Renaming would replace even a device.
            raise InputError(f"{path}: cannot be written: it is not a regular file.")
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            if replaced := target.stat() if target.exists() else None:
                temporary.touch(0o600)  # The file may be private.
            yield temporary
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            if replaced:
                _inherit(temporary, replaced)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from error


def _inherit(path: Path, replaced: os.stat_result) -> None:
    if hasattr(os, "chown"):
        for owner, group in ((-1, replaced.st_gid), (replaced.st_uid, -1)):
            with suppress(OSError):
                os.chown(path, owner, group)
    with suppress(OSError):  # Some file systems have no permissions.
        path.chmod(stat.S_IMODE(replaced.st_mode))


def write_atomically(path: str | Path, content: str | bytes) -> None:
    with atomic_path(path) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


def check_target(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any long work, an output that cannot be written or would replace an input."""
    target = path.resolve()
    try:
        folder = next(parent for parent in target.parents if parent.exists())
        is_blocked = target.is_dir() or not folder.is_dir()
        if not is_blocked:  # Permissions alone say nothing of a read-only disk.
            TemporaryFile(dir=folder).close()
    except (OSError, StopIteration):
        is_blocked = True
    if is_blocked:
        raise InputError(f"{path}: cannot be written. Name a file in a folder open to you.")
    if any(target == other.resolve() for other in inputs):
        raise InputError(f"{path}: writing it would replace another file of this command.")
