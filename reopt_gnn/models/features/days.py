"""A day as the arrays that a graph network takes. `columns.py` defines the features."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.models.features import columns
from reopt_gnn.models.features.columns import ARC_COLUMNS, NODE_COLUMNS, Column
from reopt_gnn.models.features.extras import Columns, Extras
from reopt_gnn.models.features.facts import Past, Today, Yesterday
from reopt_gnn.models.features.graph import Graph
from reopt_gnn.problem.arrays import IntArray
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Routes, is_second_copy, route_edges

__all__ = ["ARC_COLUMNS", "NODE_COLUMNS", "GraphFeatures"]


class GraphFeatures:
    """The graph, and all else that is the same on every day of a depot, is made once.

    Args:
        without: The groups of features that are left at 0.
        memory: The bytes in which days' own features are kept, for the next epoch.
    """

    def __init__(
        self,
        instance: Instance,
        old: Routes,
        history: History,
        neighbours: int | None,
        without: Sequence[str] = (),
        extras: Extras | None = None,
        memory: int = 0,
    ) -> None:
        self.instance, self.history, self.extras = instance, history, extras
        self._without, self._memory = without, memory
        self._remembered: dict[bytes, tuple[Columns, Columns]] = {}
        self.graph = graph = Graph(instance, old, neighbours)
        self._old, self._old_day = Yesterday(graph), History(instance, [(instance.demands, old)])
        self._driven = history.driven(graph.arcs) > 0  # [num_days, num_arcs]
        # The second depot edge of a one-client route stays only if its arc is driven twice.
        self._is_second = is_second_copy(edges := route_edges(old))
        self._second_kept = history.kept(edges)[:, self._is_second]
        self._no_past = (
            np.zeros((len(graph.source), len(columns.PAST_ARCS)), dtype=np.float32),
            np.zeros(len(edges), dtype=np.float32),
        )
        self.old_nodes = self._table(columns.OLD_NODES, self._old, instance.num_nodes)
        self.old_arcs = self._table(columns.OLD_ARCS, self._old, len(graph.source))
        self.shared = {
            "edge_index": graph.arcs.T.copy(),
            "route": graph.route,
            "old_arcs": np.column_stack([graph.old_arcs, graph.reverse[graph.old_arcs]]),
        }

    def arrays(self, demands: IntArray, days: IntArray | None = None) -> dict[str, NDArray[Any]]:
        """The input for a day, which sees the history's `days`, or all of it."""
        nodes, later, prior = self.changing(demands, days)
        nodes, arcs = np.hstack([self.old_nodes, nodes]), np.hstack([self.old_arcs, *later])
        return {"x": nodes, "edge_attr": arcs, "prior": prior.copy(), **self.shared}

    def changing(
        self, demands: IntArray, days: IntArray | None = None
    ) -> tuple[Columns, list[Columns], Columns]:
        """The columns that follow `old_nodes`, those that follow `old_arcs`, and the prior."""
        nodes, arcs = self._from_demands(demands)
        past, prior = self._from_history(demands, slice(None) if days is None else days)
        if self.extras:
            nodes, past = self.extras.appended(nodes, past, self.graph, demands)
        return nodes, [arcs, past], prior

    def _from_demands(self, demands: IntArray) -> tuple[Columns, Columns]:
        if (key := demands.tobytes()) in self._remembered:
            return self._remembered[key]
        today = Today(self._old, demands)
        nodes = self._table(columns.TODAYS_NODES, today, len(self.old_nodes))
        arcs = self._table(columns.TODAYS_ARCS, today, len(self.old_arcs))
        if self._memory > 0:
            self._remembered[key] = nodes, arcs
            self._memory -= nodes.nbytes + arcs.nbytes
        return nodes, arcs

    def _from_history(self, demands: IntArray, days: IntArray | slice) -> tuple[Columns, Columns]:
        """Features of the arcs, and the log-odds of the old edges' frequencies."""
        if not len(driven := self._driven[days]):
            return self._no_past
        fits = self.history.estimates(demands)[days] - self._old_day.estimates(demands)
        past = Past(self._old, driven, fits / self.instance.spacing)
        kept = past.times[self.graph.old_arcs]
        kept[self._is_second] = self._second_kept[days].sum(axis=0)
        prior = np.log((kept + 0.5) / (len(driven) - kept + 0.5))
        return self._table(columns.PAST_ARCS, past, len(self.old_arcs)), prior

    def _table(self, chosen: Sequence[Column[Any]], facts: object, num_rows: int) -> Columns:
        table = np.zeros((num_rows, len(chosen)), dtype=np.float32)
        for index, column in enumerate(chosen):
            if column.group not in self._without:
                table[:, index] = column.compute(facts)
        return table
