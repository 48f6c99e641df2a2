"""Many MLPs trained at once, each on its own cell.

A step of the paper's MLP is nearly all overhead. With the weights stacked, one step serves all the
models, and as Adam treats each weight alone, each model learns as it would by itself. The
paper's experiment has 72 of them, and would otherwise take several times as long.
"""

import math
from collections.abc import Iterator, Sequence
from copy import deepcopy
from typing import Any

import torch
from pytorch_lightning import LightningModule
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits

from reopt_gnn.data.cells import Cell
from reopt_gnn.models.networks.mlp import MLP
from reopt_gnn.training.callbacks import EpochBar, StopAtNaN
from reopt_gnn.training.datamodule import DayModule
from reopt_gnn.training.fitting import new_trainer, without_advice
from reopt_gnn.training.parts import Parts
from reopt_gnn.training.settings import Training, epoch_seed


class Stack(nn.Module):
    def __init__(self, network: MLP, count: int) -> None:
        super().__init__()
        layers = _linear_layers(network)
        self.weights = nn.ParameterList(one.weight.detach().T.repeat(count, 1, 1) for one in layers)
        self.biases = nn.ParameterList(one.bias.detach().repeat(count, 1, 1) for one in layers)

    def forward(self, rows: Tensor) -> Tensor:
        """From [models, edges, features], standardised, to [models, edges] logits."""
        for index, (weight, bias) in enumerate(zip(self.weights, self.biases, strict=True)):
            rows = torch.baddbmm(bias, rows.relu() if index else rows, weight)
        return rows.squeeze(-1)

    @torch.no_grad()
    def copy_to(self, network: MLP, index: int) -> None:
        for number, layer in enumerate(_linear_layers(network)):
            layer.weight.copy_(self.weights[number][index].T)
            layer.bias.copy_(self.biases[number][index, 0])


class Member:
    """One cell's edges, and the best model for them so far."""

    def __init__(self, network: MLP, cell: Cell, training: Training) -> None:
        self.network, self.trial = deepcopy(network), deepcopy(network)
        data = DayModule(network, [cell])
        for one in (self.network, self.trial):
            one.adapt([cell])
        self.rows = (data.rows() - self.network.mean) / self.network.spread
        self.labels, self.validation = data.labels, list(data.val_dataloader())
        self.go, self.stay = training.weights(float(data.labels.mean()))
        self.least_loss, self.waited = math.inf, 0

    def epoch(self, steps: int, batch_size: int, seed: int) -> tuple[Tensor, Tensor, Tensor]:
        """The rows, labels and weights of each step's edges."""
        generator = torch.Generator().manual_seed(seed)
        chosen = torch.randint(len(self.rows), (steps, batch_size), generator=generator)
        return self.rows[chosen], self.labels[chosen], self._weights(self.labels[chosen])

    @torch.no_grad()
    def validate(self) -> None:
        """Keep `trial` if it is the best so far, or if there are no days to tell by."""
        losses = (
            binary_cross_entropy_with_logits(
                self.trial(days), days.y, self._weights(days.y), reduction="sum"
            )
            for days in self.validation
        )
        loss, self.waited = float(sum(losses)), self.waited + 1
        if loss < self.least_loss or not self.validation:
            self.least_loss, self.waited = loss, 0
            self.network.load_state_dict(self.trial.state_dict())

    def _weights(self, labels: Tensor) -> Tensor:
        return self.go + (self.stay - self.go) * labels


class StackedClassifiers(LightningModule):
    """An `EdgeClassifier` for each member, in one."""

    def __init__(self, network: MLP, members: list[Member], training: Training, seed: int) -> None:
        super().__init__()
        self.stack, self.members = Stack(network, len(members)), members
        self.settings, self.seed, self.title = training, seed, f"{len(members)} MLPs"
        self.steps, self.batch_size = training.epoch_size or 1, training.batch_size or 1

    def training_step(self, batch: tuple[Tensor, ...], batch_index: int) -> Tensor:
        rows, labels, weights = batch
        loss = binary_cross_entropy_with_logits(self.stack(rows), labels, weights, reduction="sum")
        return loss / self.batch_size

    def on_train_epoch_end(self) -> None:
        training, patience = self.settings, self.settings.patience or math.inf
        if (self.current_epoch + 1) % min(training.validate_every, training.epochs) == 0:
            for index, member in enumerate(self.members):
                if member.waited < patience:
                    self.stack.copy_to(member.trial, index)
                    member.validate()
            self.trainer.should_stop = all(member.waited >= patience for member in self.members)

    def configure_optimizers(self) -> Any:
        training = self.settings
        steps = training.epochs * self.steps if training.one_cycle else None
        rates = training.learning_rate, training.weight_decay
        optimiser, schedule = Parts().optimise(self, *rates, steps)
        return [optimiser], [{"scheduler": schedule, "interval": "step"}] if schedule else []


class _Epochs:
    def __init__(self, module: StackedClassifiers) -> None:
        self.module = module

    def __len__(self) -> int:
        return self.module.steps

    def __iter__(self) -> Iterator[tuple[Tensor, ...]]:
        """Batches of rows, labels and weights, each with [models, edges] first."""
        module = self.module
        draws = module.steps, module.batch_size, epoch_seed(module.seed, module.current_epoch)
        drawn = zip(*(member.epoch(*draws) for member in module.members), strict=True)
        yield from zip(*(torch.stack(part, 1) for part in drawn), strict=True)


def fit_each(network: MLP, cells: Sequence[Cell], training: Training, seed: int) -> list[MLP]:
    """For each cell, a copy of `network` with the weights of its lowest validation loss."""
    members = [Member(network, cell, training) for cell in cells]
    module = StackedClassifiers(network, members, training, seed)
    with without_advice():
        trainer = new_trainer(max_epochs=training.epochs, callbacks=[StopAtNaN(None), EpochBar()])
        trainer.fit(module, _Epochs(module))
    return [member.network.eval() for member in members]


def _linear_layers(network: MLP) -> list[nn.Linear]:
    return [layer for layer in network.layers if isinstance(layer, nn.Linear)]
