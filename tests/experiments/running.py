"""Running the entry points as a user would."""

import json
import os
import select
import signal
import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from tempfile import NamedTemporaryFile

ROOT = Path(__file__).parents[2]
MINE = "tests.experiments.run.mine"
SMALL = ["debug=smoke", "generator.num_clients=30", "evaluation.iterations=200"]
QUICK = [*SMALL, "regret.shares=[]", "pictures=false"]
ONE_RUN = [*QUICK, "solver=sisr", "fixing=paper", "evaluation.methods=[gnn]"]
TRAINING = [*QUICK, "evaluation.methods=[]"]


@cache
def _forks():
    command = [sys.executable, Path(__file__).with_name("forks.py")]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)


def launch(folder, *arguments, script="train.py", until=None, send=signal.SIGKILL):
    """Run a script to its end, or `send` it a signal once `until()` holds."""
    forks, command = _forks(), [str(ROOT / script), *map(str, arguments)]
    with NamedTemporaryFile("r") as out, NamedTemporaryFile("r") as err:
        request = {"command": command, "folder": str(folder), "environment": dict(os.environ)}
        request["streams"] = [os.devnull, out.name, err.name]
        forks.stdin.write(json.dumps(request).encode() + b"\n")
        child = int(forks.stdout.readline())

        def has_ended():
            return bool(select.select([forks.stdout], [], [], 0)[0])

        try:
            if until:
                wait_for(lambda: until() or has_ended())
                assert not has_ended(), f"It ended before it could be stopped: {err.read()}"
                os.kill(child, send)
            wait_for(has_ended, seconds=240)
        finally:
            if not has_ended():
                os.kill(child, signal.SIGKILL)
            code = int(forks.stdout.readline())
        return subprocess.CompletedProcess(command, code, out.read(), err.read())


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
