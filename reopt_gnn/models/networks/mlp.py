"""The paper's model: a perceptron that sees one old edge at a time."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor, nn
from torch_geometric.data import Data

from reopt_gnn.data.cells import Cell
from reopt_gnn.models.header import MAX_DEPTH, MAX_WIDTH
from reopt_gnn.models.networks.base import Network
from reopt_gnn.problem.errors import check_count
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.solution import Routes, route_edges

COLUMNS = (
    *("x_i", "y_i", "x_j", "y_j", "length", "base_i", "base_j", "trip_i", "trip_j", "at_depot"),
    *("rank_of_j", "rank_of_i", "demand_i", "demand_j", "is_changed"),
)
EDGE_FEATURES = len(COLUMNS)


class EdgeFeatures:
    """The paper's features of each old edge (i, j), with i < j. They use no history."""

    def __init__(self, instance: Instance, old: Routes) -> None:
        self.base = instance.demands
        self.edges = edges = np.sort(route_edges(old), axis=1)
        coords = np.zeros((instance.num_nodes, 2)) if instance.coords is None else instance.coords
        self._fixed = np.column_stack(
            [
                coords[edges].reshape(-1, 4),
                instance.distance(*edges.T),
                instance.demands[edges],
                instance.distance(0, edges),
                edges[:, 0] == 0,
                _ranks(instance, edges),
                _ranks(instance, edges[:, ::-1]),
            ]
        )

    def rows(self, demands: IntArray) -> FloatArray:
        changed = (demands != self.base)[self.edges].any(axis=1)
        return np.column_stack([self._fixed, demands[self.edges], changed])

    def __call__(self, demands: IntArray, days: IntArray | None = None) -> Data:
        return Data(x=torch.from_numpy(self.rows(demands)).float())


class MLP(Network):
    sees_history, sees_single_edges = False, True

    def __init__(self, hidden: Sequence[int] = (32, 32, 32)) -> None:
        check_count(len(hidden), "The number of layers", most=MAX_DEPTH)
        for width in hidden:
            check_count(width, "A layer's width", least=1, most=MAX_WIDTH)
        super().__init__(hidden=list(hidden))
        widths = [EDGE_FEATURES, *hidden]
        layers = [part for sizes in pairwise(widths) for part in (nn.Linear(*sizes), nn.ReLU())]
        self.layers = nn.Sequential(*layers, nn.Linear(widths[-1], 1))
        self.mean = nn.Buffer(torch.zeros(EDGE_FEATURES))
        self.spread = nn.Buffer(torch.ones(EDGE_FEATURES))

    @property
    def columns(self) -> dict[str, list[str]]:
        return {"edges": list(COLUMNS)}

    def features(
        self, instance: Instance, old: Routes, history: History, memory: int = 0
    ) -> EdgeFeatures:
        return EdgeFeatures(instance, old)

    def adapt(self, cells: Sequence[Cell]) -> None:
        """Take the features' means and spreads from the training edges."""
        days = []
        for cell in cells:
            features = EdgeFeatures(cell.depot.instance, cell.depot.old.routes)
            days += [features(day.demands).x for day in cell.train]
        rows = torch.cat(days)
        spread = rows.std(dim=0, correction=0)
        self.mean.copy_(rows.mean(dim=0))
        self.spread.copy_(torch.where(spread > 0, spread, 1))

    def forward(self, day: Data) -> Tensor:
        return self.layers((day.x - self.mean) / self.spread).squeeze(-1)


def _ranks(instance: Instance, edges: IntArray) -> FloatArray:
    """Where the second end stands among the first's neighbours, the nearest being 1."""
    nodes = np.arange(instance.num_nodes)
    closer = [np.sum(instance.distance(i, nodes) < instance.distance(i, j)) for i, j in edges]
    return np.maximum(closer, 1.0)
