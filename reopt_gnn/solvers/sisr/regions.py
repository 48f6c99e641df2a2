"""Large problems, one group of neighbouring routes at a time.

Each region keeps its own best solution and needs only its own routes to be feasible, where a run
over the whole problem improves only when all its parts happen to be good at once.
"""

from itertools import count

import numpy as np

from reopt_gnn.solvers.contracted import ContractedProblem, Visits
from reopt_gnn.solvers.sisr.annealer import Annealer

MIN_ROUTES = 4


def improve_regions(annealer: Annealer, problem: ContractedProblem, visits: Visits) -> Visits:
    """Spend the rest of the budget on feasible `visits`, least visited chains first."""
    tuning, size = annealer.tuning, len(problem.chains)
    effort = tuning.region_effort * (annealer.planned / size) ** 0.5
    turns = np.random.default_rng(annealer.rng.getrandbits(32)).random(size)
    routes = [np.array(route) for route in visits]
    while (progress := annealer.progress()) < 1:
        nearest = _nearest_routes(problem, routes, int(turns.argmin()), tuning.region_size)
        chosen = [routes.pop(index) for index in sorted(nearest, reverse=True)]
        chains = np.concatenate(chosen) >> 1
        turns[chains] += 1
        region = ContractedProblem(
            problem.instance,
            problem.demands,
            [problem.chains[chain] for chain in chains.tolist()],
            problem.tied.reshape(-1, 2)[chains].ravel(),
        )
        renumbered = count(0, 2)
        start = [[next(renumbered) + (visit & 1) for visit in route.tolist()] for route in chosen]
        until = min(1.0, progress + effort * len(chains) / annealer.planned)
        for route in map(np.array, annealer.run(region, start, until, tuning.region_heat).visits):
            routes.append(2 * chains[route >> 1] + (route & 1))
    return [route.tolist() for route in routes]


def _nearest_routes(
    problem: ContractedProblem, routes: list[np.ndarray], chain: int, size: int
) -> list[int]:
    """The routes that pass closest to `chain`, enough of them to hold `size` chains."""
    lengths = np.array([len(route) for route in routes])
    distances = problem.instance.distance(
        problem.ends[2 * chain], problem.ends[np.concatenate(routes)]
    )
    order = np.minimum.reduceat(distances, lengths.cumsum() - lengths).argsort(kind="stable")
    enough = int(np.searchsorted(lengths[order].cumsum(), size)) + 1
    return list(order[: max(enough, MIN_ROUTES)])
