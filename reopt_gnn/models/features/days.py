"""The GNN's input. It comes from distances and loads alone, in the instance's own units.

Stored models depend on these columns and their order. A new one goes among the `Extras`.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.models.features.extras import Extras
from reopt_gnn.models.features.graph import Graph
from reopt_gnn.models.features.moves import Moves
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.solution import Routes, adjacency, route_edges, times_driven

NODE_COLUMNS = (
    *("is_depot", "is_routed", "trip", "relative_trip", "density", "detour", "shorter_edge"),
    *("longer_edge", "route_size", "place_in_route", "route_trip", "base_slack", "demand"),
    *("change", "is_changed", "slack", "is_overloaded", "excess", "route_change", "cures_excess"),
    *("best_relocation", "best_swap", "best_exchange", "route_best_move", "move_regret"),
    *("overloaded_share", "mean_slack", "fleet_slack", "capacity"),
)
ARC_COLUMNS = (
    *("is_old", "from_depot", "to_depot", "crosses", "length", "relative_length", "inwards"),
    *("relocation", "swap", "exchange", "priced_relocation", "priced_swap", "priced_exchange"),
    *("relocation_relief", "swap_relief", "exchange_relief"),
    *("frequency", "fitting_frequency", "best_fitting_frequency", "history_days", "best_fit"),
)
HISTORY_FEATURES = 5  # The last of the arcs'.
FIT_SCALES = np.array([[np.inf], [6.0], [1.5]])  # How fast a past day's weight falls with its fit.
NO_MOVE = 30.0
# The columns of the nodes and of the arcs that an ablation can hide.
GROUPS: dict[str, tuple[Sequence[int], Sequence[int]]] = {
    "geometry": ([2, 3, 4, 5, 6, 7, 10], [4, 5, 6]),
    "demands": ([12, 13, 14, 18, 28], []),
    "slack": ([11, 15, 16, 17, 19, 25, 26, 27], []),
    "moves": (range(20, 25), range(7, 16)),
    "history": ([], range(16, 21)),
}


class GraphFeatures:
    def __init__(
        self,
        instance: Instance,
        old: Routes,
        history: History,
        neighbours: int | None,
        without: Sequence[str] = (),
        extras: Extras | None = None,
    ) -> None:
        self.instance, self.history, self._extras = instance, history, extras
        self._hidden = [[i for group in without for i in GROUPS[group][part]] for part in (0, 1)]
        self.graph = graph = Graph(instance, old, neighbours)
        self.moves = moves = Moves(graph)
        self.unit = max(instance.demands[1:].mean(), instance.capacity / 1000)
        self._old = History(instance, [(instance.demands, old)])
        self._driven = history.driven(graph.arcs) > 0  # [num_days, num_arcs]
        self._kept = history.kept(route_edges(old))  # [num_days, num_old_edges]

        i, j, nodes = graph.source, graph.target, np.arange(instance.num_nodes)
        lengths = instance.distance(i, j) / instance.spacing
        to_depot = instance.distance(0, nodes) / instance.spacing
        near = instance.distance(nodes[:, None], instance.neighbours[:, :5]) / instance.spacing
        local = near.sum(axis=1) / 5 + 0.05
        spans = instance.distance(nodes[:, None], graph.adjacent) / instance.spacing
        base = instance.demands / self.unit
        self._base_slack = instance.capacity / self.unit - graph.route_sums(base)
        self._nodes = _columns(
            nodes == 0,
            graph.is_routed,
            np.log1p(to_depot),
            to_depot / (to_depot.mean() + 0.05),
            np.log(local),
            np.arcsinh(2 * moves.detour),
            np.log1p(spans.min(axis=1)),
            np.log1p(spans.max(axis=1)),
            np.log1p(graph.route_sums(np.ones(len(nodes)))),
            np.log1p(graph.loads_beside(np.ones(len(nodes))).min(axis=1).clip(0)),
            np.log1p(graph.route_sums(to_depot) / graph.route_sums(np.ones(len(nodes))).clip(1)),
            np.arcsinh(5 * self._base_slack),
        )
        self._arcs = _columns(
            times_driven(graph.arcs, adjacency(old, len(nodes))) > 0,
            i == 0,
            j == 0,
            moves.crosses,
            np.log1p(lengths),
            np.log1p(lengths / local[i]),
            (to_depot[i] - to_depot[j]) / (lengths + 0.05),
            np.arcsinh(2 * moves.relocate) * (i > 0),
            np.arcsinh(2 * moves.swap) * moves.crosses,
            np.arcsinh(2 * moves.exchange.min(axis=(0, 1))) * (i > 0),
        )
        self._shared = {
            "edge_index": graph.arcs.T.copy(),
            "route": graph.route,
            "old_arcs": np.column_stack([graph.old_arcs, graph.reverse[graph.old_arcs]]),
        }

    def arrays(self, demands: IntArray, days: IntArray | None = None) -> dict[str, NDArray[Any]]:
        """The input for a day, which sees the history's `days`, or all of it."""
        graph, capacity = self.graph, self.instance.capacity / self.unit
        wanted, change = demands / self.unit, (demands - self.instance.demands) / self.unit
        slack = (self.instance.capacity - graph.route_sums(demands)) / self.unit
        excess = np.maximum(-slack, 0)
        priced, relief = self.moves.changes(wanted, capacity)
        best = np.minimum.reduceat(
            np.where(self.moves.crosses, priced, NO_MOVE), graph.first_arc, axis=1
        )  # [3, num_nodes]
        route_best = np.full(graph.num_routes, NO_MOVE)
        np.minimum.at(route_best, graph.route, best.min(axis=0))
        routed = graph.is_routed
        nodes = _columns(
            np.log1p(wanted),
            np.arcsinh(5 * change),
            change != 0,
            np.arcsinh(5 * slack),
            slack < 0,
            np.arcsinh(20 * excess),
            np.arcsinh(10 * graph.route_sums(change)),
            (slack < 0) & (wanted >= excess),
            *np.arcsinh(best),
            np.arcsinh(route_best[graph.route]),
            np.arcsinh(2 * (best.min(axis=0) - route_best[graph.route])),
            np.full(len(wanted), 3 * (slack[routed] < 0).mean()),
            np.full(len(wanted), np.arcsinh(5 * slack[routed].mean())),
            np.full(
                len(wanted), np.arcsinh(3 * ((graph.num_routes - 1) * capacity - wanted.sum()))
            ),
            np.full(len(wanted), np.log(capacity)),
        )
        arcs = _columns(*np.arcsinh(priced), *np.arcsinh(relief))
        past, prior = self._from_history(demands, days)
        nodes, arcs = np.hstack([self._nodes, nodes]), np.hstack([self._arcs, arcs, past])
        nodes[:, self._hidden[0]] = arcs[:, self._hidden[1]] = 0
        if self._extras:
            nodes, arcs = self._extras.appended(nodes, arcs, graph, demands)
        return {"x": nodes, "edge_attr": arcs, "prior": prior, **self._shared}

    def _from_history(
        self, demands: IntArray, days: IntArray | None
    ) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """Features of the arcs, and the log-odds of the old edges' frequencies."""
        driven = self._driven if days is None else self._driven[days]
        features = np.zeros((driven.shape[1], HISTORY_FEATURES), dtype=np.float32)
        if not len(driven):
            return features, np.zeros(len(self.graph.old_arcs), dtype=np.float32)
        fits = self.history.estimates(demands)[slice(None) if days is None else days]
        fits = (fits - self._old.estimates(demands)) / self.instance.spacing
        weights = np.exp((fits.min() - fits) / FIT_SCALES).astype(np.float32)
        weights /= weights.sum(axis=1, keepdims=True)
        # Not a matrix product, which could start threads.
        shares = np.einsum("wd,da->aw", weights, driven.astype(np.float32))
        features[:, :3] = 2 * shares - self._arcs[:, :1]
        features[:, 3:] = np.log1p(len(driven)) / 2, np.arcsinh(fits.min() / 5)
        kept = (self._kept if days is None else self._kept[days]).sum(axis=0, dtype=np.float32)
        return features, np.log((kept + 0.5) / (len(driven) - kept + 0.5))


def _columns(*columns: FloatArray | NDArray[np.bool_]) -> NDArray[np.float32]:
    return np.stack(columns, axis=1, dtype=np.float32)
