"""2-opt: driving a stretch of a route the other way, where distances differ by direction.

No other move can: they all keep each item's way in and way out.
"""

import numpy as np

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.model.items import Items, depot_end, length
from reopt_gnn.solvers.sisr.runtime.jit import entry, step
from reopt_gnn.solvers.sisr.tuning import LONGEST_REVERSAL


def two_opt(items: Items, tour: IntArray) -> IntArray:
    if not items.ends[0]["side"]:
        return tour
    _reverse_stretches(items, tour := tour.copy())
    return tour


@step
def _best_last(items: Items, tour: IntArray, first: int) -> int:
    """Where the stretch from `first` on ends that gains most by being turned; `first` if none."""
    depot, price = depot_end(items), items.epsilon
    left = tour[first - 1] ^ 1 if first and tour[first - 1] >= 0 else depot
    best, most, inner = first, 0.0, 0.0
    for last in range(first, min(first + LONGEST_REVERSAL, len(tour))):
        visit = tour[last]
        if visit < 0 or items.ends[visit].node != items.ends[visit ^ 1].node:
            break
        if last == first:
            continue
        inner += length(items, tour[last - 1] ^ 1, visit, price)
        inner -= length(items, visit ^ 1, tour[last - 1], price)
        right = tour[last + 1] if tour[last + 1] >= 0 else depot
        before = length(items, left, tour[first], price) + length(items, visit ^ 1, right, price)
        after = length(items, left, visit, price) + length(items, tour[first] ^ 1, right, price)
        gain = inner + before - after
        if np.isfinite(gain) and gain > most + 1e-9 * (before + abs(inner)):
            best, most = last, gain
    return best


@entry
def _reverse_stretches(items: Items, tour: IntArray) -> None:
    for first in range(len(tour)):
        last = _best_last(items, tour, first)
        for offset in range((last - first + 1) // 2):
            tour[first + offset], tour[last - offset] = tour[last - offset], tour[first + offset]
