"""The Lightning module that trains any of the networks on the cost of its plans."""

from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.optim.lr_scheduler import LambdaLR
from torch_geometric.data import Batch

from reopt_gnn.data.jobs import run_jobs
from reopt_gnn.data.labeller import iterations_for
from reopt_gnn.evaluation.choices import Tried, try_choices
from reopt_gnn.evaluation.metrics import gap_percent
from reopt_gnn.evaluation.regret import USUAL_SHARE
from reopt_gnn.models.networks.base import Network
from reopt_gnn.problem.arrays import FloatArray, IntArray
from reopt_gnn.problem.solution import routes_cost
from reopt_gnn.solvers.base import Budget
from reopt_gnn.training.cost.credit import gradient
from reopt_gnn.training.cost.settings import Cost
from reopt_gnn.training.module import NetworkModule

OBJECTIVE = "objective"  # A checkpoint of this module has this key.
EMBEDDING_RATE = 4  # Times the other weights' learning rate.
WARM_UP = 0.05  # The share of the steps in which the learning rate rises. It then falls to 0.
VALIDATION_LENGTH = 4  # Times the budget of a choice in training.


class EdgeChooser(NetworkModule):
    """Tries several choices of edges on each day, and moves towards those with cheaper plans."""

    monitor = None  # Validation regret is too noisy to choose an epoch by, so the last one counts.

    def __init__(self, network: Network, cost: Cost, workers: int = -1) -> None:
        super().__init__(network)
        self.cost, self.workers = cost, workers

    @property
    def title(self) -> str:
        return f"{self.network.title} on cost"

    def training_step(self, batch: Batch, batch_index: int) -> Tensor:
        logits = self(batch).view(len(batch), -1).float()  # [num_days, num_old_edges]
        logits = (logits - logits.mean()) / (logits.std() + 1e-6)
        known, rng = _array(logits), np.random.default_rng(int(torch.randint(2**31, ())))
        if not np.isfinite(known).all():
            return logits.sum()

        # One threshold serves the batch, so each day's share is the network's own choice.
        threshold = np.quantile(known, 1 - rng.uniform(self.cost.shares[0], self.cost.shares[1]))
        noise = rng.logistic(size=(len(known), (self.cost.choices + 1) // 2, known.shape[1]))
        noise = np.concatenate([noise, -noise], axis=1)[:, : self.cost.choices]
        choices, counts = known[:, None] + self.cost.noise * noise, (known > threshold).sum(axis=1)
        tried = self.solved(batch, choices, counts, rng.integers(2**31, size=len(known)))

        slopes = logits.new_tensor(gradient(tried, batch.days.site.depot.old.cost / 100 or 1))
        # Its value is how much a choice costs beyond the day's best, in percent.
        excess = np.mean([gap_percent(one.costs.mean(), one.costs.min()) for one in tried])
        return float(excess) + (slopes * (logits - logits.detach())).sum()

    def validation_step(self, batch: Batch, batch_index: int) -> None:
        logits, days = _array(self(batch).view(len(batch), 1, -1)), batch.days
        counts = np.full(len(logits), round(USUAL_SHARE * logits.shape[2]))
        tried = self.solved(batch, logits, counts, 0 * counts, VALIDATION_LENGTH)
        gaps = [
            gap_percent(one.costs[0], routes_cost(days.site.depot.instance, day.routes))
            for one, day in zip(tried, days.references, strict=True)
        ]
        regret = sum(gaps) / len(gaps)
        self.log("val/regret", regret, batch_size=len(gaps), prog_bar=True, sync_dist=True)

    def solved(
        self, batch: Batch, choices: FloatArray, counts: IntArray, seeds: IntArray, length: int = 1
    ) -> list[Tried]:
        """`choices` is [num_days, num_choices, num_old_edges]. Each day is a job."""
        site, cost = batch.days.site, self.cost
        budget = Budget(
            iterations=iterations_for(site.depot.instance, length * cost.effort, site.solver)
        )
        budget = Budget(length * cost.seconds) if cost.seconds else budget
        jobs = [
            partial(try_choices, site, demands, own, int(count), budget, int(seed))
            for demands, own, count, seed in zip(
                batch.days.demands, choices, counts, seeds, strict=True
            )
        ]
        return list(run_jobs(jobs, self.workers))

    def configure_optimizers(self) -> Any:
        rate, steps = self.cost.learning_rate, self.trainer.estimated_stepping_batches
        named = list(self.named_parameters())
        groups = [
            {"params": [w for n, w in named if ("embeddings" in n) == is_vector], "lr": own}
            for is_vector, own in ((False, rate), (True, EMBEDDING_RATE * rate))
        ]
        optimiser = torch.optim.Adam([group for group in groups if group["params"]])
        schedule = LambdaLR(
            optimiser, lambda step: min((step + 1) / (WARM_UP * steps), 1 - step / steps)
        )
        return [optimiser], [{"scheduler": schedule, "interval": "step"}]

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        super().on_save_checkpoint(checkpoint)
        checkpoint[OBJECTIVE] = "cost"


def _array(logits: Tensor) -> FloatArray:
    return logits.detach().double().cpu().numpy()
