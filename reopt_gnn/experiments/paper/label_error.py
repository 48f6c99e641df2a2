"""How far learning days' labels are from the best that long, independent runs find."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from tqdm import tqdm

from reopt_gnn.data.cells import Cell
from reopt_gnn.data.depots import Depot
from reopt_gnn.data.jobs import run_jobs
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.evaluation.intervals import DAY
from reopt_gnn.evaluation.metrics import gap_percent
from reopt_gnn.problem.solution import Day, routes_cost


def label_errors(
    cells: Sequence[Cell], judges: Sequence[Labeller], workers: int = -1
) -> pd.DataFrame:
    """A row for one learning day of each cell, drawn at random. The judges never see its label."""
    rng = np.random.default_rng(0)
    sample = [(cell, int(rng.integers(len(cell.learning)))) for cell in cells]
    jobs = [partial(_error, cell.depot, cell.learning[day], judges) for cell, day in sample]
    errors = tqdm(run_jobs(jobs, workers), "Solving again", len(jobs), unit="day")
    return pd.DataFrame(
        {
            "instance": cell.depot.instance.name,
            "scenario": cell.scenario,
            "day": day,
            "error": error,
        }
        for (cell, day), error in zip(sample, errors, strict=True)
    ).set_index(DAY)


def _error(depot: Depot, day: Day, judges: Sequence[Labeller]) -> float:
    cost = routes_cost(depot.instance, day.routes)
    found = [one.solve(depot.instance, day.demands, depot.old.routes, [0]).cost for one in judges]
    return gap_percent(cost, min(cost, *found))
