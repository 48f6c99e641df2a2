"""The parts of training that can be swapped: the loss, the optimiser and the schedule."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits
from torch.optim import AdamW, Optimizer
from torch.optim.lr_scheduler import OneCycleLR

from reopt_gnn.problem.errors import InputError


@dataclass(frozen=True)
class Parts:
    """None stands for the usual: cross-entropy, AdamW, and one cycle if `Training` says so.

    Args:
        loss: From logits and labels to a loss, or to one for each edge.
        optimizer: Makes one from the parameters.
        scheduler: Makes one from the optimiser. It steps after each `interval`.
    """

    loss: Callable[[Tensor, Tensor], Tensor] | None = None
    optimizer: Callable[..., Optimizer] | None = None
    scheduler: Callable[..., Any] | None = None
    interval: str = "epoch"

    def __post_init__(self) -> None:
        if self.interval not in ("epoch", "step"):
            raise InputError(f"A scheduler's interval is epoch or step, not {self.interval!r}.")

    def optimise(
        self,
        model: nn.Module,
        rate: float,
        decay: float,
        cycle_steps: int | None,
        *,
        fused: bool = True,
    ) -> tuple[Optimizer, Any]:
        if self.optimizer is None:
            optimiser: Optimizer = AdamW(model.parameters(), rate, weight_decay=decay, fused=fused)
        else:
            unset = set(inspect.signature(self.optimizer).parameters)
            unset -= getattr(self.optimizer, "keywords", {}).keys()
            given = {k: v for k, v in (("lr", rate), ("weight_decay", decay)) if k in unset}
            optimiser = self.optimizer(model.parameters(), **given)
        if self.scheduler or cycle_steps is None:
            return optimiser, self.scheduler and self.scheduler(optimiser)
        peak, steps = optimiser.defaults["lr"], max(cycle_steps, 20)
        is_usual = self.optimizer is None  # Another's momentum stays as it was set.
        return optimiser, OneCycleLR(optimiser, peak, steps, pct_start=0.1, cycle_momentum=is_usual)


class FocalLoss(nn.Module):
    """Cross-entropy that counts an edge less the better it is predicted (Lin et al. 2017)."""

    def __init__(self, gamma: float = 2.0) -> None:
        super().__init__()
        self.gamma = gamma

    def forward(self, logits: Tensor, labels: Tensor) -> Tensor:
        entropy = binary_cross_entropy_with_logits(logits, labels, reduction="none")
        return (1 - torch.exp(-entropy)) ** self.gamma * entropy
