"""From a network and labelled cells to the module and the data that Lightning fits."""

from collections.abc import Callable, Sequence

import torch
from torch.nn.parameter import is_lazy

from reopt_gnn.data.cells import Cell
from reopt_gnn.models.networks.base import Network
from reopt_gnn.training.datamodule import DayModule
from reopt_gnn.training.module import EdgeClassifier
from reopt_gnn.training.parts import Parts
from reopt_gnn.training.settings import Training


def on_labels(
    network: Network,
    cells: Sequence[Cell],
    training: Training,
    parts: Parts | None = None,
    make_module: Callable[..., EdgeClassifier] = EdgeClassifier,
    make_data: Callable[..., DayModule] = DayModule,
) -> tuple[EdgeClassifier, DayModule]:
    data = make_data(
        network,
        cells,
        batch_size=training.batch_size,
        epoch_size=training.epoch_size,
        no_history=training.no_history,
        partial_history=training.partial_history,
    )
    if any(map(is_lazy, network.parameters())):
        with torch.no_grad():
            network.eval()(data.train_days[0])
    module = make_module(
        network,
        learning_rate=training.learning_rate,
        weight_decay=training.weight_decay,
        class_weights=training.weights(float(data.labels.mean())),
        one_cycle=training.one_cycle,
        parts=parts,
    )
    return module, data
