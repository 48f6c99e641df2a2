"""A day's features as PyG's `Data`. docs/extending.md lists the fields."""

from collections.abc import Sequence

import torch
from torch_geometric.data import Data

from reopt_gnn.models.features.columns import ARC_COLUMNS, GROUPS, NODE_COLUMNS
from reopt_gnn.models.features.days import GraphFeatures
from reopt_gnn.models.features.extras import Extras
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import IntArray


class DayGraph(Data):
    """One day. `old_arcs` is [num_old_edges, 2]: each old edge's arc in both directions."""

    def __inc__(self, key: str, value: torch.Tensor, *args: object, **kwargs: object) -> object:
        if key == "old_arcs":
            return self.num_edges
        if key == "route":
            return int(value.max()) + 1
        return super().__inc__(key, value, *args, **kwargs)


class DayGraphs(GraphFeatures):
    def __call__(self, demands: IntArray, days: IntArray | None = None) -> DayGraph:
        return DayGraph(**{k: torch.from_numpy(v) for k, v in self.arrays(demands, days).items()})


def column_names(extras: Extras) -> dict[str, list[str]]:
    return {"nodes": [*NODE_COLUMNS, *extras.nodes], "arcs": [*ARC_COLUMNS, *extras.arcs]}


def check_groups(without: Sequence[str]) -> None:
    if not isinstance(without, Sequence) or not set(without) <= set(GROUPS):
        raise InputError(f"`without` is a list of {', '.join(GROUPS)}, not {without!r}.")
