"""Features beyond the usual ones: the user's own, and those of days with times or a fleet."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reopt_gnn.models.features.graph import Graph
from reopt_gnn.models.features.times import TIME_FEATURES
from reopt_gnn.models.features.vehicles import VEHICLE_FEATURES
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import IntArray

Feature = Callable[[Graph, IntArray], ArrayLike]
"""From the graph and a day's demands to a number for each node, or for each arc."""
Columns = NDArray[np.float32]


@dataclass(frozen=True)
class Extras:
    nodes: Mapping[str, Feature] = field(default_factory=dict)
    arcs: Mapping[str, Feature] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.nodes or self.arcs)

    @classmethod
    def named(
        cls, nodes: Iterable[str], arcs: Iterable[str], given: Mapping[str, Feature]
    ) -> "Extras":
        known = TIME_FEATURES | VEHICLE_FEATURES | dict(given)
        try:
            return cls(*({name: known[name] for name in names} for names in (nodes, arcs)))
        except KeyError as name:
            raise InputError(
                f"The model uses the feature {name}, which is not the package's. Give its function "
                "in model.features or model.arc_features, or in load_model's features."
            ) from None

    def appended(
        self, nodes: Columns, arcs: Columns, graph: Graph, demands: IntArray
    ) -> tuple[Columns, Columns]:
        def wider(table: Columns, features: Mapping[str, Feature], row: str) -> Columns:
            columns = [np.asarray(one(graph, demands), np.float32) for one in features.values()]
            for name, column in zip(features, columns, strict=True):
                if column.shape != (len(table),) or not np.isfinite(column).all():
                    raise InputError(
                        f"The feature {name!r} must give a finite number for each {row}: "
                        f"{len(table)} of them. It gave an array of shape {column.shape}."
                    )
            return np.column_stack([table, *columns])

        return wider(nodes, self.nodes, "node"), wider(arcs, self.arcs, "arc")
