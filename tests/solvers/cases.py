"""Tiny random contracted problems, and what a right answer to one is."""

from itertools import pairwise

import numpy as np

from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.day import DayProblem
from reopt_gnn.problem.instance import Instance
from reopt_gnn.solvers.contracted import ContractedProblem
from tests.brute_force import brute_force

GEOMETRIES = ("rounded", "unrounded", "matrix", "tiny", "huge")


def random_instance(seed, geometry="rounded", num_clients=7):
    """Some demands are 0. The matrix breaks the triangle inequality and has a closed road."""
    rng = np.random.default_rng(seed)
    demands = [0, *rng.integers(0, 8, num_clients)]
    if geometry == "matrix":
        matrix = np.triu(rng.uniform(1, 100, (num_clients + 1,) * 2), 1)
        matrix[1, 2] = 1e11
        return Instance(demands, 15, distances=matrix + matrix.T)
    coords = rng.uniform(-1, 1, (num_clients + 1, 2)) * {"tiny": 1e-4, "huge": 1e10}.get(
        geometry, 99
    )
    rounding = "nearest" if geometry in ("rounded", "huge") else "none"
    return Instance(demands, 15, coords, rounding=rounding)


def contracted(instance, chains, tied_ends=(), closed=()):
    tied = np.isin(np.arange(2 * len(chains)), tied_ends)
    return ContractedProblem(
        DayProblem.plain(instance, instance.demands), chains, tied, list(closed)
    )


def random_problem(seed):
    """Seeds cycle through the geometries. Every fourth has nothing fixed; some skip a client."""
    instance = random_instance(seed, GEOMETRIES[seed % len(GEOMETRIES)])
    rng = np.random.default_rng([seed, 1])
    clients = (1 + rng.permutation(instance.num_clients)).tolist()[seed % 3 == 2 :]
    if seed % 4 == 0:
        return contracted(instance, [[client] for client in clients])
    paths = [[]]
    for client in clients:
        fits = instance.demands[[*paths[-1], client]].sum() <= instance.capacity
        if paths[-1] and not (fits and rng.random() < 0.35):
            paths.append([])
        paths[-1].append(client)
    closed = [paths.pop()] if seed % 4 == 3 else []
    tied = [2 * i + rng.integers(2) for i in range(len(paths)) if rng.random() < 0.4]
    return contracted(instance, paths, tied, closed)


def forced_edges(problem):
    paths = [*problem.chains, *([0, *route, 0] for route in problem.closed)]
    edges = [edge for path in paths for edge in pairwise(path)]
    return edges + [(0, int(client)) for client in problem.ends[problem.tied]]


def skipped(problem):
    served = {client for path in (*problem.chains, *problem.closed) for client in path}
    return set(range(1, problem.instance.num_nodes)) - served


def checked_cost(problem, result):
    """The cost of a result, which must be feasible and drive every fixed edge."""
    routes, keep = problem.expand(result.visits), forced_edges(problem)
    return check_solution(
        problem.instance, routes, problem.demands, keep=keep, skip=skipped(problem)
    ).cost


def optimum(problem):
    return brute_force(problem.instance, problem.demands, forced_edges(problem), skipped(problem))
