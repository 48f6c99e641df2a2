"""Training a network on labelled days."""

import logging
import signal
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import torch
from pytorch_lightning import Callback, LightningModule, Trainer
from pytorch_lightning.callbacks import EarlyStopping, ModelCheckpoint
from pytorch_lightning.plugins.environments import LightningEnvironment
from pytorch_lightning.utilities.exceptions import SIGTERMException
from torch.nn.parameter import is_lazy
from tqdm import tqdm

from reopt_gnn.data.cells import Cell
from reopt_gnn.models.networks.base import Network
from reopt_gnn.models.networks.mlp import MLP
from reopt_gnn.training.datamodule import DayModule
from reopt_gnn.training.module import EdgeClassifier
from reopt_gnn.training.parts import Parts
from reopt_gnn.training.settings import Training


class EpochBar(Callback):
    def on_train_start(self, trainer: Trainer, module: Any) -> None:
        self.bar = tqdm(
            desc=f"Training the {module.network.title}",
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

    def on_exception(self, trainer: Trainer, module: LightningModule, error: BaseException) -> None:
        if hasattr(self, "bar"):  # Training may fail before it starts.
            self.bar.close()


class FirstCheckpoint(Callback):
    """A run that is stopped within its first epochs can be resumed too."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def on_train_start(self, trainer: Trainer, module: LightningModule) -> None:
        trainer.save_checkpoint(self.path, weights_only=False)


def fit(
    network: Network,
    cells: Sequence[Cell],
    training: Training,
    checkpoints: str | None = None,
    resume: Path | None = None,
    callbacks: Sequence[Callback] = (),
    parts: Parts | None = None,
    **trainer_options: Any,
) -> Network:
    """Train `network` in place. Given a folder for `checkpoints`, keep the best and the last there,
    and end with the weights of the lowest validation loss. `resume` is such a checkpoint.
    """
    data = DayModule(
        network,
        cells,
        training.batch_size,
        training.epoch_size,
        training.no_history,
        training.partial_history,
    )
    if isinstance(inner := getattr(network, "module", network), MLP):
        inner.standardise(data.rows())
    if any(map(is_lazy, network.parameters())):
        with torch.no_grad():
            network.eval()(data.train_days[0])
    weights = training.weights(float(data.labels.mean()))
    rates = training.learning_rate, training.weight_decay
    module = EdgeClassifier(network.train(), *rates, weights, training.one_cycle, parts)

    every = min(training.validate_every, training.epochs)
    monitor = "val/loss" if len(data.validation_days) else None
    once: dict[str, Any] = {"enable_version_counter": False}
    best = ModelCheckpoint(checkpoints, "best", monitor, every_n_epochs=every, **once)
    last = ModelCheckpoint(checkpoints, "last", every_n_epochs=every, **once)
    savers = [] if not checkpoints else [best, last] if monitor else [last]
    callbacks = [EpochBar(), *callbacks, *savers]
    if checkpoints and not resume:
        callbacks.append(FirstCheckpoint(Path(checkpoints, "last.ckpt")))
    if monitor and training.patience:
        callbacks.append(EarlyStopping(monitor, patience=training.patience))
    options: dict[str, Any] = {
        "logger": False,
        "accelerator": "cpu",
        "max_epochs": training.epochs,
        "check_val_every_n_epoch": every,
        "num_sanity_val_steps": 0,
        "enable_checkpointing": bool(checkpoints),
        "enable_progress_bar": False,
        "enable_model_summary": False,
        # A run is one task even under SLURM, whose signals and requeueing are the launcher's.
        "plugins": LightningEnvironment(),
    }
    logging.getLogger("pytorch_lightning").setLevel(logging.WARNING)
    with warnings.catch_warnings():
        # Advice that does not apply: batches are cheap to make, and metrics are logged by epoch.
        for advice in ("many workers", "number of training batches", "LeafSpec", "is not empty"):
            warnings.filterwarnings("ignore", f".*{advice}")
        trainer = Trainer(callbacks=callbacks, **options | trainer_options)
        try:
            trainer.fit(module, datamodule=data, ckpt_path=resume, weights_only=True)
        except (SIGTERMException, SystemExit) as stop:
            if not (trainer.received_sigterm or isinstance(stop, SIGTERMException)):
                raise
            if checkpoints and (path := Path(checkpoints, "last.ckpt")).exists():
                print(f"Stopped. To resume, add ckpt_path={path}", file=sys.stderr)
            raise SystemExit(128 + signal.SIGTERM) from None  # Lightning's own code is 0.
    if Path(best.best_model_path).is_file():  # A resumed run may name one that has moved.
        module.load_state_dict(torch.load(best.best_model_path, weights_only=True)["state_dict"])
    return network.eval().cpu()
