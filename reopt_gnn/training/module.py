"""The Lightning module that trains any of the networks."""

from typing import Any

import torch
from pytorch_lightning import LightningModule
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits
from torch.optim.lr_scheduler import ReduceLROnPlateau
from torch_geometric.data import Data

from reopt_gnn.models.metrics import classification_metrics
from reopt_gnn.models.networks.base import Network
from reopt_gnn.models.networks.checkpoint import FORMAT, header_of
from reopt_gnn.problem.errors import InputError
from reopt_gnn.training.parts import Parts
from reopt_gnn.training.settings import epoch_seed


class EdgeClassifier(LightningModule):
    """Learns which old edges stay.

    Args:
        class_weights: The loss's weights for edges that go and edges that stay.
        one_cycle: Whether the learning rate rises to `learning_rate` and then falls to nothing.
    """

    def __init__(
        self,
        network: Network,
        learning_rate: float = 1e-3,
        weight_decay: float = 0.0,
        class_weights: tuple[float, float] = (1.0, 1.0),
        one_cycle: bool = False,
        parts: Parts | None = None,
    ) -> None:
        super().__init__()
        self.save_hyperparameters(ignore=["network", "parts"], logger=False)
        self.network, self.parts = network, parts or Parts()
        self.own_loss = self.parts.loss  # A module's weights then move with the network's.
        self._seed = torch.initial_seed()
        self._losses: list[Tensor] = []
        self._seen: list[tuple[Tensor, Tensor]] = []

    def loss(self, logits: Tensor, labels: Tensor) -> Tensor:
        go, stay = self.hparams["class_weights"]
        weights = go + (stay - go) * labels
        if self.own_loss is None:
            return binary_cross_entropy_with_logits(logits, labels, weights)
        if (loss := self.own_loss(logits, labels)).shape == labels.shape:
            return (loss * weights).mean()
        if (go, stay) != (1, 1):
            raise InputError(
                "Class weights need a loss for each edge, as with reduction=none. Or set "
                "model.training.class_weights=[1,1]."
            )
        return loss

    def on_train_epoch_start(self) -> None:
        torch.manual_seed(epoch_seed(self._seed, self.current_epoch))

    def training_step(self, batch: Data, _: int) -> Tensor:
        loss = self.loss(self.network(batch), batch.y)
        self._losses.append(loss.detach())  # Logging each step would take longer than the step.
        return loss

    def on_train_epoch_end(self) -> None:
        self.log("train/loss", torch.stack(self._losses).mean(), prog_bar=True, sync_dist=True)
        self._losses.clear()

    def validation_step(self, batch: Data, _: int) -> None:
        logits = self.network(batch)
        loss = self.loss(logits, batch.y)
        self.log("val/loss", loss, batch_size=len(logits), prog_bar=True, sync_dist=True)
        self._seen.append((batch.y, logits.sigmoid()))

    def on_validation_epoch_end(self) -> None:
        labels, scores = (torch.cat(part).cpu().numpy() for part in zip(*self._seen, strict=True))
        metrics = classification_metrics(labels > 0.5, scores)
        self.log_dict({f"val/{name}": value for name, value in metrics.items()}, sync_dist=True)
        self._seen.clear()

    def configure_optimizers(self) -> Any:
        rate, decay = self.hparams["learning_rate"], self.hparams["weight_decay"]
        steps = int(self.trainer.estimated_stepping_batches) if self.hparams["one_cycle"] else None
        optimiser, schedule = self.parts.optimise(self, rate, decay, steps)
        timing: dict[str, Any] = {
            "interval": self.parts.interval if self.parts.scheduler else "step"
        }
        if isinstance(schedule, ReduceLROnPlateau):
            timing |= {"monitor": "val/loss", "frequency": self.trainer.check_val_every_n_epoch}
        return [optimiser], [{"scheduler": schedule, **timing}] if schedule else []

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        checkpoint[FORMAT] = header_of(self.network)

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        # A resumed run may ask for more epochs, and a cycle cannot run past its end.
        for schedule in checkpoint["lr_schedulers"]:
            for key in ("total_steps", "_schedule_phases"):
                schedule.pop(key, None)
