"""Run a child process that cannot outlive its time."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

TAIL_BYTES = 2000


def run_child(
    command: Sequence[str], seconds: float, log: Path, cwd: Path | None = None
) -> int | None:
    """The exit code, or None after `seconds`. Output goes to `log`, and no shell is involved.

    However the call ends, the child's whole process group is killed.
    """
    with log.open("wb") as output:
        child = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            cwd=cwd,
            start_new_session=True,
        )
    try:
        return child.wait(seconds)
    except subprocess.TimeoutExpired:
        return None
    finally:
        with suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                child.kill()
            else:
                os.killpg(child.pid, signal.SIGKILL)
        child.wait()


def last_line(log: Path) -> str:
    """The last thing a child printed, for an error message."""
    with log.open("rb") as output:
        output.seek(max(0, log.stat().st_size - TAIL_BYTES))
        lines = output.read().decode(errors="replace").strip().splitlines()
    return lines[-1][:200] if lines else "(no output)"
