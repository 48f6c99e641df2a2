"""Running the contenders, one solve at a time."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from time import perf_counter
from typing import Any

import pandas as pd
from tqdm import tqdm

from reopt_gnn.experiments.benchmark.cases import Case
from reopt_gnn.experiments.benchmark.contenders import LONG, Contender
from reopt_gnn.experiments.evaluator import gap_percent
from reopt_gnn.experiments.intervals import DAY
from reopt_gnn.experiments.results import read_results, write_results
from reopt_gnn.models.metrics import classification_metrics
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.solution import edges_kept, route_edges

LONG_DAYS = 8  # Runs of `LONG` seconds take at most this many days, spread over the set.


def race(
    cases: Sequence[Case], contenders: Sequence[Contender], seeds: int, path: Path
) -> pd.DataFrame:
    """A row for each solve. All contenders take each day in turn, and days in `path` are done.

    Limits from 1 s on get one seed, and the others `seeds`.
    """
    rows = read_results(path).to_dict("records") if path.exists() else []
    done = {tuple(row[column] for column in DAY) for row in rows}
    long_days = {round(i * (len(cases) - 1) / (LONG_DAYS - 1)) for i in range(LONG_DAYS)}
    for index, case in enumerate(tqdm(cases, desc=f"Timing {path.stem}", unit="day")):
        if _key(case) not in done:
            for contender in contenders:
                limits = [limit for limit in contender.limits if limit < LONG or index in long_days]
                rows.extend(_rows(case, contender, limits, seeds))
            write_results(path, pd.DataFrame(rows))
    references = {_key(case): case.cost(case.reference()) for case in cases}
    for row in rows:
        row["reference"] = references[tuple(row[column] for column in DAY)]
        row["gap_percent"] = gap_percent(row["cost"], row["reference"])
    write_results(path, table := pd.DataFrame(rows))
    return table


def _key(case: Case) -> tuple[Any, ...]:
    return case.depot.instance.name, case.scenario, case.number


def _rows(
    case: Case, contender: Contender, limits: list[float], seeds: int
) -> Iterator[dict[str, Any]]:
    instance, demands = case.depot.instance, case.day.demands
    reoptimizer, auc = contender.reoptimizer(case), math.nan
    if contender.model:
        labels = edges_kept(
            route_edges(case.depot.old.routes), case.reference(), instance.num_nodes
        )
        auc = classification_metrics(labels, reoptimizer.score(demands))["auc"]
    for limit in limits:
        for seed in range(seeds if limit < 1 else 1):
            began = perf_counter()
            plan = reoptimizer.solve(demands, time_limit=limit, seed=seed)
            seconds = perf_counter() - began
            case.offer(plan.routes)
            yield dict(zip(DAY, _key(case), strict=True)) | {
                "method": contender.name,
                "history_days": contender.history_days,
                "limit": limit,
                "seed": seed,
                "cost": check_solution(instance, plan.routes, demands).cost,
                "seconds": seconds,
                "fixed_edges": plan.fixed_edges,
                "auc": auc,
            }
