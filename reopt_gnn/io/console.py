"""How a program speaks, and how it ends."""

import errno
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from reopt_gnn.problem.errors import InputError, InputWarning

# The user's disk is at fault, not the code.
DISK = {errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EACCES, errno.EPERM, errno.EFBIG}
DISK |= {errno.ENOTDIR, errno.EEXIST, errno.EISDIR, errno.ENOENT, errno.EIO, errno.ENAMETOOLONG}


def show(text: str) -> None:
    """Print at once. A reader that has left, as `head` does, does not stop the work."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        _silence()
    except UnicodeEncodeError:
        show(text.encode("ascii", "backslashreplace").decode())


def printable(message: object) -> str:
    """One line, in which no character from a user's file can steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(message))


def say(kind: str, message: object) -> None:
    with suppress(OSError):
        print(f"{kind}: {printable(message)}", file=sys.stderr)


@contextmanager
def plain_endings() -> Iterator[None]:
    """Turn what is no fault of the code into one line and a `SystemExit`."""
    try:
        with _unwinding_on_sigterm(), _one_line_warnings():
            yield
            sys.stdout.flush()
    except InputError as error:
        say("error", error)
        raise SystemExit(1) from None
    except KeyboardInterrupt:
        say("error", "interrupted.")
        raise SystemExit(128 + signal.SIGINT) from None
    except BrokenPipeError:
        _silence()
        raise SystemExit(141) from None
    except OSError as error:
        if error.errno not in DISK:
            raise
        say("error", f"{error.filename or 'The output cannot be written'}: {error.strerror}.")
        if error.filename is None:
            _silence()
        raise SystemExit(1) from None


class Interrupt(threading.Event):
    """Set by the first Ctrl-C or SIGTERM within `deferred`. A second one acts as usual."""

    _number = 0

    @contextmanager
    def deferred(self) -> Iterator[None]:
        is_main = threading.current_thread() is threading.main_thread()
        numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
        usual = {n: handler for n in numbers if callable(handler := signal.getsignal(n))}

        def restore() -> None:
            for number, handler in usual.items():
                signal.signal(number, handler)

        def note(number: int, _: object) -> None:
            restore()
            self._number = number
            self.set()

        for number in usual:
            signal.signal(number, note)
        try:
            yield
        finally:
            restore()

    def end_if_set(self, message: str) -> None:
        if self.is_set():
            say("error", f"interrupted. {message}")
            raise SystemExit(128 + self._number)


@contextmanager
def _unwinding_on_sigterm() -> Iterator[None]:
    """By default Python would die on the spot, and leave its child processes behind."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def _one_line_warnings() -> Iterator[None]:
    said: set[str] = set()

    def once(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            say("warning", message)

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*torch.jit.script.* is deprecated")  # PyG's affair.
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = once
        yield


def _silence() -> None:
    """Python would otherwise try the output again as it exits."""
    with suppress(OSError, ValueError), Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
