"""The kinds of message passing. Each takes nodes and arcs, and returns messages and new arcs."""

from collections.abc import Callable

from torch import Tensor, nn
from torch_geometric.nn import GATv2Conv, GINEConv, MessagePassing, TransformerConv

from reopt_gnn.problem.errors import InputError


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


class Convolution(nn.Module):
    """A layer of PyG's, which reads the arcs and leaves them as they are."""

    def __init__(self, convolution: MessagePassing) -> None:
        super().__init__()
        self.convolution = convolution

    def forward(self, nodes: Tensor, edge_index: Tensor, arcs: Tensor) -> tuple[Tensor, Tensor]:
        # An arc's features describe moves of its source, so that is the node which hears it.
        return self.convolution(nodes, edge_index.flip(0), arcs), arcs


class OwnLayer(nn.Module):
    """A user's layer, which may return the messages alone."""

    def __init__(self, layer: nn.Module) -> None:
        super().__init__()
        self.layer = layer

    def forward(self, nodes: Tensor, edge_index: Tensor, arcs: Tensor) -> tuple[Tensor, Tensor]:
        found = self.layer(nodes, edge_index, arcs)
        heard, later = found if isinstance(found, tuple) else (found, arcs)
        if (heard.shape, later.shape) != (nodes.shape, arcs.shape):
            raise InputError(
                f"{type(self.layer).__name__} must give messages of shape {list(nodes.shape)}, and "
                f"any arcs of shape {list(arcs.shape)}, not {list(heard.shape)} and "
                f"{list(later.shape)}."
            )
        return heard, later


Layer = Callable[[int], nn.Module]
"""Makes a layer of a given width."""

LAYERS: dict[str, Layer] = {
    "gated": GatedLayer,
    "gine": lambda width: Convolution(GINEConv(nn.Linear(width, width), aggr="mean")),
    "gatv2": lambda width: Convolution(
        GATv2Conv(width, width, edge_dim=width, add_self_loops=False)
    ),
    "transformer": lambda width: Convolution(TransformerConv(width, width, edge_dim=width)),
}
