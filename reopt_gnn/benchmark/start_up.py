"""How long a whole command takes, with the model and without."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import pandas as pd

from reopt_gnn.io.benchmarks import find_instance


def command_times(model: str, name: str = "X-n101-k25", repeats: int = 7) -> pd.DataFrame:
    """Medians of `reopt-gnn solve` with 0.1 s of search. A first round warms the caches."""
    path, rows = find_instance(name), []
    with TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "reopt_gnn.cli", "solve", str(path), "--time-limit", "0.1"]
        line += ["--old", str(path.with_suffix(".sol")), "--out", str(Path(folder, "plan.sol"))]
        for turn in range(repeats + 1):
            for choice in ("none", "auto", model):
                began = perf_counter()
                subprocess.run([*line, "--model", choice], check=True, stdout=subprocess.DEVNULL)
                rows += [{"model": choice, "seconds": perf_counter() - began}] * (turn > 0)
    table = pd.DataFrame(rows).groupby("model", sort=False).median().reset_index()
    return table.assign(ratio=table.seconds / table.seconds[0])
