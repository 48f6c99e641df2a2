"""What the features are made from. Lengths are in spacings, and loads in mean demands."""

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.models.features.graph import Graph
from reopt_gnn.models.features.moves import Moves
from reopt_gnn.problem.arrays import FloatArray, IntArray
from reopt_gnn.problem.solution import adjacency, times_driven

FIT_SCALES = np.array([[np.inf], [6.0], [1.5]])  # How fast a past day's weight falls with its fit.
NO_MOVE = 30.0


class Yesterday:
    """The old routes, under the base demands."""

    def __init__(self, graph: Graph) -> None:
        instance, i, j = graph.instance, graph.source, graph.target
        self.graph, self.moves = graph, Moves(graph)
        self.unit = max(instance.demands[1:].mean(), instance.capacity / 1000)

        self.nodes = nodes = np.arange(instance.num_nodes)
        self.trips = instance.distance(0, nodes) / instance.spacing
        near = instance.distance(nodes[:, None], instance.neighbours[:, :5]) / instance.spacing
        self.local = near.sum(axis=1) / 5 + 0.05
        self.spans = instance.distance(nodes[:, None], graph.adjacent) / instance.spacing
        self.route_sizes = graph.route_sums(np.ones(len(nodes)))
        self.stops_to_depot = graph.loads_beside(np.ones(len(nodes))).min(axis=1).clip(0)
        self.route_trips = graph.route_sums(self.trips) / self.route_sizes.clip(1)
        self.slack = instance.capacity / self.unit - graph.route_sums(instance.demands / self.unit)

        self.is_driven = times_driven(graph.arcs, adjacency(graph.routes, len(nodes))) > 0
        self.is_clients = i > 0  # An arc's moves are those of its source.
        self.lengths = instance.distance(i, j) / instance.spacing
        self.relative_lengths = self.lengths / self.local[i]
        self.inwards = (self.trips[i] - self.trips[j]) / (self.lengths + 0.05)
        self.best_exchange = self.moves.exchange.min(axis=(0, 1))


class Today:
    """The old routes, under a day's demands."""

    def __init__(self, old: Yesterday, demands: IntArray) -> None:
        graph, instance = old.graph, old.graph.instance
        self.capacity = instance.capacity / old.unit
        self.wanted, self.change = demands / old.unit, (demands - instance.demands) / old.unit
        self.route_change = graph.route_sums(self.change)
        self.slack = (instance.capacity - graph.route_sums(demands)) / old.unit
        self.excess, self.routed_slack = np.maximum(-self.slack, 0), self.slack[graph.is_routed]
        self.fleet_slack = (graph.num_routes - 1) * self.capacity - self.wanted.sum()

        self.priced, self.relief = old.moves.changes(self.wanted, self.capacity)  # [3, num_arcs]
        possible = np.where(old.moves.crosses, self.priced, NO_MOVE)
        self.best_moves = np.minimum.reduceat(possible, graph.first_arc, axis=1)  # [3, num_nodes]
        best, by_route = self.best_moves.min(axis=0), np.full(graph.num_routes, NO_MOVE)
        np.minimum.at(by_route, graph.route, best)
        self.route_best_move = by_route[graph.route]
        self.above_route_best = best - self.route_best_move


class Past:
    """Days that drove arcs, [num_days, num_arcs], and how much worse each `fits` today's demands
    than the old routes do.
    """

    def __init__(self, old: Yesterday, driven: NDArray[np.bool_], fits: FloatArray) -> None:
        self.num_days, self.best_fit = len(driven), fits.min()
        weights = np.exp((self.best_fit - fits) / FIT_SCALES).astype(np.float32)
        weights /= weights.sum(axis=1, keepdims=True)
        # Not a matrix product, which could start threads.
        shares = np.einsum("wd,da->aw", weights, driven.astype(np.float32))
        self.times = shares[:, 0] * len(driven)  # [num_arcs]
        self.frequencies = 2 * shares.T - old.is_driven.astype(np.float32)  # [3, num_arcs]
