"""A tight fleet can need more than a measure's budget to find any plan."""

from contextlib import suppress

from reopt_gnn.api import Reoptimizer
from reopt_gnn.pipeline.plan import Plan
from reopt_gnn.problem.arrays import IntArray
from reopt_gnn.problem.errors import NoPlanError
from reopt_gnn.solvers.base import Budget

TRIES, GROWTH = 5, 4
LEAST_SECONDS, LEAST_ITERATIONS = 0.01, 3000


def solved(reoptimizer: Reoptimizer, demands: IntArray, budget: Budget, seed: int) -> Plan:
    """Where no plan is found, the budget grows. The plan's seconds are those of the last try."""
    seconds, iterations = budget.seconds, budget.iterations
    for _ in range(TRIES):
        with suppress(NoPlanError):
            return reoptimizer.solve(demands, seconds, iterations, seed, threads=budget.threads)
        seconds = None if seconds is None else max(GROWTH * seconds, LEAST_SECONDS)
        iterations = None if iterations is None else max(GROWTH * iterations, LEAST_ITERATIONS)
    return reoptimizer.solve(demands, seconds, iterations, seed, threads=budget.threads)
