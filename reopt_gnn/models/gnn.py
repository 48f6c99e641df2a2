"""The graph network: gated message passing, pooled by route and by instance."""

import torch
from torch import Tensor, nn
from torch_geometric.data import Data
from torch_geometric.nn import MessagePassing
from torch_geometric.utils import scatter

from reopt_gnn.models.features import ARC_FEATURES, HISTORY_FEATURES, NODE_FEATURES, GraphFeatures
from reopt_gnn.models.network import Network
from reopt_gnn.problem.errors import check_count
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Routes


class GatedLayer(MessagePassing):
    """Each arc updates its state from its two ends, and gates the message that it carries."""

    def __init__(self, width: int) -> None:
        super().__init__(aggr="mean", flow="target_to_source", node_dim=0)
        self.from_source, self.from_target = nn.Linear(width, width), nn.Linear(width, width)
        self.from_arc, self.value = nn.Linear(width, width), nn.Linear(width, width)

    def forward(self, nodes: Tensor, edge_index: Tensor, arcs: Tensor) -> tuple[Tensor, Tensor]:
        mixed = self.from_arc(arcs)
        mixed += self.from_source(nodes).index_select(0, edge_index[0])
        mixed += self.from_target(nodes).index_select(0, edge_index[1])
        gate = mixed.relu()
        return self.propagate(edge_index, value=self.value(nodes), gate=gate), arcs + gate

    def message(self, value_j: Tensor, gate: Tensor) -> Tensor:
        return value_j * gate


class Block(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.norm, self.layer = nn.LayerNorm(width), GatedLayer(width)
        self.update = _perceptron(4 * width, 2 * width, width)

    def forward(self, nodes: Tensor, arcs: Tensor, day: Data) -> tuple[Tensor, Tensor]:
        normed = self.norm(nodes)
        heard, arcs = self.layer(normed, day.edge_index, arcs)
        route = _pooled(normed, day.route)
        whole = normed.mean(0).expand_as(nodes) if day.batch is None else _pooled(normed, day.batch)
        return nodes + self.update(torch.cat([normed, heard, route, whole], dim=1)), arcs


class GNN(Network):
    """`neighbours` near clients are joined to each client; None gives the complete graph."""

    def __init__(self, width: int = 32, depth: int = 3, neighbours: int | None = 6) -> None:
        check_count(width, "The width", least=1)
        check_count(depth, "The depth")
        if neighbours is not None:
            check_count(neighbours, "The number of neighbours")
        super().__init__(width=width, depth=depth, neighbours=neighbours)
        self.embed_nodes = _perceptron(NODE_FEATURES, 2 * width, width)
        self.embed_arcs = nn.Sequential(
            nn.Linear(ARC_FEATURES + HISTORY_FEATURES, width), nn.ReLU()
        )
        self.blocks = nn.ModuleList(Block(width) for _ in range(depth))
        self.norm = nn.LayerNorm(width)
        self.direction = _perceptron(3 * width, 2 * width, width)
        self.head = _perceptron(width + 1, width, 2)

    def features(self, instance: Instance, old: Routes, history: History) -> GraphFeatures:
        return GraphFeatures(instance, old, history, self.settings["neighbours"])

    def forward(self, day: Data) -> Tensor:
        nodes, arcs = self.embed_nodes(day.x), self.embed_arcs(day.edge_attr)
        for block in self.blocks:
            nodes, arcs = block(nodes, arcs, day)
        old, nodes = day.old_arcs.flatten(), self.norm(nodes)
        ends = [nodes.index_select(0, end) for end in day.edge_index[:, old]]
        both = self.direction(torch.cat([arcs.index_select(0, old), *ends], dim=1))
        edges = both.unflatten(0, (-1, 2)).sum(dim=1)  # [num_old_edges, width]
        logit, trust = self.head(torch.cat([edges, day.prior[:, None]], dim=1)).unbind(dim=1)
        return logit + (0.7 + trust) * day.prior


def _perceptron(inputs: int, hidden: int, outputs: int) -> nn.Module:
    return nn.Sequential(nn.Linear(inputs, hidden), nn.ReLU(), nn.Linear(hidden, outputs))


def _pooled(nodes: Tensor, group: Tensor) -> Tensor:
    """For each node, the mean over its group."""
    return scatter(nodes, group, reduce="mean").index_select(0, group)
