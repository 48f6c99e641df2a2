"""Running the entry points as a user would."""

import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
QUICK = ["debug=smoke", "generator.num_clients=30", "evaluation.iterations=200"]
ONE_RUN = [*QUICK, "solver=sisr", "fixing=paper", "evaluation.methods=[gnn]"]


def launch(folder, *arguments, script="train.py"):
    command = [sys.executable, ROOT / script, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def kill_when(condition, folder, *arguments, script="train.py"):
    command = [sys.executable, ROOT / script, *arguments]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: condition() or process.poll() is not None)
            assert process.poll() is None, "It ended before it could be killed."
        finally:
            process.kill()
