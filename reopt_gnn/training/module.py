"""The Lightning module that trains any of the networks on labels."""

import math
from typing import Any

import torch
from pytorch_lightning import LightningModule
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits
from torch.optim.lr_scheduler import ReduceLROnPlateau
from torch_geometric.data import Data

from reopt_gnn.evaluation.metrics import classification_metrics
from reopt_gnn.models.header import FORMAT
from reopt_gnn.models.networks.base import Network
from reopt_gnn.models.networks.checkpoint import header_of
from reopt_gnn.problem.errors import InputError
from reopt_gnn.training.parts import Parts
from reopt_gnn.training.settings import epoch_seed


class NetworkModule(LightningModule):
    """What does not depend on the objective: the optimiser, the seeds and the checkpoint's header.

    A subclass saves the hyperparameters `learning_rate`, `weight_decay` and `one_cycle`.
    """

    monitor: str | None = "val/loss"  # The best checkpoint is the one with the least of it.

    def __init__(self, network: Network, parts: Parts | None = None) -> None:
        super().__init__()
        self.network, self.parts = network.train(), parts or Parts()
        self._seed = torch.initial_seed()

    @property
    def title(self) -> str:
        return self.network.title

    def forward(self, batch: Data) -> Tensor:
        """A logit for each old edge of each day in turn."""
        return self.network(batch)

    def on_after_batch_transfer(self, batch: Any, _: int) -> Any:
        """Lightning's precisions of 16 and 64 bits do not look inside PyG's `Data`."""
        kind = next(self.parameters()).dtype
        if kind == torch.float32 or not isinstance(batch, Data):
            return batch
        return batch.apply(lambda values: values.to(kind) if values.is_floating_point() else values)

    def on_train_epoch_start(self) -> None:
        torch.manual_seed(epoch_seed(self._seed, self.current_epoch))

    def configure_optimizers(self) -> Any:
        rate, decay = self.hparams["learning_rate"], self.hparams["weight_decay"]
        steps = int(self.trainer.estimated_stepping_batches) if self.hparams["one_cycle"] else None
        # A fused optimiser unscales gradients itself, too late for clipping.
        fused = not self.trainer.gradient_clip_val
        optimiser, schedule = self.parts.optimise(self, rate, decay, steps, fused=fused)
        timing: dict[str, Any] = {
            "interval": self.parts.interval if self.parts.scheduler else "step"
        }
        if isinstance(schedule, ReduceLROnPlateau):
            timing |= {"monitor": self.monitor, "frequency": self.trainer.check_val_every_n_epoch}
        return [optimiser], [{"scheduler": schedule, **timing}] if schedule else []

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        checkpoint[FORMAT] = header_of(self.network)

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        # A resumed run may ask for more epochs, and a cycle cannot run past its end.
        for schedule in checkpoint["lr_schedulers"]:
            for key in ("total_steps", "_schedule_phases"):
                schedule.pop(key, None)


class EdgeClassifier(NetworkModule):
    """Learns which old edges stay. `batch.y` is 1 for those.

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
        super().__init__(network, parts)
        # By value, as Lightning would otherwise collect a subclass's arguments, whatever they are.
        rates = {"learning_rate": learning_rate, "weight_decay": weight_decay}
        self.hparams.update(rates, class_weights=class_weights, one_cycle=one_cycle)
        self.own_loss = self.parts.loss  # A module's weights then move with the network's.
        self._seen: list[tuple[Tensor, Tensor]] = []

    def training_step(self, batch: Data, batch_index: int) -> Tensor:
        return self.loss(self(batch), batch.y)

    def validation_step(self, batch: Data, batch_index: int) -> None:
        logits = self(batch)
        loss = self.loss(logits, batch.y)
        self.log("val/loss", loss, batch_size=len(logits), prog_bar=True, sync_dist=True)
        self._seen.append((batch.y.float(), logits.float().sigmoid()))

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

    def on_validation_epoch_end(self) -> None:
        if not self._seen:  # A subclass validates in a way of its own.
            return
        labels, scores = (torch.cat(part).cpu().numpy() for part in zip(*self._seen, strict=True))
        self._seen.clear()
        for name, value in classification_metrics(labels > 0.5, scores).items():
            # The mean over the processes that have it. All must take part, or the others wait.
            own = [0.0, 0.0] if math.isnan(value) else [value, 1.0]
            total, count = self.trainer.strategy.reduce(torch.tensor(own, device=self.device))
            if count:
                self.log(f"val/{name}", total / count, sync_dist=True)
