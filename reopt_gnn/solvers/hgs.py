"""Hybrid genetic search (HGS-CVRP, Vidal 2022) through `hygese`: a peer and a labeller."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from importlib import import_module
from time import perf_counter
from typing import Any

import numpy as np

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.scales import ODD
from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers import adapting
from reopt_gnn.solvers.abilities import Abilities, require_honoured
from reopt_gnn.solvers.base import Budget, Result
from reopt_gnn.solvers.contracted import ContractedProblem

MAX_CLIENTS = 20_000  # HGS works on a dense matrix.
# HGS aborts unless the longest distance and the largest demand are from 0.1 to 100,000.
LARGEST = 1e5
MAX_ITERATIONS = 2**31 - 1


def _load(problem: ContractedProblem) -> None:
    adapting.require("hygese", extra="hgs")
    import_module("hygese")


@dataclass(frozen=True)
class HGS:
    """HGS from scratch, on problems with nothing fixed. It ignores the starts.

    Its clock is the process's CPU time, so a busy machine stretches a time budget. An iteration
    budget counts iterations in a row without improvement, the only count that HGS offers.
    """

    abilities = Abilities(keeps_edges=False, warm_up=_load)

    def solve(
        self, problem: ContractedProblem, starts: Sequence[Routes], budget: Budget, seed: int
    ) -> Result:
        began = perf_counter()
        adapting.require("hygese", extra="hgs")
        require_honoured(self, problem)
        adapting.require_whole(problem, "HGS")
        if len(problem.chains) > MAX_CLIENTS:
            raise InputError(f"HGS takes at most {MAX_CLIENTS:,} clients. Use solver='sisr'.")
        if len(problem.chains) < 2 or not (budget.seconds or budget.iterations):
            return Result(adapting.feasible_start(problem, [], seed))
        import hygese

        data = _data(problem)
        params = hygese.AlgorithmParameters(seed=seed)
        if budget.iterations is not None:
            params.nbIter = min(budget.iterations, MAX_ITERATIONS)
        if budget.seconds is not None:  # To HGS, a limit of 0 is no limit.
            params.timeLimit = max(budget.seconds - (perf_counter() - began), 1e-6)
        routes = _interruptible(
            lambda: hygese.Solver(params, verbose=False).solve_cvrp(data)
        ).routes
        # HGS returns no routes if its time ends before it finds feasible ones.
        return Result(adapting.made_feasible(problem, adapting.served_visits(routes), seed))


def _interruptible(call: Callable[[], Any]) -> Any:
    """Python heeds no signal within a foreign call, so another thread makes it."""
    future: Future[Any] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future.result()


def _data(problem: ContractedProblem) -> dict[str, Any]:
    instance, nodes = problem.instance, np.append(0, problem.ends[::2])
    distances = instance.distance(nodes[:, None], nodes)
    useful, usual = adapting.longest_useful_edge(problem), adapting.longest_usual_edge(problem)
    np.minimum(distances, min(2 * useful, ODD * usual), out=distances)
    if not distances.any():
        distances = 1 - np.eye(len(nodes))
    if not 10 <= distances.max() <= LARGEST:
        distances *= 1000 / distances.max()

    demands, capacity = problem.demands[nodes], instance.capacity
    if not demands.any():
        demands, capacity = np.sign(nodes), len(nodes)
    unit = max(1.0, 2 * demands.max() / LARGEST)
    data = {
        "distance_matrix": distances,
        "demands": demands / unit,
        "vehicle_capacity": capacity / unit,
        "num_vehicles": _fleet(demands.tolist(), capacity),
    }
    if instance.coords is not None:  # They speed up the SWAP* move, and must not be negative.
        coords = instance.coords[nodes]
        data["x_coordinates"], data["y_coordinates"] = (coords - coords.min(axis=0)).T
    return data


def _fleet(demands: list[int], capacity: int) -> int:
    """HGS's own fleet size, raised where large demands may not pack into so few vehicles."""
    packed, load = 1, 0
    for demand in sorted(demands):
        if load + demand > capacity:
            packed, load = packed + 1, 0
        load += demand
    return max(math.ceil(1.3 * sum(demands) / capacity), packed) + 3
