"""Planning 1,000 stops again at noon, against PyVRP on the same rest of the day."""

import math
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd
from tqdm import tqdm

from reopt_gnn.api import Reoptimizer
from reopt_gnn.benchmark.cases import beside_data
from reopt_gnn.io.vrplib.instances import read_instance
from reopt_gnn.io.vrplib.solutions import read_solution
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.log import Entry, Log
from reopt_gnn.problem.schedule import schedule
from reopt_gnn.problem.solution import Routes, StoredPlan

CHANGES = 50  # New orders, and as many cancellations.
RUNS = (("sisr", 0.2, 3), ("pyvrp", 5.0, 1))  # A solver, its seconds and its seeds.


def noon() -> pd.DataFrame:
    """The cost is that of the whole day."""
    rows = []
    for path in tqdm(sorted(beside_data("windows").glob("*.vrp")), desc="At noon"):
        instance = read_instance(path, "dimacs")
        now = instance.times.closes[0] / 2
        old, log, skip = _morning(
            instance, read_solution(path.with_suffix(".sol"), instance).routes, now
        )
        driven = StoredPlan([], 0, [], [], log=partial(dict, log))
        for any_vehicle in (False, True):
            row: dict[str, object] = {
                "instance": instance.name,
                "any_vehicle": any_vehicle,
                "under_way": len(log),
            }
            for solver, seconds, seeds in RUNS:
                solve = partial(
                    Reoptimizer(instance, old, solver=solver).solve, instance.demands, seconds
                )
                plans = [
                    solve(seed=seed, driven=driven, skip=skip, now=now, any_vehicle=any_vehicle)
                    for seed in range(seeds)
                ]
                row[f"{solver}_cost"] = np.mean([plan.cost for plan in plans])
                row[f"{solver}_late"] = np.mean([sum(plan.late.values()) for plan in plans])
                row[f"{solver}_seconds"] = max(plan.seconds for plan in plans)
            rows.append(row)
    table = pd.DataFrame(rows)
    return table.assign(difference_percent=100 * (table.sisr_cost / table.pyvrp_cost - 1))


def _morning(instance: Instance, best: Routes, now: float) -> tuple[Routes, Log, list[int]]:
    """The best-known plan without the new orders, what it has served, and the cancellations.

    A vehicle counts as at the stop that it is heading for, so that no stop need be late.
    """
    rng, times, nodes = np.random.default_rng(0), instance.times, np.arange(instance.num_nodes)
    trips = instance.travel(0, nodes)
    can_be_new = (now + trips <= times.closes) & (
        now + 2 * trips + times.service <= times.closes[0]
    )
    new = set(rng.choice(np.flatnonzero(can_be_new)[1:], CHANGES, replace=False).tolist())
    old = [kept for route in best if (kept := [stop for stop in route if stop not in new])]
    log: Log = {}
    for vehicle, route in enumerate(old, start=1):
        visits = schedule(instance, route)
        pairs = pairwise(visits[:-1])
        if served := [Entry(v.stop, math.nan, v.departure) for b, v in pairs if b.departure < now]:
            log[vehicle] = served
    done = {entry.stop for entries in log.values() for entry in entries}
    waiting = [stop for route in old for stop in route if stop not in done]
    return old, log, rng.choice(waiting, CHANGES, replace=False).tolist()
