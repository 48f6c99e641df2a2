"""What the trainable scorers share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Protocol

import torch
from torch import Tensor, nn
from torch_geometric.data import Data

from reopt_gnn.data.cells import Cell
from reopt_gnn.models.features.extras import Extras
from reopt_gnn.pipeline.scorer import DEFAULT_THRESHOLD, Score
from reopt_gnn.pipeline.uses import Use
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.solution import Routes, Solution


class Features(Protocol):
    def __call__(self, demands: IntArray, days: IntArray | None = None) -> Data:
        """A network's input for a day, which sees the history's `days`, or all of it."""
        ...


class Network(nn.Module):
    """A scorer with weights. `forward` gives a logit for each old edge."""

    sees_history = True
    sees_single_edges = False  # Whether `x` has a row for each old edge, and nothing else counts.

    def __init__(self, **settings: Any) -> None:
        super().__init__()
        self.settings = settings  # The constructor's arguments, for checkpoints.
        self.threshold = DEFAULT_THRESHOLD
        self.uses: Sequence[Use] | None = None  # Where it pays, if that has been measured.
        self.extras = Extras()

    @property
    def title(self) -> str:
        return type(self).__name__

    @property
    def columns(self) -> dict[str, list[str]]:
        """The names of its features."""
        return {}

    @property
    def num_parameters(self) -> int:
        return sum(weights.numel() for weights in self.parameters())

    @property
    def inputs(self) -> dict[str, Any]:
        """Settings of its input that are not among the constructor's."""
        return {}

    def adapt(self, cells: Sequence[Cell]) -> None:
        """Take from the training days what is not learned by gradient."""

    def features(
        self, instance: Instance, old: Routes, history: History, memory: int = 0
    ) -> Features:
        """`memory` is the bytes in which they may keep days that will come again."""
        raise NotImplementedError

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        seen = history if self.sees_history else History(instance)
        features = self.eval().cpu().features(instance, old.routes, seen)

        def score(demands: IntArray) -> FloatArray:
            with _one_thread(), torch.inference_mode():
                logits: Tensor = self(features(demands))
                return logits.double().sigmoid().numpy()

        return score


@contextmanager
def _one_thread() -> Iterator[None]:
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)
