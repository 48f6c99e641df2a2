"""Steps that the adapters of third-party solvers share."""

from collections.abc import Sequence
from importlib.util import find_spec

import numpy as np

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import Instance, IntArray
from reopt_gnn.problem.scales import is_usual
from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers.base import Budget
from reopt_gnn.solvers.contracted import ContractedProblem, Visits


def require(module: str, extra: str) -> None:
    """Refuse to go on without an optional library."""
    if find_spec(module) is None:
        raise InputError(f"This needs {module}. Install reopt-gnn with the extra [{extra}].")


def feasible_start(problem: ContractedProblem, starts: Sequence[Routes], seed: int) -> Visits:
    """The first start with overloads ejected and missing chains inserted, or greedy routes."""
    if len(problem.chains) < 2 and problem.instance.fleet is None:
        return [[0]] if problem.chains else []
    from reopt_gnn.solvers.sisr import SISR  # Numba is slow to import.

    return SISR().solve(problem, starts[:1], Budget(iterations=0), seed).visits


def load_repair(problem: ContractedProblem) -> None:
    """Load the search that `feasible_start` uses."""
    from reopt_gnn.solvers.sisr.solver import warm_up

    warm_up(problem)


def is_feasible(problem: ContractedProblem, visits: Visits) -> bool:
    """Whether every chain is visited once, within the capacity and with its tie honoured."""
    loads, tied = problem.loads.tolist(), problem.tied.tolist()
    return sorted(end >> 1 for route in visits for end in route) == list(range(len(loads))) and all(
        sum(loads[end >> 1] for end in route) <= problem.instance.capacity
        and not any(tied[end] for end in route[1:])
        and not any(tied[end ^ 1] for end in route[:-1])
        for route in visits
    )


def made_feasible(problem: ContractedProblem, visits: Visits, seed: int) -> Visits:
    """`visits` if they are feasible, else their repair."""
    if is_feasible(problem, visits):
        return visits
    return feasible_start(problem, [problem.expand(visits)], seed)


def longest_useful_edge(problem: ContractedProblem) -> float:
    """With an unlimited fleet, no best solution drives a longer edge: it would go by the depot."""
    distance = problem.instance.distance
    return float(distance(0, problem.ends).max() + distance(problem.ends, 0).max())


def longest_usual_edge(problem: ContractedProblem) -> float:
    """The same without outliers and closed roads to the depot. Scales derive from this."""
    trips = problem.instance.distance(0, problem.ends)
    return 2 * float(trips[is_usual(trips)].max())


def has_integer_distances(instance: Instance) -> bool:
    if instance.rounding != "none":
        return True
    return instance.matrix is not None and np.array_equal(instance.matrix, np.rint(instance.matrix))


def positive_loads(demands: IntArray, capacity: int, solver: str) -> tuple[IntArray, int]:
    """Clients' demands and a capacity with no zero, within 32 bits, that allow the same routes.

    Each zero becomes 1, in a unit so small that together they weigh less than one old unit.
    """
    unit, zeros = int(np.gcd.reduce(demands)) or 1, int((demands == 0).sum())
    capacity = min(capacity, int(demands.sum())) // unit * (zeros + 1) + zeros
    if capacity >= 2**31:
        raise InputError(f"The capacity is too large for {solver}. Use a larger unit of demand.")
    return np.maximum(demands // unit * (zeros + 1), 1), capacity


def require_whole(problem: ContractedProblem, solver: str) -> None:
    if not problem.is_whole:
        raise InputError(f"{solver} cannot keep fixed edges. Use model=None, which fixes none.")


def served_instance(problem: ContractedProblem) -> Instance:
    """A problem with nothing fixed as a plain instance, in which client `i + 1` is chain `i`."""
    instance, nodes = problem.instance, np.append(0, problem.ends[::2])
    return Instance(
        problem.demands[nodes],
        instance.capacity,
        None if instance.coords is None else instance.coords[nodes],
        None if instance.matrix is None else instance.matrix[np.ix_(nodes, nodes)],
        rounding=instance.rounding,
    )


def served_visits(routes: Routes) -> Visits:
    """Routes over the clients of `served_instance` as visits."""
    return [[2 * (client - 1) for client in route] for route in routes if route]
