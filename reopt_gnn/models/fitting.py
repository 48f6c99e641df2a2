"""Training a network on labelled days."""

import logging
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import torch
from pytorch_lightning import Callback, LightningModule, Trainer
from pytorch_lightning.callbacks import ModelCheckpoint
from tqdm import tqdm

from reopt_gnn.data.cells import Cell
from reopt_gnn.models.datamodule import DayModule
from reopt_gnn.models.mlp import MLP
from reopt_gnn.models.module import EdgeClassifier
from reopt_gnn.models.network import Network
from reopt_gnn.problem.errors import InputError, check_count


@dataclass(frozen=True)
class Training:
    """Hyperparameters; `DayModule` and `EdgeClassifier` explain most of them.

    `class_weights` is "balanced", or the weights of edges that go and of edges that stay.
    """

    epochs: int = 30
    batch_size: int = 4
    epoch_size: int | None = None
    learning_rate: float = 3e-3
    weight_decay: float = 0.05
    one_cycle: bool = True
    class_weights: str | Sequence[float] = (1.0, 1.0)
    no_history: float = 0.15
    partial_history: float = 0.25
    validate_every: int = 1  # Epochs.

    def __post_init__(self) -> None:
        check_count(self.epochs, "The number of epochs", least=1)
        check_count(self.validate_every, "validate_every", least=1)
        weights = self.class_weights
        if weights != "balanced" and (isinstance(weights, str) or len(weights) != 2):
            raise InputError(f"Class weights are 'balanced' or two numbers, not {weights!r}.")


class EpochBar(Callback):
    def on_train_start(self, trainer: Trainer, module: LightningModule) -> None:
        self.bar = tqdm(
            desc=f"Training the {type(module.network).__name__}",
            total=trainer.max_epochs,
            initial=trainer.current_epoch,
            unit="epoch",
            disable=not trainer.is_global_zero,
        )

    def on_train_epoch_end(self, trainer: Trainer, module: LightningModule) -> None:
        shown = ("train/loss", "val/loss", "val/auc")
        values = {k: float(v) for k, v in trainer.callback_metrics.items() if k in shown}
        self.bar.set_postfix(values, refresh=False)
        self.bar.update()

    def on_train_end(self, trainer: Trainer, module: LightningModule) -> None:
        self.bar.close()


def fit(
    network: Network,
    cells: Sequence[Cell],
    training: Training,
    checkpoints: str | None = None,
    **trainer_options: Any,
) -> Network:
    """Train `network` in place. Given a folder for `checkpoints`, keep the best and the last there,
    and end with the weights of the lowest validation loss.
    """
    data = DayModule(
        network,
        cells,
        training.batch_size,
        training.epoch_size,
        training.no_history,
        training.partial_history,
    )
    if isinstance(network, MLP):
        network.standardise(data.rows())
    if isinstance(training.class_weights, str):
        share = float(data.labels.mean().clamp(0.01, 0.99))
        weights = 0.5 / (1 - share), 0.5 / share
    else:
        weights = float(training.class_weights[0]), float(training.class_weights[1])
    module = EdgeClassifier(
        network.train(), training.learning_rate, training.weight_decay, weights, training.one_cycle
    )

    every = min(training.validate_every, training.epochs)
    monitor = "val/loss" if len(data.validation_days) else None
    best = ModelCheckpoint(checkpoints, "best", monitor, every_n_epochs=every)
    last = ModelCheckpoint(checkpoints, "last", every_n_epochs=every)
    savers = [] if not checkpoints else [best, last] if monitor else [last]
    options: dict[str, Any] = {"logger": False, "accelerator": "cpu"} | trainer_options
    logging.getLogger("pytorch_lightning").setLevel(logging.WARNING)
    with warnings.catch_warnings():
        # Advice that does not apply: batches are cheap to make, and metrics are logged by epoch.
        for advice in ("does not have many workers", "number of training batches", "LeafSpec"):
            warnings.filterwarnings("ignore", f".*{advice}")
        trainer = Trainer(
            max_epochs=training.epochs,
            check_val_every_n_epoch=every,
            num_sanity_val_steps=0,
            callbacks=[EpochBar(), *savers],
            enable_checkpointing=bool(checkpoints),
            enable_progress_bar=False,
            enable_model_summary=False,
            **options,
        )
        trainer.fit(module, datamodule=data)
    if best.best_model_path:
        module.load_state_dict(torch.load(best.best_model_path, weights_only=True)["state_dict"])
    return network.eval().cpu()
