"""What each client's old vehicle is, and how well today's load suits it."""

from collections.abc import Callable

import numpy as np

from reopt_gnn.models.features.graph import Graph
from reopt_gnn.problem.fleet import Fleet, Kind
from reopt_gnn.problem.instance import FloatArray, IntArray

PLENTY = 100.0


def _fleet(graph: Graph) -> Fleet:
    return graph.instance.fleet or Fleet.of([graph.instance.kind_of([])], graph.instance.num_nodes)


def _of_vehicle(graph: Graph, value: Callable[[Kind], float]) -> FloatArray:
    """For each node. One in no route has the last route's."""
    values = np.array([value(graph.instance.kind_of(route)) for route in graph.routes])
    return values[np.minimum(graph.route, len(values) - 1)]


def _room(graph: Graph) -> FloatArray:
    return _of_vehicle(graph, lambda kind: graph.instance.loads.room(kind.capacity[0]))


def _in_demands(graph: Graph, loads: FloatArray) -> FloatArray:
    unit = max(graph.instance.demands[1:].mean(), 1e-9)
    return np.arcsinh(5 * np.clip(loads / unit, -PLENTY, PLENTY)) * graph.is_routed


def vehicle_slack(graph: Graph, demands: IntArray) -> FloatArray:
    return _in_demands(graph, _room(graph) - graph.route_sums(demands))


def smaller_slack(graph: Graph, demands: IntArray) -> FloatArray:
    """The slack in the next smaller vehicle: near 0, the route could change to it."""
    sizes = np.unique([0, *(graph.instance.loads.room(k.capacity[0]) for k in _fleet(graph).kinds)])
    smaller = sizes[(sizes.searchsorted(_room(graph)) - 1).clip(0)]
    return _in_demands(graph, smaller - graph.route_sums(demands))


def vehicle_size(graph: Graph, demands: IntArray) -> FloatArray:
    return _room(graph) / graph.instance.capacity * graph.is_routed


def vehicle_price(graph: Graph, demands: IntArray) -> FloatArray:
    prices = _of_vehicle(graph, lambda kind: kind.unit_cost)
    return prices / (prices.mean() or 1) * graph.is_routed


def fixed_cost(graph: Graph, demands: IntArray) -> FloatArray:
    unit = graph.instance.spacing * (_of_vehicle(graph, lambda kind: kind.unit_cost).mean() or 1)
    return np.log1p(_of_vehicle(graph, lambda kind: kind.fixed_cost) / unit) * graph.is_routed


def home_trip(graph: Graph, demands: IntArray) -> FloatArray:
    starts, instance = _of_vehicle(graph, lambda kind: kind.start).astype(int), graph.instance
    return np.log1p(instance.distance(starts, np.arange(len(starts))) / instance.spacing)


def open_to(graph: Graph, demands: IntArray) -> FloatArray:
    """The share of the kinds of vehicle that may serve it."""
    fleet = _fleet(graph)
    return fleet.allowed[[kind.access for kind in fleet.kinds]].mean(axis=0)


def prize(graph: Graph, demands: IntArray) -> FloatArray:
    return np.log1p(np.minimum(_fleet(graph).prizes / graph.instance.spacing, PLENTY))


VEHICLE_FEATURES: dict[str, Callable[[Graph, IntArray], FloatArray]] = {
    one.__name__: one
    for one in (
        vehicle_slack,
        smaller_slack,
        vehicle_size,
        vehicle_price,
        fixed_cost,
        home_trip,
        open_to,
        prize,
    )
}
