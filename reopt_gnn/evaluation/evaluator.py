"""The timed comparison: methods on the same days, at the same budget, through `Reoptimizer`."""

import math
from dataclasses import dataclass, replace
from typing import Any

from reopt_gnn.api import Reoptimizer
from reopt_gnn.data.cells import Cell
from reopt_gnn.data.store import day_digest
from reopt_gnn.evaluation.methods import Method
from reopt_gnn.evaluation.metrics import RATES, classification_metrics, gap_percent
from reopt_gnn.evaluation.patience import solved
from reopt_gnn.evaluation.scores import scored
from reopt_gnn.pipeline.plan import Plan
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.problem.solution import Day, edges_kept, route_edges, routes_cost
from reopt_gnn.solvers.base import Budget, Solver
from reopt_gnn.solvers.sisr import SISR


@dataclass(frozen=True)
class Evaluator:
    """`days` are "test", with the learning days as the history, or "validation", with the training
    days. `most_days` of each cell are run, or all.
    """

    solver_name: str
    solver: Solver
    budget: Budget
    seed: int = 0
    days: str = "test"
    most_days: int | None = None

    def __post_init__(self) -> None:
        check_count(self.seed, "The seed")
        if self.days not in ("test", "validation"):
            raise InputError(f"The days to evaluate on are test or validation, not {self.days!r}.")

    def split(self, cell: Cell) -> tuple[list[Day], list[Day]]:
        """The history, and the days to solve."""
        history, days = cell.split(self.days)
        return history, days[: self.most_days]

    def plan(self, reoptimizer: Reoptimizer, day: Day) -> Plan:
        return solved(reoptimizer, day.demands, self.budget, self.seed)

    def rows(self, method: Method, cell: Cell) -> list[dict[str, Any]]:
        instance, edges = cell.depot.instance, route_edges(cell.depot.old.routes)
        history, days = self.split(cell)
        reoptimizer = method.reoptimizer(cell, history, self.solver)
        rival = method.match and method.match.reoptimizer(cell, history, SISR())
        scores = scored(method, cell, self.days, self.most_days) if method.scorers else None
        rows = []
        for number, day in enumerate(days):
            if rival:
                share = rival.solve(day.demands, iterations=0).fixed_edges / len(edges)
                matched = replace(method, fixing=replace(method.fixing, share=share))
                reoptimizer = matched.reoptimizer(cell, history, self.solver)
            plan, reference = self.plan(reoptimizer, day), routes_cost(instance, day.routes)
            labels = edges_kept(edges, day.routes, instance.num_nodes)
            rates = dict.fromkeys(RATES, math.nan)
            if scores:
                rates = classification_metrics(labels, scores.values[number], scores.cut)
            by_threshold = method.scorers and reoptimizer.fixing.share is None
            row = {
                "instance": instance.name,
                "scenario": cell.scenario,
                "day": cell.first_day + number,
                "method": method.name,
                "solver": self.solver_name,
                "ceiling": method.ceiling,
                "cost": plan.cost,
                "reference": reference,
                "gap_percent": gap_percent(plan.cost, reference),
                "seconds": plan.seconds,
                "fixed_edges": plan.fixed_edges,
                "nodes": plan.nodes,
                "threshold": reoptimizer.threshold if by_threshold else math.nan,
                "similarity_percent": 100 * labels.mean(),
                **rates,
                "status": plan.status,
                "lower_bound": plan.lower_bound,
                "scope": plan.scope,
                "demands_digest": day_digest(instance, day),
            }
            rows.append(row)
        return rows
