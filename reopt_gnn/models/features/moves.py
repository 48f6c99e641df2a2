"""What the classic local moves along each arc would gain, as features.

Lengths are in units of the instance's spacing and loads in mean demands. Every figure is the best
over both sides of a client, so that none depends on the direction of a route.
"""

import numpy as np

from reopt_gnn.models.features.graph import Graph
from reopt_gnn.problem.instance import FloatArray, IntArray


class Moves:
    """For an arc (i, j): move i next to j, swap i and j, or join them and exchange the tails."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        i, j, nodes = graph.source, graph.target, np.arange(graph.instance.num_nodes)

        def length(origins: IntArray, destinations: IntArray) -> FloatArray:
            return graph.instance.distance(origins, destinations) / graph.instance.spacing

        sides = graph.adjacent.T  # [2, num_nodes]
        spans, direct = length(nodes, sides), length(i, j)
        self.detour = (spans.sum(axis=0) - length(sides[0], sides[1])) * graph.is_routed
        across = length(i, sides[:, j])  # [2, num_arcs]: from i to the old neighbours of j.
        self.relocate = direct + (across - spans[:, j]).min(axis=0) - self.detour[i]
        replace = across.sum(axis=0) - spans[:, j].sum(axis=0)
        self.swap = replace + replace[graph.reverse]
        # [2, 2, num_arcs], by the side on which i and j are cut.
        rejoined = length(sides[:, None, i], sides[None, :, j])
        exchange = direct + rejoined - spans[:, None, i] - spans[None, :, j]
        self.exchange = np.ascontiguousarray(exchange)
        # With the depot as j, these are moves to and from an empty route.
        self.relocate[j == 0] = (2 * direct - self.detour[i])[j == 0]
        opened = direct + length(sides[:, i], j) - spans[:, i]
        self.exchange[..., j == 0] = opened[:, None, j == 0]
        self.crosses = (graph.route[i] != graph.route[j]) & (i > 0)
        self._crossing = np.column_stack([np.arange(len(i)), i, j])[self.crosses]
        self._lengths = np.stack([self.relocate, self.swap]) * self.crosses

    def changes(self, demands: FloatArray, capacity: float) -> tuple[FloatArray, FloatArray]:
        """Each move's change in priced cost, and in overload: [3, num_arcs] each."""
        from reopt_gnn.models.features.pricing import price_moves  # It imports Numba.

        graph, changes = self.graph, np.zeros((4, len(self.crosses)))
        loads, beside = graph.route_sums(demands), graph.loads_beside(demands)
        others = beside * graph.is_routed[:, None]
        price_moves(
            self._crossing, demands, loads, beside, others, capacity, self.exchange, changes
        )
        return np.vstack([self._lengths + changes[:2], changes[3]]), changes[:3]
