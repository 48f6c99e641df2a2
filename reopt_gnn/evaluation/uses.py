"""Finding out on validation days whether a scorer pays under a solver and a budget."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from tqdm import tqdm

from reopt_gnn.data.cells import Cell
from reopt_gnn.evaluation.evaluator import Evaluator
from reopt_gnn.evaluation.intervals import half_interval
from reopt_gnn.evaluation.methods import Method
from reopt_gnn.evaluation.metrics import gap_percent
from reopt_gnn.evaluation.scores import scored
from reopt_gnn.evaluation.thresholds import spread
from reopt_gnn.pipeline.uses import Use
from reopt_gnn.problem.arrays import FloatArray
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.problem.solution import Day, routes_cost

log = logging.getLogger(__name__)

CHOOSING = 3  # One day in so many chooses the way to fix. The best of several flatters itself.
LEAST_DAYS = 9
Days = Sequence[tuple[Cell, list[Day]]]


@dataclass(frozen=True)
class Uses:
    """Tries thresholds that fix these mean `shares` of the edges, with each of the `releases`.

    The best then meets no model at all, on the other validation days. There are at most `days`.
    """

    days: int = 60
    shares: Sequence[float] = (0.25, 0.45, 0.65)
    releases: Sequence[float] = (0.0, 0.3)

    def __post_init__(self) -> None:
        check_count(self.days, "uses.days")
        for name in ("shares", "releases"):
            values = getattr(self, name)
            if not values or not all(isinstance(v, int | float) and 0 <= v < 1 for v in values):
                raise InputError(f"uses.{name} must be from 0 to below 1, not {values!r}.")

    def measured(self, method: Method, cells: Sequence[Cell], evaluator: Evaluator) -> Use | None:
        """None if the days are too few to tell."""
        cells = spread([cell for cell in cells if cell.validation], self.days)
        days = [(cell, day) for cell in cells for day in cell.validation[: self.days // len(cells)]]
        if len(days) < LEAST_DAYS:
            return None
        first = _by_cell(days[::CHOOSING])
        rest = _by_cell([day for number, day in enumerate(days) if number % CHOOSING])
        scores = np.hstack(
            [scored(method, c, "validation", len(d)).values.ravel() for c, d in first]
        )
        ways = [
            replace(method.fixing, threshold=float(threshold), release=release, chain_load=1.0)
            for threshold, release in product(
                np.quantile(scores, 1 - np.array(self.shares)), self.releases
            )
        ]
        title = f"{method.name} under {evaluator.solver_name}"
        means = [
            _gaps(replace(method, fixing=way), first, evaluator).mean()
            for way in tqdm(ways, title, leave=False)
        ]
        best = replace(method, fixing=ways[int(np.argmin(means))])
        gains = _gaps(replace(best, scorers=None), rest, evaluator) - _gaps(best, rest, evaluator)
        gain, interval = float(gains.mean()), half_interval(pd.Series(gains))
        log.info("%s gains %.3f ± %.3f points on validation days.", title, gain, interval)
        has_history = any(cell.split("validation")[0] for cell in cells)
        solver, budget = type(evaluator.solver).__name__, evaluator.budget
        use = Use(solver, budget.seconds, budget.iterations, budget.threads, has_history)
        fixing = best.fixing if gain > interval else None
        return replace(use, fixing=fixing, gain=gain, interval=interval)


class Measured(NamedTuple):
    cells: Sequence[Cell]  # Those that the scorer serves.
    use: Use


def as_used(method: Method, uses: Sequence[Measured], cell: Cell, evaluator: Evaluator) -> Method:
    """As a planner's `Reoptimizer` would fix, if that has been measured."""
    for cells, use in uses:
        if cell in cells and use.solver == type(evaluator.solver).__name__:
            return replace(method, fixing=use.fixing) if use.fixing else method.at(1.0)
    return method


def uses_text(uses: Mapping[str, Sequence[Measured]]) -> str:
    return "\n".join(
        f"On validation days, {name} gained {use.gain:.2f} ± {use.interval:.2f} points under "
        f"{use.solver}, so it fixes {'edges' if use.fixing else 'nothing'} there."
        for name, own in uses.items()
        for _, use in own
    )


def _by_cell(days: Sequence[tuple[Cell, Day]]) -> Days:
    cells = dict.fromkeys(cell for cell, _ in days)
    return [(cell, [day for own, day in days if own is cell]) for cell in cells]


def _gaps(method: Method, days: Days, evaluator: Evaluator) -> FloatArray:
    gaps = []
    for cell, own in days:
        reoptimizer = method.reoptimizer(cell, cell.split("validation")[0], evaluator.solver)
        for day in own:
            reference = routes_cost(cell.depot.instance, day.routes)
            gaps.append(gap_percent(evaluator.plan(reoptimizer, day).cost, reference))
    return np.array(gaps)
