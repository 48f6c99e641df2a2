"""Running the contenders, one solve at a time."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from reopt_gnn.benchmark.cases import Case
from reopt_gnn.benchmark.contenders import Contender
from reopt_gnn.evaluation.intervals import DAY
from reopt_gnn.evaluation.metrics import classification_metrics, gap_percent
from reopt_gnn.evaluation.results import read_results, write_results
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.errors import NoPlanError
from reopt_gnn.problem.solution import edges_kept, route_edges


def race(
    cases: Sequence[Case],
    contenders: Sequence[Contender],
    seeds: int,
    path: Path,
    per_client: bool = False,
) -> pd.DataFrame:
    """A row for each solve. All contenders take each day in turn, and days in `path` are done.

    Limits are in seconds, or in milliseconds `per_client`.
    """
    rows = read_results(path).to_dict("records") if path.exists() else []
    done = {tuple(row[column] for column in DAY) for row in rows}
    for case in tqdm(cases, desc=f"Timing {path.stem}", unit="day"):
        if _key(case) not in done:
            size = case.depot.instance.num_clients
            for contender in contenders:
                if size <= contender.most_clients:
                    rows.extend(_rows(case, contender, size / 1000 if per_client else 1, seeds))
            write_results(path, pd.DataFrame(rows))
    references = {_key(case): case.cost(case.reference()) for case in cases}
    for row in rows:
        row["reference"] = references[tuple(row[column] for column in DAY)]
        row["gap_percent"] = gap_percent(row["cost"], row["reference"])
    write_results(path, table := pd.DataFrame(rows))
    return table


def _key(case: Case) -> tuple[Any, ...]:
    return case.depot.instance.name, case.scenario, case.number


def _rows(case: Case, contender: Contender, unit: float, seeds: int) -> Iterator[dict[str, Any]]:
    instance, demands = case.depot.instance, case.day.demands
    edges, auc = route_edges(case.depot.old.routes), math.nan
    if contender.model:
        labels = edges_kept(edges, case.reference(), instance.num_nodes)
        auc = classification_metrics(labels, contender.reoptimizer(case).score(demands))["auc"]
    plan = contender.planner(case)
    for limit in contender.limits:
        for seed in range(seeds if limit <= contender.seeded_up_to else 1):
            row = dict(zip(DAY, _key(case), strict=True)) | {
                "method": contender.name,
                "history_days": contender.history_days,
                "limit": limit,
                "seed": seed,
            }
            try:
                run = plan(limit * unit, seed)
            except NoPlanError:  # The report counts these.
                yield row | {"cost": math.nan}
                continue
            cost = check_solution(instance, run.routes, demands).cost
            case.offer(run.routes)
            yield row | {
                "cost": cost,
                "above_old_percent": gap_percent(cost, case.depot.old.cost),
                "kept_percent": 100 * edges_kept(edges, run.routes, instance.num_nodes).mean(),
                "seconds": run.seconds,
                "time_used": run.seconds / (limit * unit) if limit else math.nan,
                "fixed_edges": run.fixed_edges,
                "auc": auc,
            }
