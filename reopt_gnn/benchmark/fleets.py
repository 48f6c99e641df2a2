"""The benchmark's days with fleets and windows, run backwards from published instances."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from tqdm import tqdm

from reopt_gnn.api import Reoptimizer
from reopt_gnn.benchmark.cases import Case, beside_data
from reopt_gnn.data.depots import Depot
from reopt_gnn.io.vrplib.instances import read_instance
from reopt_gnn.io.vrplib.solutions import read_solution
from reopt_gnn.problem.day import check_day
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.scenarios import Scenario
from reopt_gnn.problem.solution import Day, Solution

ABSENT = 0.1  # Of the clients, on the day before. A fifth had other demands.
EFFORT = 1000  # Iterations a client, for that day's plan.


def fleet_set() -> list[Case]:
    paths = [*beside_data("fleets").glob("*.vrp"), *beside_data("windows").glob("*.vrp")]
    return days_of(paths)


def solomon_set() -> list[Case]:
    return days_of(beside_data("windows").glob("*.txt"))


def days_of(paths: Iterable[Path]) -> list[Case]:
    """A case's scenario is its family, with which the file's name begins; else it is VRPTW."""
    cases = []
    for path in tqdm(sorted(paths), desc="Old plans"):
        family = path.stem.partition("-")[0] if "-" in path.stem else "VRPTW"
        instance = read_instance(path, "dimacs" if family == "VRPTW" else None)
        best = read_solution(path.with_suffix(".sol"), instance)
        rng = np.random.default_rng(instance.num_nodes)
        clients = sorted(set(range(1, instance.num_nodes)) - instance.depots)
        absent = rng.choice(clients, round(ABSENT * len(clients)), replace=False).tolist()
        demands = Scenario.named("20M").draw(instance, rng)
        try:
            check_day(instance, demands, skip=absent)
        except InputError:  # The fleet is too tight for more load.
            demands = Scenario.named("shuffle20").draw(instance, rng)
        iterations = EFFORT * len(clients)
        old = Reoptimizer(instance, best).solve(demands, iterations=iterations, skip=absent)
        depot = Depot(instance.with_demands(demands), Solution(old.routes, old.cost))
        cases.append(Case(depot, family, 0, Day(instance.demands, best.routes), []))
    return cases
