"""The Lightning module that trains any of the networks."""

from typing import Any

import torch
from pytorch_lightning import LightningModule
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits
from torch.optim import AdamW
from torch.optim.lr_scheduler import OneCycleLR
from torch_geometric.data import Data

from reopt_gnn.models.metrics import classification_metrics
from reopt_gnn.models.networks.base import Network
from reopt_gnn.models.networks.checkpoint import FORMAT, header_of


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
    ) -> None:
        super().__init__()
        self.save_hyperparameters(ignore="network", logger=False)
        self.network = network
        self._losses: list[Tensor] = []
        self._seen: list[tuple[Tensor, Tensor]] = []

    def loss(self, logits: Tensor, labels: Tensor) -> Tensor:
        go, stay = self.hparams["class_weights"]
        return binary_cross_entropy_with_logits(logits, labels, go + (stay - go) * labels)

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
        optimiser, schedule = optimiser_of(self, rate, decay, steps)
        return [optimiser], [{"scheduler": schedule, "interval": "step"}] if schedule else []

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        checkpoint[FORMAT] = header_of(self.network)

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        # A resumed run may ask for more epochs, and a cycle cannot run past its end.
        for schedule in checkpoint["lr_schedulers"]:
            for key in ("total_steps", "_schedule_phases"):
                del schedule[key]


def optimiser_of(
    model: nn.Module, rate: float, decay: float, cycle_steps: int | None
) -> tuple[AdamW, OneCycleLR | None]:
    optimiser = AdamW(model.parameters(), rate, weight_decay=decay, fused=True)
    if cycle_steps is None:
        return optimiser, None
    return optimiser, OneCycleLR(optimiser, rate, max(cycle_steps, 20), pct_start=0.1)
