"""A tour is a plan in one array: each route's visits, followed by -1."""

from itertools import pairwise

import numpy as np

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.contracted import Visits

NOWHERE = np.empty(0, dtype=np.int64)  # No items, as a focus.


def as_tour(visits: Visits) -> IntArray:
    return np.array([visit for route in visits if route for visit in (*route, -1)], dtype=np.int64)


def as_visits(tour: IntArray) -> Visits:
    listed, stops = tour.tolist(), np.flatnonzero(tour < 0).tolist()
    return [listed[first + 1 : last] for first, last in pairwise([-1, *stops])]


def num_routes(tour: IntArray) -> int:
    return int(np.count_nonzero(tour < 0))


def differing(one: IntArray, other: IntArray) -> IntArray:
    """The items whose neighbours differ between two tours that visit them all."""

    def signature(tour: IntArray) -> IntArray:
        row = np.append(0, (tour >> 1) + 1)
        sums = np.zeros(row.max() + 1, dtype=np.int64)
        sums[row[1:-1]] = row[:-2] ** 2 + row[2:] ** 2
        return sums[1:]

    return np.flatnonzero(signature(one) != signature(other))
