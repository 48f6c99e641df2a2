"""Routes, their edges and their cost."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from reopt_gnn.problem.instance import Instance, IntArray

Routes = list[list[int]]
Edge = tuple[int, int]


@dataclass(frozen=True)
class Solution:
    """Routes of clients, numbered from 1 as in `.sol` files and without the depot."""

    routes: Routes
    cost: float


@dataclass(frozen=True)
class StoredPlan(Solution):
    """Routes from a file, with each one's vehicle, and the ids of stops that are gone."""

    vehicles: list[int | str]
    dropped: list[str]
    skipped: list[int] = field(default_factory=list)


class Day(NamedTuple):
    """One day's demands and the best routes known for them."""

    demands: IntArray
    routes: Routes


def giant_tour(routes: Sequence[Sequence[int]]) -> IntArray:
    """All routes in a row, with the depot before, between and after them."""
    tour = [0]
    for route in routes:
        tour.extend(route)
        tour.append(0)
    return np.array(tour, dtype=np.int64)


def route_edges(routes: Sequence[Sequence[int]]) -> IntArray:
    """The edges in driving order: [num_edges, 2]. A one-client route has its edge twice."""
    tour = giant_tour(routes)
    return np.column_stack([tour[:-1], tour[1:]])


def routes_cost(instance: Instance, routes: Sequence[Sequence[int]]) -> float:
    tour = giant_tour(routes)
    return float(instance.distance(tour[:-1], tour[1:]).sum())


def adjacency(routes: Sequence[Sequence[int]], num_nodes: int) -> IntArray:
    """Each client's predecessor and successor, or -1 if it is not visited: [num_nodes, 2]."""
    tour = giant_tour(routes)
    adjacent = np.full((num_nodes, 2), -1, dtype=np.int64)
    adjacent[tour[1:], 0] = tour[:-1]
    adjacent[tour[:-1], 1] = tour[1:]
    adjacent[0] = -1
    return adjacent


def edges_kept(edges: IntArray, routes: Sequence[Sequence[int]], num_nodes: int) -> np.ndarray:
    """Which of a plan's `route_edges` the routes drive, in either direction: the paper's labels.

    A one-client route has its edge twice. The first copy stays if the client is next to the depot,
    and the second only if it is alone again.
    """
    return times_driven(edges, adjacency(routes, num_nodes)) > is_second_copy(edges)


def times_driven(pairs: IntArray, adjacent: IntArray) -> IntArray:
    """How often plans drive between each pair of nodes, from their `adjacency`.

    From [num_pairs, 2] and [..., num_nodes, 2] to [..., num_pairs].
    """
    client, other = pairs.max(axis=1), pairs.min(axis=1)
    return (adjacent[..., client, :] == other[:, None]).sum(axis=-1)


def is_second_copy(edges: IntArray) -> np.ndarray:
    """Which of a plan's `route_edges` lead back from a client who is alone on a route."""
    ends, found = np.sort(edges, axis=1), np.zeros(len(edges), dtype=np.bool_)
    found[1:] = (ends[1:] == ends[:-1]).all(axis=1)
    return found
