"""A model for one depot, from a trained one or a new one: what `reopt-gnn fit` does."""

from collections.abc import Callable
from copy import deepcopy
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import torch
from torch.nn.functional import binary_cross_entropy_with_logits

from reopt_gnn.data.cells import Cell
from reopt_gnn.models.networks.base import Network
from reopt_gnn.models.networks.checkpoint import OwnCode, load_model
from reopt_gnn.models.networks.gnn import GNN
from reopt_gnn.models.networks.own import Own
from reopt_gnn.problem.errors import InputError
from reopt_gnn.training.fitting import fit
from reopt_gnn.training.objective import on_labels
from reopt_gnn.training.settings import Training

# The learning rate grows with the days, so that a few do not wipe out what thousands taught.
LEAST_RATE, MOST_RATE, RATE_A_DAY = 5e-4, 5e-3, 5e-6
NO_HISTORY = 0.7  # The model is to be complete without a history, and to gain from one still.


def starting_network(model: str, own: Callable[..., Any] | None, seed: int) -> tuple[Network, bool]:
    """The network to train, and whether it is new: one's own is, unless it is stored."""
    torch.manual_seed(seed % 2**63)
    if own and model == "pretrained":
        try:
            return Own(own()), True
        except TypeError as error:
            raise InputError(f"The network must need no arguments ({error}).") from None
    return load_model(model, OwnCode(own)), False


def fine_tune(
    network: Network, cell: Cell, epochs: int, seed: int, *, is_new: bool = False
) -> tuple[Network, float, float]:
    """The better of the model and its trained copy, and the losses of both on the validation days,
    with no history.
    """
    torch.manual_seed(seed % 2**63)
    rate = MOST_RATE if is_new else min(max(RATE_A_DAY * len(cell.train), LEAST_RATE), MOST_RATE)
    training = Training(epochs, learning_rate=rate, no_history=NO_HISTORY, partial_history=0.1)
    tuned = deepcopy(network)
    if isinstance(tuned, GNN):
        tuned.with_embeddings()
    tuned.adapt([cell])
    module, data = on_labels(tuned, [cell], training)
    data.validation_days.none = 1.0

    def loss() -> float:
        with torch.no_grad():
            pairs = [(tuned.eval()(batch), batch.y) for batch in data.val_dataloader()]
        logits, labels = map(torch.cat, zip(*pairs, strict=True))
        return float(binary_cross_entropy_with_logits(logits, labels))

    before = loss()
    with TemporaryDirectory(prefix="reopt-gnn-") as folder:
        fit(module.train(), data, training, Path(folder))
    after = loss()
    return tuned if after < before or is_new else network, before, after
