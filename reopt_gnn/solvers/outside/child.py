"""Run a child process that cannot outlive its time."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

TAIL_BYTES = 2000
GUARD = 'read -r _; kill -s KILL -- "-$1"'


def run_child(
    command: Sequence[str], seconds: float, log: Path, cwd: Path | None = None
) -> int | None:
    """The exit code, or None after `seconds`. Output goes to `log`, and no shell is involved.

    However the call ends, the child's whole process group is killed. If this process is killed
    outright, a guard does that, which sees its pipe close.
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
    guard = None
    try:
        if sys.platform != "win32":
            words = ["/bin/sh", "-c", GUARD, "guard", str(child.pid)]
            guard = subprocess.Popen(
                words, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
            )
        return child.wait(seconds)
    except subprocess.TimeoutExpired:
        return None
    finally:
        with suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                child.kill()
            else:
                os.killpg(child.pid, signal.SIGKILL)
        if guard:
            guard.kill()
            guard.communicate()
        child.wait()


def last_line(log: Path) -> str:
    """The last thing a child printed, for an error message."""
    with log.open("rb") as output:
        output.seek(max(0, log.stat().st_size - TAIL_BYTES))
        lines = output.read().decode(errors="replace").strip().splitlines()
    return lines[-1][:200] if lines else "(no output)"
