"""What every training does besides learning: it shows progress, keeps a curve, and stops at NaN."""

from pathlib import Path
from typing import Any

import torch
from pytorch_lightning import Callback, LightningModule, Trainer
from torch import Tensor
from tqdm import tqdm

from reopt_gnn.problem.errors import InputError


class Curve(Callback):
    """The metrics of each epoch. They travel in the checkpoints, so a resumed curve is whole."""

    def __init__(self) -> None:
        self.epochs: list[dict[str, float]] = []
        self._losses: list[Tensor] = []

    def on_train_batch_end(self, trainer: Trainer, module: Any, outputs: Any, *_: Any) -> None:
        if outputs:  # Logging each step would take longer than a small step does.
            self._losses.append(outputs["loss"].detach() * trainer.accumulate_grad_batches)

    def on_train_epoch_end(self, trainer: Trainer, module: LightningModule) -> None:
        if self._losses:
            loss = torch.stack(self._losses).float().mean()
            module.log("train/loss", loss, prog_bar=True, sync_dist=True)
            self._losses.clear()
        is_validated = (trainer.current_epoch + 1) % (trainer.check_val_every_n_epoch or 1) == 0
        metrics = {
            name: float(value)
            for name, value in trainer.callback_metrics.items()
            if is_validated or not name.startswith("val/")
        }
        self.epochs.append({"epoch": trainer.current_epoch, **metrics})

    def state_dict(self) -> dict[str, Any]:
        return {"epochs": self.epochs}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        self.epochs = list(state["epochs"])


class EpochBar(Callback):
    def on_train_start(self, trainer: Trainer, module: Any) -> None:
        self.bar = tqdm(
            desc=f"Training the {module.title}",
            total=trainer.max_epochs,
            initial=trainer.current_epoch,
            unit="epoch",
            disable=not trainer.is_global_zero,
        )

    def on_train_batch_end(self, *_: Any) -> None:
        self.bar.update(0)  # Its clock goes on through a long epoch.

    def on_train_epoch_end(self, trainer: Trainer, module: LightningModule) -> None:
        shown = ("train/loss", "val/loss", "val/auc", "val/regret")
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


class StopAtNaN(Callback):
    """It acts before a checkpoint is written, so the `last` one is good."""

    def __init__(self, last: Path | None) -> None:
        self.last = last

    def on_train_batch_end(self, trainer: Trainer, module: Any, outputs: Any, *_: Any) -> None:
        if outputs:
            self._check(trainer, "The training loss", outputs["loss"])

    def on_validation_end(self, trainer: Trainer, module: LightningModule) -> None:
        if "val/loss" in trainer.callback_metrics:
            self._check(trainer, "The validation loss", trainer.callback_metrics["val/loss"])

    def on_train_epoch_end(self, trainer: Trainer, module: LightningModule) -> None:
        for name, weights in module.named_parameters():
            self._check(trainer, f"The weight {name}", weights)

    def _check(self, trainer: Trainer, what: str, values: Tensor) -> None:
        if not values.isfinite().all():
            kind = "NaN" if values.isnan().any() else "infinite"
            kept = f" The last good checkpoint is {self.last}." if self.last else ""
            raise InputError(
                f"{what} became {kind} in epoch {trainer.current_epoch}, so training stopped. "
                f"Check the loss and the network, or lower the learning rate.{kept}"
            )
