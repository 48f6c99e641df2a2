"""What a scorer is."""

from collections.abc import Callable
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.solution import Solution

DEFAULT_THRESHOLD = 0.9  # For a scorer that has no attribute `threshold`.

Score = Callable[[IntArray], FloatArray]
"""From a day's demands to each old edge's probability of staying, in `route_edges` order."""


@runtime_checkable
class Scorer(Protocol):
    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        """Do all the work that no day's demands affect."""
        ...


def checked_scores(values: ArrayLike, num_edges: int) -> FloatArray:
    scores = np.asarray(values, dtype=np.float64)
    if scores.shape != (num_edges,) or not ((scores >= 0) & (scores <= 1)).all():
        raise InputError(f"The scorer must give {num_edges} probabilities, one for each old edge.")
    return scores
