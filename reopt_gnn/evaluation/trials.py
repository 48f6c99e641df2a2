"""Running methods on cells, with the rows saved as they come."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from tqdm import tqdm

from reopt_gnn.data.cells import Cell
from reopt_gnn.data.jobs import run_jobs
from reopt_gnn.evaluation.evaluator import Evaluator
from reopt_gnn.evaluation.methods import Method
from reopt_gnn.evaluation.results import read_results, write_results

KEY = ("instance", "scenario", "method", "solver")


class Trial(NamedTuple):
    evaluator: Evaluator
    method: Method
    cell: Cell

    @property
    def key(self) -> tuple[str, ...]:
        evaluator, method, cell = self
        return cell.depot.instance.name, cell.scenario, method.name, evaluator.solver_name


def run_trials(
    trials: Sequence[Trial], path: Path, workers: int, *, resume: bool = False
) -> pd.DataFrame:
    """All the rows in `path`. To `resume` is to keep those there, and skip their trials."""
    rows: list[Any] = read_results(path).to_dict("records") if resume and path.exists() else []
    done = {tuple(row[column] for column in KEY) for row in rows}
    jobs = [
        partial(trial.evaluator.rows, trial.method.only(trial.cell), trial.cell)
        for trial in trials
        if trial.key not in done and trial.evaluator.split(trial.cell)[1]
    ]
    for found in tqdm(run_jobs(jobs, workers), "Evaluating", len(jobs), leave=False):
        rows += found
        write_results(path, pd.DataFrame(rows))
    return pd.DataFrame(rows)
