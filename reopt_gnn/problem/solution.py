"""Routes, their edges and their cost."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from reopt_gnn.problem.instance import Instance, IntArray
from reopt_gnn.problem.log import Log

Routes = list[list[int]]
Edge = tuple[int, int]


class Route(list[int]):
    """In a fleet, a route knows its vehicle's index. An old one may have none."""

    def __init__(self, stops: Iterable[int] = (), vehicle: int | None = None) -> None:
        super().__init__(stops)
        self.vehicle = vehicle


def vehicle_of(route: Sequence[int]) -> int | None:
    return route.vehicle if isinstance(route, Route) else None


def in_place_of(route: Sequence[int], stops: list[int]) -> list[int]:
    """Other stops for the same vehicle."""
    return Route(stops, route.vehicle) if isinstance(route, Route) else stops


class Costs(NamedTuple):
    fixed: float
    driving: float  # The length times its price.
    lost_prizes: float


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
    # Reads what the file says has happened. Only a plan for the middle of a day asks for it.
    log: Callable[[], Log] | None = field(default=None, repr=False, compare=False)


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
    if instance.fleet:
        return sum(cost_parts(instance, routes))
    tour = giant_tour(routes)
    return float(instance.distance(tour[:-1], tour[1:]).sum())


def route_length(instance: Instance, route: Sequence[int]) -> float:
    nodes = instance.kind_of(route).path(route)
    return float(instance.distance(nodes[:-1], nodes[1:]).sum())


def unserved(instance: Instance, routes: Routes, skip: Collection[int] = ()) -> list[int]:
    """The stops with a prize that the routes leave out."""
    optional = np.flatnonzero(np.isfinite(instance.fleet.prizes)).tolist() if instance.fleet else []
    return sorted(set(optional).difference(skip, *routes))


def cost_parts(
    instance: Instance, routes: Sequence[Sequence[int]], skip: Collection[int] = ()
) -> Costs:
    used = [(instance.kind_of(route), route_length(instance, route)) for route in routes if route]
    lost = unserved(instance, [list(route) for route in routes], skip)
    return Costs(
        float(sum(kind.fixed_cost for kind, _ in used)),
        float(sum(kind.unit_cost * length for kind, length in used)),
        float(instance.fleet.prizes[lost].sum()) if instance.fleet else 0.0,
    )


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
