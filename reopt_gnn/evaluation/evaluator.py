"""Comparing methods on the same days, at the same budget, through `Reoptimizer`."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from tqdm import tqdm

from reopt_gnn.api import Reoptimizer
from reopt_gnn.data.cells import Cell
from reopt_gnn.data.jobs import run_jobs
from reopt_gnn.data.store import digest
from reopt_gnn.models.metrics import classification_metrics
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.pipeline.plan import Plan
from reopt_gnn.pipeline.scorer import Scorer
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Day, edges_kept, route_edges, routes_cost
from reopt_gnn.solvers.base import Budget, Solver
from reopt_gnn.solvers.sisr import SISR


@dataclass(frozen=True)
class Method:
    """A scorer for each cell, or none. A cold method sees neither old routes nor the history.

    Args:
        balanced: The scorer was trained with balanced class weights, so 0.5 parts its classes.
            Other scorers' classes part at the share of edges that stay in the history.
        match: On each day, fix as many edges as this other method does.
    """

    name: str
    scorers: Mapping[Cell, Scorer] | None = None
    fixing: Fixing = Fixing()  # noqa: RUF009 (It is frozen.)
    balanced: bool = False
    cold: bool = False
    ceiling: bool = False
    match: "Method | None" = None

    def reoptimizer(self, cell: Cell, history: Sequence[Day], solver: Solver) -> Reoptimizer:
        old, past = (None, None) if self.cold else (cell.depot.old, history)
        scorer = self.scorers[cell] if self.scorers else None
        return Reoptimizer(cell.depot.instance, old, past, scorer, solver, fixing=self.fixing)

    def at(self, threshold: float) -> "Method":
        return replace(self, fixing=replace(self.fixing, threshold=threshold))

    def only(self, cell: Cell) -> "Method":
        """Without the other cells, which need not travel to a worker."""
        scorers = {cell: self.scorers[cell]} if self.scorers else None
        return replace(self, scorers=scorers, match=self.match and self.match.only(cell))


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
        if self.days == "test":
            return cell.learning, cell.test[: self.most_days]
        return cell.train, cell.validation[: self.most_days]

    def plan(self, reoptimizer: Reoptimizer, day: Day) -> Plan:
        seconds, iterations, threads = astuple(self.budget)
        return reoptimizer.solve(day.demands, seconds, iterations, self.seed, threads=threads)

    def validation_gaps(
        self, method: Method, thresholds: Sequence[float], most_days: int, workers: int = 1
    ) -> dict[float, float]:
        """The mean gap at each threshold, on at most `most_days` validation days."""
        cells = [cell for cell in method.scorers or () if cell.validation]
        if len(cells) > most_days:  # Each instance in turn, and its scenarios in a random order.
            turns: Counter[int] = Counter()
            ranked = []
            for index in np.random.default_rng(0).permutation(len(cells)):
                turns[id(cells[index].depot)] += 1
                ranked.append((turns[id(cells[index].depot)], cells[index]))
            cells = [cell for _, cell in sorted(ranked, key=lambda pair: pair[0])[:most_days]]
        trial = replace(self, days="validation", most_days=most_days // max(len(cells), 1))
        pairs = [(cell, threshold) for cell in cells for threshold in thresholds]
        jobs = [partial(trial.rows, method.only(cell).at(at), cell) for cell, at in pairs]
        title = f"Thresholds of {method.name}, {self.solver_name}"
        gaps: dict[float, list[float]] = {}
        for rows in tqdm(run_jobs(jobs, workers), title, len(jobs), leave=False):
            gaps.setdefault(rows[0]["threshold"], []).extend(row["gap_percent"] for row in rows)
        return {threshold: float(np.mean(values)) for threshold, values in gaps.items()}

    def rows(self, method: Method, cell: Cell) -> list[dict[str, Any]]:
        instance, edges = cell.depot.instance, route_edges(cell.depot.old.routes)
        history, days = self.split(cell)
        reoptimizer = method.reoptimizer(cell, history, self.solver)
        rival = method.match and method.match.reoptimizer(cell, history, SISR())
        stayed = [edges_kept(edges, day.routes, instance.num_nodes) for day in history]
        cut = 0.5 if method.balanced or method.ceiling else float(np.mean(stayed))
        rows = []
        for number, day in enumerate(days):
            if rival:
                share = rival.solve(day.demands, iterations=0).fixed_edges / len(edges)
                reoptimizer.fixing = replace(method.fixing, share=share)
            plan, reference = self.plan(reoptimizer, day), routes_cost(instance, day.routes)
            labels = edges_kept(edges, day.routes, instance.num_nodes)
            scores = reoptimizer.score(day.demands) if method.scorers else np.zeros(len(labels))
            rates = classification_metrics(labels, scores, cut)
            by_threshold = method.scorers and reoptimizer.fixing.share is None
            row = {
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
                "threshold": reoptimizer.threshold if by_threshold else math.nan,
                "similarity_percent": 100 * labels.mean(),
                **(rates if method.scorers else dict.fromkeys(rates, math.nan)),
                "status": plan.status,
                "lower_bound": plan.lower_bound,
                "scope": plan.scope,
                "demands_digest": day_digest(instance, day),
            }
            rows.append(row)
        return rows


def day_digest(instance: Instance, day: Day) -> str:
    """It begins with a letter, so that nothing takes it for a number."""
    return "d" + digest([instance.fingerprint, day.demands.tolist()])


def gap_percent(cost: float, reference: float) -> float:
    return 100 * (cost / reference - 1) if reference else 0.0
