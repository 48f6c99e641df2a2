"""What each way of guiding the search gains: with the truth, with noise, with a model, by a rule.

Budgets are iterations, so the time that scoring takes is not charged. All days are tuning days.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from tqdm import tqdm

from reopt_gnn.api import Reoptimizer
from reopt_gnn.benchmark.cases import Case
from reopt_gnn.data.jobs import run_jobs
from reopt_gnn.evaluation.intervals import compare, with_interval
from reopt_gnn.models.baselines import Detour, Shortness
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.pipeline.scorer import Score, Scorer
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Routes, Solution, edges_kept, route_edges
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.sisr import SISR
from reopt_gnn.solvers.sisr.model.conversion import items_of
from reopt_gnn.solvers.sisr.model.items import Items
from reopt_gnn.solvers.sisr.tuning import Tuning

FACTORS = (0.5, 1, 2, 4)
LEAST_ITERATIONS = 175_000
UNGUIDED = "none, {:g} times as long"
NOISE = 0.8  # Added to labels of 0 and 1, it leaves an AUC of 0.81: about a model's.


@dataclass(frozen=True)
class Truth:
    routes: Routes
    noise: float = 0.0

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        kept = edges_kept(route_edges(old.routes), self.routes, instance.num_nodes)
        if not self.noise:
            return lambda demands: 1.0 * kept
        seen = kept + np.random.default_rng(0).normal(0, self.noise, len(kept))
        odds = np.exp((seen - 0.5) / self.noise**2) * kept.sum() / max((~kept).sum(), 1)
        return lambda demands: odds / (1 + odds)


class Focused(SISR):
    """Spends its effort around the loosest clients, and prices all new edges alike."""

    def _changed(self, problem: ContractedProblem) -> NDArray[np.bool_]:
        assert problem.firmness is not None
        firmness = problem.firmness[problem.ends[::2]]
        return firmness <= min(np.quantile(firmness, 0.3), 0.999)

    def _items(self, problem: ContractedProblem) -> Items:
        return items_of(problem)


@dataclass(frozen=True)
class Guide:
    """`source` names a scorer. With `fleet`, the search is told the number of vehicles."""

    name: str
    source: str | None = None
    fixing: Fixing = field(default_factory=lambda: Fixing(threshold=1.0, hold=True))
    solver: SISR = field(default_factory=SISR)
    factor: float = 1
    fleet: bool = False


def guides(models: Sequence[str]) -> Iterator[Guide]:
    yield from (Guide(UNGUIDED.format(factor), factor=factor) for factor in FACTORS)
    yield Guide("chains cost nothing", solver=SISR(Tuning(chain_work=10**6)))
    yield Guide("fleet, truth", fleet=True)
    for source in ("truth", "noisy truth", models[0], "length"):
        share = 0.6 if source == "truth" else 0.3
        yield Guide(f"fix, {source}", source, Fixing(share=share))
        yield Guide(f"focus, {source}", source, solver=Focused())
    for source in ("truth", "noisy truth", *models, "length", "detour"):
        yield Guide(f"hold, {source}", source)
    yield Guide("hold, all alike", "length", solver=SISR(Tuning(loose=1.5, firm=0.0)))


def study(
    cases: Sequence[Case],
    field: Sequence[Guide],
    models: dict[str, Scorer],
    seeds: int,
    workers: int = -1,
) -> pd.DataFrame:
    jobs = [
        partial(_rows, replace(case, history=[]), guide, models, seeds)
        for guide in field
        for case in cases
    ]
    found = tqdm(run_jobs(jobs, workers), "Guidance", len(jobs), leave=False)
    return pd.DataFrame([row for rows in found for row in rows])


def _rows(case: Case, guide: Guide, models: dict[str, Scorer], seeds: int) -> list[dict[str, Any]]:
    instance, truth = case.depot.instance, case.day.routes
    scorers: dict[str, Scorer] = {"length": Shortness(), "detour": Detour(), **models}
    scorers |= {"truth": Truth(truth), "noisy truth": Truth(truth, NOISE)}
    scorer = scorers[guide.source] if guide.source else None
    reoptimizer = Reoptimizer(
        instance, case.depot.old, None, scorer, guide.solver, fixing=guide.fixing
    )
    # About 0.25 s, or 0.15 ms for each client of a city.
    iterations = round(guide.factor * max(LEAST_ITERATIONS, 105 * instance.num_clients))
    fleet = len(truth) if guide.fleet else None
    day = {"instance": instance.name, "scenario": case.scenario, "day": case.number}
    rows = []
    for seed in range(seeds):
        try:
            plan = reoptimizer.solve(case.day.demands, None, iterations, seed, max_vehicles=fleet)
        except ValueError:  # It found no plan for so few vehicles, and the truth is no help.
            if not fleet:
                raise
            plan = reoptimizer.solve(case.day.demands, None, iterations, seed)
        gap = 100 * (plan.cost / case.cost(truth) - 1)
        rows.append(day | {"guidance": guide.name, "gap_percent": gap})
    return rows


def guidance_table(rows: pd.DataFrame) -> str:
    """`worth` is how many times as long the unguided search takes to do as well."""
    table = compare(rows, "guidance", baseline=UNGUIDED.format(1))
    curve = table["mean"][[UNGUIDED.format(factor) for factor in FACTORS]].cummin()

    def worth(gap: float) -> str:
        if not curve.min() <= gap <= curve.max():
            return f"over {FACTORS[-1]}" if gap < curve.min() else f"under {FACTORS[0]}"
        return f"{math.exp(np.interp(-gap, -curve, np.log(FACTORS))):.1f}"

    pairs = zip(table.difference, table.difference_interval, strict=True)
    columns = {
        "gap %": table["mean"].map("{:.3f}".format),
        "change": [with_interval(*pair, "+.3f") for pair in pairs],
        "worth": table["mean"].drop(curve.index).map(worth),
    }
    return pd.DataFrame(columns, table.index).fillna("").to_markdown(disable_numparse=True)
