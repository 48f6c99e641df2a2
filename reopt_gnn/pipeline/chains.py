"""From fixed edges to a contracted problem: the paper's Algorithms 1 and 2.

Edge `i` of a giant tour joins `tour[i]` and `tour[i + 1]`.
"""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.schedule import fault_of
from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers.contracted import ContractedProblem

Mask = NDArray[np.bool_]


def repair(
    tour: IntArray, fixed: Mask, scores: FloatArray, demands: IntArray, capacity: float
) -> Mask:
    """Cut each chain that exceeds `capacity` at its least likely edge, until none does."""
    fixed, load = fixed.copy(), demands[tour].cumsum()
    firsts, lasts = _spans(tour, fixed)
    heavy = load[lasts] - load[firsts - 1] > capacity
    spans = list(zip(firsts[heavy].tolist(), lasts[heavy].tolist(), strict=True))
    while spans:
        first, last = spans.pop()
        if first < last and load[last] - load[first - 1] > capacity:
            cut = first + int(scores[first:last].argmin())
            fixed[cut] = False
            spans += [(first, cut), (cut + 1, last)]
    return fixed


def in_time(instance: Instance, tour: IntArray, fixed: Mask, scores: FloatArray) -> Mask:
    """Cut each chain that is late or too long as a route at its least likely edge, likewise.

    A closed road is never fixed.
    """
    fixed = fixed.copy()
    if instance.closed is not None:
        fixed &= ~instance.closed[tour[:-1], tour[1:]]
    if instance.timing is None:
        return fixed
    spans = list(zip(*(ends.tolist() for ends in _spans(tour, fixed)), strict=True))
    while spans:
        first, last = spans.pop()
        if first < last and fault_of(instance, tour[first : last + 1].tolist()):
            cut = first + int(scores[first:last].argmin())
            fixed[cut] = False
            spans += [(first, cut), (cut + 1, last)]
    return fixed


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


def contract(
    instance: Instance, demands: IntArray, paths: Sequence[list[int]]
) -> ContractedProblem:
    """Each path becomes one item. One that is tied to the depot at both ends is a route already."""
    chains, closed, tied = [], [], []
    for path in paths:
        first, last = path[0] == 0, path[-1] == 0
        if first and last:
            closed.append(path[1:-1])
        else:
            chains.append(path[first : len(path) - last])
            tied += [first, last]
    ties = np.array(tied, dtype=np.bool_)
    return ContractedProblem(instance, demands, chains, ties, closed, directed=instance.is_ordered)


def _spans(tour: IntArray, fixed: Mask) -> tuple[IntArray, IntArray]:
    """The positions of each chain's first and last client."""
    is_client = tour > 0
    joins = fixed & is_client[:-1] & is_client[1:]
    return np.flatnonzero(is_client[1:] & ~joins) + 1, np.flatnonzero(is_client[:-1] & ~joins)
