"""The graph that the GNN works on, and the old routes as arrays over its nodes."""

import numpy as np

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.solution import Routes, adjacency, giant_tour, route_edges

MAX_COMPLETE_NODES = 500


class Graph:
    """Arcs both ways between near neighbours, old neighbours, and the depot and every client.

    `neighbours=None` gives the complete graph. Arcs are sorted by source, then by target.
    """

    def __init__(self, instance: Instance, routes: Routes, neighbours: int | None) -> None:
        size = instance.num_nodes
        self.instance, self.tour, old = instance, giant_tour(routes), route_edges(routes)
        self.routes = routes
        pairs = np.vstack([old, _near_pairs(instance, neighbours)])
        keys = np.unique(np.vstack([pairs, pairs[:, ::-1]]) @ [size, 1])
        self.source, self.target = np.divmod(keys, size)
        self.first_arc = np.searchsorted(self.source, np.arange(size))
        self.reverse = np.searchsorted(keys, self.target * size + self.source)
        self.old_arcs = np.searchsorted(keys, old @ [size, 1])

        # The depot, and any client that the old routes miss, are in one more route of their own.
        self.num_routes = len(routes) + 1
        self.route = np.full(size, len(routes))
        self.route[self.tour[self.tour > 0]] = np.repeat(range(len(routes)), [*map(len, routes)])
        self.is_routed = self.route < len(routes)
        self.adjacent = np.maximum(adjacency(routes, size), 0)  # [num_nodes, 2]
        self._depots = np.flatnonzero(self.tour == 0)

    @property
    def arcs(self) -> IntArray:
        return np.column_stack([self.source, self.target])

    def route_sums(self, values: FloatArray | IntArray) -> FloatArray:
        """For each node, the sum of `values` over its route; 0 outside the routes."""
        return np.bincount(self.route, values * self.is_routed, self.num_routes)[self.route]

    def loads_beside(self, demands: FloatArray) -> FloatArray:
        """The load of each client's route before it and after it: [num_nodes, 2]."""
        passed = np.zeros(len(demands))
        running = demands[self.tour].cumsum()
        passed[self.tour] = running
        before = (passed - running[self._depots][self.route] - demands) * self.is_routed
        return np.column_stack([before, (self.route_sums(demands) - before - demands)])


def _near_pairs(instance: Instance, neighbours: int | None) -> IntArray:
    size = instance.num_nodes
    if neighbours is None:
        if size > MAX_COMPLETE_NODES:
            raise InputError(
                f"The complete graph takes at most {MAX_COMPLETE_NODES} nodes, not {size:,}. "
                "Give the model a number of neighbours."
            )
        return np.column_stack(np.triu_indices(size, 1))
    clients, near = np.arange(1, size), instance.neighbours[1:]
    distances = instance.distance(clients[:, None], near)
    # Neighbours that tie with the last one come too, or the numbering would decide.
    radius = distances[:, :neighbours].max(axis=1, initial=-1, keepdims=True)
    rows, ranks = np.nonzero(distances <= radius * (1 + 1e-9))
    to_depot = np.column_stack([clients, np.zeros_like(clients)])
    return np.vstack([np.column_stack([clients[rows], near[rows, ranks]]), to_depot])
