"""A GNN as an ONNX graph, for `reopt_gnn.models.pretrained`."""

import warnings
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn
from torch_geometric.data import Data

from reopt_gnn.io.storage import atomic_path
from reopt_gnn.models.networks.base import Network
from reopt_gnn.problem.generator import generate_instance
from reopt_gnn.problem.history import History

OPSET = 18
# Each input's axis that grows with the instance.
AXES = {
    "x": {0: "nodes"},
    "edge_attr": {0: "arcs"},
    "prior": {0: "edges"},
    "edge_index": {1: "arcs"},
    "route": {0: "nodes"},
    "old_arcs": {0: "edges"},
}


class _Flat(nn.Module):
    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network

    def forward(self, *inputs: Tensor) -> Tensor:
        return self.network(Data(**dict(zip(AXES, inputs, strict=True))))


def _add_rows(graph: Any, target: Any, axis: Any, index: Any, rows: Any) -> Any:
    """PyG spreads a row's index over its columns. Adding whole rows is several times as fast."""
    index = index.node().inputsAt(0) if index.node().kind() == "onnx::Expand" else index
    column = graph.op("Reshape", index, graph.op("Constant", value_t=torch.tensor([-1, 1])))
    return graph.op("ScatterND", target, column, rows, reduction_s="add")


def export_onnx(network: Network, path: Path) -> None:
    instance = generate_instance(12)
    old = [[1, 2, 3, 4, 5], [6, 7, 8], [9, 10, 11, 12]]
    day = network.features(instance, old, History(instance))(instance.demands)
    with atomic_path(path) as temporary, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of tracing. A test holds the scores equal.
        torch.onnx.register_custom_op_symbolic("aten::scatter_add", _add_rows, OPSET)
        torch.onnx.export(
            _Flat(network).eval(),
            tuple(day[name] for name in AXES),
            str(temporary),
            input_names=list(AXES),
            dynamic_axes=AXES,
            opset_version=OPSET,
            dynamo=False,
        )
