"""One process in a folder at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from reopt_gnn.problem.errors import InputError


@contextmanager
def only_user(folder: Path) -> Iterator[None]:
    """Keep a second process out of a folder that work resumes in. A killed one frees it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / ".lock", timeout=0).acquire()
    except Timeout:
        raise InputError(f"{folder}: another run is working there. Use another folder.") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}.") from None
    with lock:
        yield
