"""From fixed edges to a contracted problem: the paper's Algorithms 1 and 2.

Edge `i` of a giant tour joins `tour[i]` and `tour[i + 1]`.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.day import DayProblem
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.schedule import fault_of, fits_vehicle
from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers.contracted import ContractedProblem

Mask = NDArray[np.bool_]


def unnamed(day: DayProblem, tour: IntArray, scores: FloatArray) -> FloatArray:
    """0 for the edges at kept or skipped clients, so that fixing cannot clash with the caller."""
    is_named = _is_named(day)
    return np.where(is_named[tour[:-1]] | is_named[tour[1:]], 0.0, scores)


def repair(
    tour: IntArray, fixed: Mask, scores: FloatArray, demands: IntArray, capacity: float
) -> Mask:
    """Cut each chain that exceeds `capacity` at its least likely edge, until none does."""
    load, (firsts, lasts) = demands[tour].cumsum(), _spans(tour, fixed)

    def is_heavy(first: Any, last: Any) -> Any:
        return load[last] - load[first - 1] > capacity

    heavy = is_heavy(firsts, lasts)
    return _cut(fixed, scores, firsts[heavy], lasts[heavy], is_heavy)


def repair_times(instance: Instance, tour: IntArray, fixed: Mask, scores: FloatArray) -> Mask:
    """Free closed roads, and likewise cut each chain that is late or too long as a route."""

    def is_late(first: int, last: int) -> bool:
        return fault_of(instance, tour[first : last + 1].tolist()) is not None

    if instance.closed is not None:
        fixed = fixed & ~instance.closed[tour[:-1], tour[1:]]
    return _cut(fixed, scores, *_spans(tour, fixed), is_late) if instance.timing else fixed


def repair_fleet(
    day: DayProblem, old: Routes, tour: IntArray, fixed: Mask, scores: FloatArray
) -> Mask:
    """Likewise cut each chain that its old vehicle could not serve as a route."""
    instance, routes = day.instance, (tour == 0).cumsum() - 1

    def is_misfit(first: int, last: int) -> bool:
        kind, chain = instance.kind_of(old[routes[first]]), tour[first : last + 1].tolist()
        return not fits_vehicle(instance, kind, chain, day.demands)

    if instance.closed is not None:
        fixed = fixed & ~instance.closed[tour[:-1], tour[1:]]
    return _cut(fixed, scores, *_spans(tour, fixed), is_misfit)


def most_likely(
    tour: IntArray, count: int, scores: FloatArray, demands: IntArray, capacity: float
) -> Mask:
    """The likeliest edges that leave `count` after repair, or all it can; none that scores 0."""
    ranks = np.argsort(-scores, kind="stable").argsort()

    def repaired(best: int) -> Mask:
        return repair(tour, ranks < best, -ranks.astype(np.float64), demands, capacity)

    candidates = range(np.count_nonzero(scores))
    return repaired(bisect_left(candidates, count, key=lambda best: repaired(best).sum()))


def fixed_paths(tour: IntArray, fixed: Mask) -> Routes:
    """The chains, with a 0 at each end whose edge to the depot is fixed."""
    firsts, lasts = _spans(tour, fixed)
    nodes, firsts, lasts = tour.tolist(), firsts - fixed[firsts - 1], lasts + fixed[lasts]
    return [nodes[a : b + 1] for a, b in zip(firsts.tolist(), lasts.tolist(), strict=True)]


def paths_of(day: DayProblem, tour: IntArray, fixed: Mask | None) -> Routes:
    """All of the day's clients in paths: the fixed ones, new clients alone, and the kept ones."""
    is_new, is_named = np.ones(day.instance.num_nodes, dtype=np.bool_), _is_named(day)
    is_new[tour] = is_new[list(day.instance.depots)] = False
    paths = fixed_paths(tour, np.zeros(len(tour) - 1, dtype=np.bool_) if fixed is None else fixed)
    paths += [[client] for client in np.flatnonzero(is_new).tolist()]
    if is_named.any():
        return [path for path in paths if not is_named[path[0]]] + day.kept_paths
    return paths


def contract(day: DayProblem, paths: Sequence[list[int]], old: Routes) -> ContractedProblem:
    """Each path becomes one item. One that is tied to the depot at both ends is a route already."""
    chains, closed, tied = [], [], []
    for path in paths:
        first, last = path[0] == 0, path[-1] == 0
        if first and last and not day.instance.fleet:
            closed.append(path[1:-1])
        else:
            chains.append(path[first : len(path) - last])
            tied += [first, last]
    return ContractedProblem(day, chains, np.array(tied, dtype=np.bool_), closed, old)


def _cut(
    fixed: Mask,
    scores: FloatArray,
    firsts: IntArray,
    lasts: IntArray,
    is_faulty: Callable[[int, int], bool],
) -> Mask:
    """Cut the chains between these positions at their least likely edges, while they are faulty."""
    fixed, spans = fixed.copy(), list(zip(firsts.tolist(), lasts.tolist(), strict=True))
    while spans:
        first, last = spans.pop()
        if first < last and is_faulty(first, last):
            cut = first + int(scores[first:last].argmin())
            fixed[cut] = False
            spans += [(first, cut), (cut + 1, last)]
    return fixed


def _is_named(day: DayProblem) -> Mask:
    is_named = np.zeros(day.instance.num_nodes, dtype=np.bool_)
    is_named[[*day.skip, *(client for edge in day.keep for client in edge if client)]] = True
    return is_named


def _spans(tour: IntArray, fixed: Mask) -> tuple[IntArray, IntArray]:
    """The positions of each chain's first and last client."""
    is_client = tour > 0
    joins = fixed & is_client[:-1] & is_client[1:]
    return np.flatnonzero(is_client[1:] & ~joins) + 1, np.flatnonzero(is_client[:-1] & ~joins)
