"""Regret: the gap when a scorer's likeliest edges stay fixed to the end, and the rest is solved.

Searches count iterations, so the figures repeat. They start from the old solution alone, and the
scores travel to the workers in place of the scorer, so that those need no torch.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd
from tqdm import tqdm

from reopt_gnn.api import Reoptimizer
from reopt_gnn.data.depots import Depot
from reopt_gnn.data.jobs import run_jobs
from reopt_gnn.data.labeller import iterations_for
from reopt_gnn.evaluation.metrics import gap_percent
from reopt_gnn.evaluation.patience import solved
from reopt_gnn.evaluation.scores import Scores
from reopt_gnn.models.baselines import Given
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.problem.arrays import FloatArray, IntArray
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.solution import routes_cost
from reopt_gnn.solvers.base import Budget

FLOOR = "none"  # The method that fixes nothing.
USUAL_SHARE = 0.6
TO_THE_END = Fixing(release=0.0, chain_load=1.0, past_starts=False)
DAYS_A_JOB = 10
Outcome = tuple[float, int]  # A plan's cost, and the number of edges that were fixed.


@dataclass(frozen=True)
class Regret:
    """Each search has `effort` iterations a client."""

    shares: Sequence[float] = (USUAL_SHARE,)
    effort: float = 400
    seed: int = 0
    workers: int = -1

    def __post_init__(self) -> None:
        if not all(isinstance(share, int | float) and 0 < share <= 1 for share in self.shares):
            raise InputError(f"regret.shares must be above 0 and at most 1, not {self.shares}.")
        if not isinstance(self.effort, int | float) or not self.effort > 0:
            raise InputError(f"regret.effort must be above 0, not {self.effort!r}.")

    def rows(self, everything: Sequence[Scores]) -> pd.DataFrame:
        """A row for each day, method and share, and one for each day with nothing fixed."""
        cases = [(scores, share) for scores in everything for share in dict.fromkeys(self.shares)]
        cases += [(scores, 0.0) for scores in {one.cell: one for one in everything}.values()]
        fixings = [(scores, replace(TO_THE_END, share=share)) for scores, share in cases]
        rows: list[dict[str, Any]] = []
        for (scores, share), outcomes in zip(cases, self.outcomes(fixings, "Regret"), strict=True):
            for number, (cost, fixed) in enumerate(outcomes):
                reference = routes_cost(scores.cell.depot.instance, scores.days[number].routes)
                rows.append(
                    scores.key(number)
                    | {"seed": self.seed, "method": scores.method.name if share else FLOOR}
                    | {"share": share, "gap_percent": gap_percent(cost, reference)}
                    | {"cost": cost, "reference": reference, "fixed_edges": fixed}
                    | {"old_edges": scores.values.shape[1]}
                    | {"ceiling": bool(share) and scores.method.ceiling}
                    | ({"auc": scores.rates(number)["auc"]} if share else {})
                )
        return pd.DataFrame(rows)

    def outcomes(
        self, cases: Sequence[tuple[Scores, Fixing]], title: str
    ) -> Iterator[list[Outcome]]:
        """Of each case's days."""
        parts = [
            [slice(first, first + DAYS_A_JOB) for first in range(0, len(scores.days), DAYS_A_JOB)]
            for scores, _ in cases
        ]
        jobs = [
            partial(
                solve_fixed,
                scores.cell.depot,
                [day.demands for day in scores.days[part]],
                scores.values[part],
                fixing,
                self.effort,
                self.seed,
            )
            for (scores, fixing), own in zip(cases, parts, strict=True)
            for part in own
        ]
        found = iter(list(tqdm(run_jobs(jobs, self.workers), title, len(jobs), leave=False)))
        return ([outcome for _ in own for outcome in next(found)] for own in parts)


def solve_fixed(
    depot: Depot,
    days: Sequence[IntArray],
    scores: FloatArray,
    fixing: Fixing,
    effort: float,
    seed: int,
) -> list[Outcome]:
    model = Given(days, list(scores))
    reoptimizer = Reoptimizer(depot.instance, depot.old, None, model, fixing=fixing)
    budget = Budget(iterations=iterations_for(depot.instance, effort))
    plans = (solved(reoptimizer, demands, budget, seed) for demands in days)
    return [(plan.cost, plan.fixed_edges) for plan in plans]


def main_share(shares: Sequence[float]) -> float:
    """The one at which methods are ranked."""
    return min((share for share in shares if share), key=lambda share: abs(share - USUAL_SHARE))
