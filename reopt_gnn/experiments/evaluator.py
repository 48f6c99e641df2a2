"""Comparing methods on the same days, at the same budget, through `Reoptimizer`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from tqdm import tqdm

from reopt_gnn.api import Reoptimizer
from reopt_gnn.data.cells import Cell
from reopt_gnn.models.metrics import classification_metrics
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.pipeline.line import Plan
from reopt_gnn.pipeline.scorer import Scorer
from reopt_gnn.problem.solution import Day, edges_kept, route_edges, routes_cost
from reopt_gnn.solvers.base import Budget, Solver


@dataclass(frozen=True)
class Method:
    """A scorer for each cell, or none. A cold method sees neither old routes nor the history.

    `balanced` says that the scorer was trained with balanced class weights, so that 0.5 parts its
    classes. Other scorers' classes part at the share of edges that stay on the learning days.
    """

    name: str
    scorers: Mapping[Cell, Scorer] | None = None
    fixing: Fixing = Fixing()  # noqa: RUF009 (It is frozen.)
    balanced: bool = False
    cold: bool = False
    ceiling: bool = False

    def reoptimizer(self, cell: Cell, history: Sequence[Day], solver: Solver) -> Reoptimizer:
        old, past = (None, None) if self.cold else (cell.depot.old, history)
        scorer = self.scorers[cell] if self.scorers else None
        return Reoptimizer(cell.depot.instance, old, past, scorer, solver, fixing=self.fixing)

    def at(self, threshold: float) -> "Method":
        return replace(self, fixing=replace(self.fixing, threshold=threshold))


@dataclass(frozen=True)
class Evaluator:
    """One day after another, on one core, so that times are fair."""

    solver_name: str
    solver: Solver
    budget: Budget
    seed: int = 0

    def plan(self, reoptimizer: Reoptimizer, day: Day) -> Plan:
        return reoptimizer.solve(
            day.demands, self.budget.seconds, self.budget.iterations, self.seed
        )

    def validation_gaps(
        self, method: Method, cells: Sequence[Cell], thresholds: Sequence[float], most_days: int
    ) -> dict[float, float]:
        """The mean gap at each threshold. The history is the training days alone."""
        cells = [cell for cell in cells if cell.validation][:most_days]
        gaps: dict[float, list[float]] = {threshold: [] for threshold in thresholds}
        title = f"Thresholds of {method.name}, {self.solver_name}"
        trials = [(cell, threshold) for cell in cells for threshold in thresholds]
        for cell, threshold in tqdm(trials, desc=title, leave=False):
            reoptimizer = method.at(threshold).reoptimizer(cell, cell.train, self.solver)
            for day in cell.validation[: most_days // len(cells)]:
                reference = routes_cost(cell.depot.instance, day.routes)
                gaps[threshold].append(gap_percent(self.plan(reoptimizer, day).cost, reference))
        return {threshold: float(np.mean(values)) for threshold, values in gaps.items() if values}

    def test_rows(self, method: Method, cell: Cell) -> Iterator[dict[str, Any]]:
        instance, edges = cell.depot.instance, route_edges(cell.depot.old.routes)
        reoptimizer = method.reoptimizer(cell, cell.learning, self.solver)
        stayed = [edges_kept(edges, day.routes, instance.num_nodes) for day in cell.learning]
        cut = 0.5 if method.balanced or method.ceiling else float(np.mean(stayed))
        for number, day in enumerate(cell.test):
            plan, reference = self.plan(reoptimizer, day), routes_cost(instance, day.routes)
            labels = edges_kept(edges, day.routes, instance.num_nodes)
            scores = reoptimizer.score(day.demands) if method.scorers else np.zeros(len(labels))
            rates = classification_metrics(labels, scores, cut)
            yield {
                "instance": instance.name,
                "scenario": cell.scenario,
                "day": number,
                "method": method.name,
                "solver": self.solver_name,
                "ceiling": method.ceiling,
                "cost": plan.cost,
                "reference": reference,
                "gap_percent": gap_percent(plan.cost, reference),
                "seconds": plan.seconds,
                "fixed_edges": plan.fixed_edges,
                "nodes": plan.nodes,
                "threshold": reoptimizer.threshold if method.scorers else math.nan,
                "similarity_percent": 100 * labels.mean(),
                **(rates if method.scorers else dict.fromkeys(rates, math.nan)),
                "status": plan.status,
                "lower_bound": plan.lower_bound,
                "scope": plan.scope,
            }


def gap_percent(cost: float, reference: float) -> float:
    return 100 * (cost / reference - 1) if reference else 0.0
