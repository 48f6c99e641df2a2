"""Many run folders as one table."""

from pathlib import Path

import pandas as pd

from reopt_gnn.evaluation.results import read_results
from reopt_gnn.experiments.run.config.defaults import flattened
from reopt_gnn.experiments.run.config.saved import read_config
from reopt_gnn.experiments.run.folders import EARLIER, read_record
from reopt_gnn.problem.errors import InputError

TABLES = ("results", "regret", "scores")


def load_runs(*folders: str | Path, table: str = "results") -> pd.DataFrame:
    """The "results", "regret" or "scores" of every run in or below `folders`.

    Each row also has its folder as `run`, its `commit`, and its settings as `config.seed`,
    `config.model.network.width` and so on. Lists become tuples, so that they can be grouped by.
    """
    if table not in TABLES:
        raise InputError(f"A run's tables are {', '.join(TABLES)}, not {table!r}.")
    paths: dict[Path, Path] = {}
    for folder in folders:
        runs = [path.parent for path in sorted(Path(folder).rglob(f"{table}.csv"))]
        runs = [run for run in runs if EARLIER not in run.relative_to(folder).parts]
        if not (runs := [run for run in runs if (run / "config.yaml").exists()]):
            raise InputError(f"{folder}: holds no run with a {table}.csv and a config.yaml.")
        paths |= {run.resolve(): run for run in runs}
    if not paths:
        raise InputError("Name at least one folder of runs.")
    tables = []
    for run in paths.values():
        rows = read_results(run / f"{table}.csv")
        facts = {"run": str(run), "commit": read_record(run).get("commit")}
        facts |= flattened(read_config(run / "config.yaml"), "config.")
        tables.append(rows.merge(pd.DataFrame([facts]), how="cross"))
    return pd.concat(tables, ignore_index=True)
