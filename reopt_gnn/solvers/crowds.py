"""Many clients at one address. No local move takes them all along, so they first go as one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from time import perf_counter

import numpy as np

from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers.base import Budget, Result
from reopt_gnn.solvers.contracted import ContractedProblem

BUNDLE_LOAD = 0.34  # Of a vehicle.
BUNDLED_SHARE = 0.4  # Of the budget.


def bundles_first(
    search: Callable[[ContractedProblem, Sequence[Routes], Budget, int], Result],
    problem: ContractedProblem,
    starts: Sequence[Routes],
    budget: Budget,
    seed: int,
) -> Result:
    """`search` on the problem; where addresses are crowded, on its bundles before that."""
    began = perf_counter()
    if not (budget.seconds or budget.iterations) or not (bundles := _bundled(problem, starts)):
        return search(problem, starts, budget, seed)
    if budget.seconds:
        found = search(
            bundles, starts, replace(budget, seconds=BUNDLED_SHARE * budget.seconds), seed
        )
        rest = replace(budget, seconds=max(began + budget.seconds - perf_counter(), 0.0))
    else:
        count = round(BUNDLED_SHARE * (budget.iterations or 0))
        found = search(bundles, starts, replace(budget, iterations=count), seed)
        rest = replace(budget, iterations=(budget.iterations or 0) - count)
    return search(problem, [bundles.expand(found.visits)], rest, seed)


def _bundled(problem: ContractedProblem, starts: Sequence[Routes]) -> ContractedProblem | None:
    """Free clients of one address and one route as chains, if that leaves far fewer items."""
    if not problem.instance.is_plain or (address := problem.instance.neighbourhood.crowds) is None:
        return None
    route_of = {c: n for n, route in enumerate(starts[0] if starts else []) for c in route}
    most, ties = BUNDLE_LOAD * problem.instance.capacity, problem.tied.reshape(-1, 2).tolist()
    chains: Routes = []
    tied: list[bool] = []
    filling: dict[tuple[int, int], tuple[list[int], int]] = {}
    for chain, load, tie in zip(problem.chains, problem.loads.tolist(), ties, strict=True):
        key = int(address[chain[0]]), route_of.get(chain[0], -1)
        is_free = len(chain) == 1 and not any(tie)
        if is_free and key in filling and filling[key][1] + load <= most:
            bundle, held = filling[key]
            bundle += chain
            filling[key] = bundle, held + load
            continue
        chains.append(list(chain))
        tied += tie
        if is_free:
            filling[key] = chains[-1], load
    if len(chains) > 0.8 * len(problem.chains):
        return None
    return replace(problem, chains=chains, tied=np.array(tied, dtype=np.bool_))
