"""The graph network: gated message passing, pooled by route and by instance."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch_geometric.data import Data
from torch_geometric.utils import scatter

from reopt_gnn.data.cells import Cell
from reopt_gnn.models.features.extras import Extras
from reopt_gnn.models.features.graph import Graph
from reopt_gnn.models.features.keys import graph_keys
from reopt_gnn.models.header import MAX_DEPTH, MAX_WIDTH
from reopt_gnn.models.networks.base import Network
from reopt_gnn.models.networks.embeddings import Embeddings
from reopt_gnn.models.networks.inputs import DayGraphs, check_groups, column_names
from reopt_gnn.models.networks.layers import LAYERS, Layer, OwnLayer
from reopt_gnn.models.runtime.plain import PlainGNN
from reopt_gnn.pipeline.scorer import Score
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Routes, Solution

TRUST = 0.7  # In the log-odds of a history, before the network has its say.


class Block(nn.Module):
    def __init__(self, width: int, layer: str | Layer, route_pooling: bool) -> None:
        super().__init__()
        self.route_pooling = route_pooling
        self.norm = nn.LayerNorm(width)
        self.layer = LAYERS[layer](width) if isinstance(layer, str) else OwnLayer(layer(width))
        self.update = _perceptron(4 * width, 2 * width, width)

    def forward(self, nodes: Tensor, arcs: Tensor, day: Data) -> tuple[Tensor, Tensor]:
        normed = self.norm(nodes)
        heard, arcs = self.layer(normed, day.edge_index, arcs)
        route = _pooled(normed, day.route) if self.route_pooling else torch.zeros_like(nodes)
        whole = normed.mean(0).expand_as(nodes) if day.batch is None else _pooled(normed, day.batch)
        return nodes + self.update(torch.cat([normed, heard, route, whole], dim=1)), arcs


class GNN(Network):
    """Scores the old edges from the whole instance's graph.

    Args:
        neighbours: The near clients that each client is joined to; None gives the complete graph.
        layer: One of `LAYERS`, or a class of your own.
        without: The `GROUPS` of features that it does not see.
        history_prior: Whether an edge's log-odds in the history are added to its logit.
        extras: Further features.
        history: Whether it sees a history at all.
        embeddings: Whether it learns a vector for each client, arc and old edge of its depots.
    """

    def __init__(
        self,
        width: int = 32,
        depth: int = 3,
        neighbours: int | None = 6,
        layer: str | Layer = "gated",
        without: Sequence[str] = (),
        history_prior: bool = True,
        route_pooling: bool = True,
        extras: Extras | None = None,
        history: bool = True,
        embeddings: bool = False,
    ) -> None:
        check_count(width, "The width", least=1, most=MAX_WIDTH)
        check_count(depth, "The depth", most=MAX_DEPTH)
        if neighbours is not None:
            check_count(neighbours, "The number of neighbours")
        if not callable(layer) and layer not in list(LAYERS):
            raise InputError(
                f"Unknown layer {layer!r}. Use one of {', '.join(LAYERS)}, or name your own as "
                "module.Class."
            )
        check_groups(without)
        super().__init__(
            width=width,
            depth=depth,
            neighbours=neighbours,
            layer=layer if isinstance(layer, str) else f"{layer.__module__}.{layer.__name__}",
            without=list(without),
            history_prior=history_prior,
            route_pooling=route_pooling,
            history=history,
            embeddings=embeddings,
        )
        self.sees_history = history
        self.extras = extras or Extras()
        self.embed_nodes = _perceptron(len(self.columns["nodes"]), 2 * width, width)
        self.embed_arcs = nn.Sequential(nn.Linear(len(self.columns["arcs"]), width), nn.ReLU())
        self.blocks = nn.ModuleList(Block(width, layer, route_pooling) for _ in range(depth))
        self.norm = nn.LayerNorm(width)
        self.direction = _perceptron(3 * width, 2 * width, width)
        self.head = _perceptron(width + 1, width, 2)
        self.embeddings = Embeddings(width) if embeddings else None

    @property
    def columns(self) -> dict[str, list[str]]:
        return column_names(self.extras)

    def with_embeddings(self) -> "GNN":
        """Give it neutral ones, if it has none."""
        self.embeddings = self.embeddings or Embeddings(self.settings["width"])
        self.settings["embeddings"] = True
        return self

    @torch.no_grad()
    def rescale(self, slope: float, shift: float) -> None:
        """Turn each logit into `slope` times it, plus `shift`."""
        *_, weight, bias = self.head.parameters()
        weight.mul_(slope)
        bias[0], bias[1] = slope * bias[0] + shift, slope * (bias[1] + TRUST) - TRUST

    def adapt(self, cells: Sequence[Cell]) -> None:
        if self.embeddings:
            depots = {cell.depot for cell in cells if cell.train}
            graphs = [Graph(d.instance, d.old.routes, self.settings["neighbours"]) for d in depots]
            self.embeddings.add(np.concatenate([k for g in graphs for k in graph_keys(g).values()]))

    def features(
        self, instance: Instance, old: Routes, history: History, memory: int = 0
    ) -> DayGraphs:
        neighbours, without = self.settings["neighbours"], self.settings["without"]
        features = DayGraphs(instance, old, history, neighbours, without, self.extras, memory)
        if self.embeddings:
            for kind, keys in graph_keys(features.graph).items():
                features.shared[f"{kind}_row"] = self.embeddings.rows(keys)
        return features

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        if type(self) is not GNN or self.settings["layer"] != "gated":
            return super().prepare(instance, old, history)
        weights = {
            name: (values.float() if values.is_floating_point() else values).cpu().numpy()
            for name, values in self.state_dict().items()
        }
        return PlainGNN(self.settings, weights, self.extras).prepare(instance, old, history)

    def forward(self, day: Data) -> Tensor:
        nodes = self._known(self.embed_nodes(day.x), day, "node_row")  # [num_nodes, width]
        linear, relu = self.embed_arcs
        arcs = relu(self._known(linear(day.edge_attr), day, "arc_row"))  # [num_arcs, width]
        for block in self.blocks:
            nodes, arcs = block(nodes, arcs, day)

        old, nodes = day.old_arcs.flatten(), self.norm(nodes)  # [2 * num_old_edges]
        ends = [nodes.index_select(0, end) for end in day.edge_index[:, old]]
        # [2 * num_old_edges, width]: each old edge, driven one way and then the other.
        both = self.direction(torch.cat([arcs.index_select(0, old), *ends], dim=1))
        edges = both.unflatten(0, (-1, 2)).sum(dim=1)  # [num_old_edges, width]
        edges = self._known(edges, day, "edge_row")
        prior = day.prior * float(self.settings["history_prior"])  # [num_old_edges]
        logit, trust = self.head(torch.cat([edges, prior[:, None]], dim=1)).unbind(dim=1)
        return logit + (TRUST + trust) * prior  # [num_old_edges]

    def _known(self, states: Tensor, day: Data, rows: str) -> Tensor:
        """With what it has learned of each."""
        return states + self.embeddings(day[rows]) if self.embeddings else states


def _perceptron(inputs: int, hidden: int, outputs: int) -> nn.Module:
    return nn.Sequential(nn.Linear(inputs, hidden), nn.ReLU(), nn.Linear(hidden, outputs))


def _pooled(nodes: Tensor, group: Tensor) -> Tensor:
    """For each node, the mean over its group."""
    return scatter(nodes, group, dim_size=nodes.size(0), reduce="mean").index_select(0, group)
