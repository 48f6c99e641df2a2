"""Adapting a trained model to one depot."""

from copy import deepcopy
from tempfile import TemporaryDirectory

import torch
from torch.nn.functional import binary_cross_entropy_with_logits

from reopt_gnn.data.cells import Cell
from reopt_gnn.models.networks.base import Network
from reopt_gnn.training.datamodule import DayModule
from reopt_gnn.training.fitting import fit
from reopt_gnn.training.settings import Training

LEARNING_RATE = 5e-4  # Low, so that a few days do not wipe out what thousands taught.


def fine_tune(network: Network, cell: Cell, epochs: int, seed: int) -> tuple[Network, float, float]:
    """The better of the model and its tuned copy, and the validation losses of both."""
    torch.manual_seed(seed % 2**63)
    with TemporaryDirectory(prefix="reopt-gnn-") as folder:
        training = Training(epochs, learning_rate=LEARNING_RATE, weight_decay=0.0)
        tuned = fit(deepcopy(network), [cell], training, checkpoints=folder)
    before, after = (_validation_loss(one, cell) for one in (network, tuned))
    return tuned if after < before else network, before, after


@torch.inference_mode()
def _validation_loss(network: Network, cell: Cell) -> float:
    batches = DayModule(network, [cell]).val_dataloader()
    logits, labels = zip(*((network(batch), batch.y) for batch in batches), strict=True)
    return float(binary_cross_entropy_with_logits(torch.cat(logits), torch.cat(labels)))
