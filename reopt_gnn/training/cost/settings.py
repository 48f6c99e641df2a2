"""The hyperparameters of training on cost. `configs/objective/cost.yaml` explains them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from reopt_gnn.api import SOLVERS
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.problem.errors import InputError, check_count


@dataclass(frozen=True)
class Cost:
    epochs: int = 6
    steps: int = 100
    days: int = 4
    choices: int = 8
    noise: float = 0.2
    shares: Sequence[float] = (0.4, 0.8)
    learning_rate: float = 1.5e-3
    solver: str = "auto"
    effort: float = 25
    seconds: float | None = None
    release: float = 0.0
    past_starts: bool = False

    def __post_init__(self) -> None:
        for name, least in (("epochs", 1), ("steps", 1), ("days", 1), ("choices", 2)):
            check_count(getattr(self, name), f"objective.{name}", least=least)
        for name in ("noise", "learning_rate", "effort", *["seconds"] * (self.seconds is not None)):
            value = getattr(self, name)
            if not isinstance(value, int | float) or not 0 < value < math.inf:
                raise InputError(f"objective.{name} must be a number above 0, not {value!r}.")
        is_pair = isinstance(self.shares, Sequence) and len(self.shares) == 2
        if not is_pair or not all(isinstance(one, int | float) for one in self.shares):
            raise InputError(f"objective.shares are the least and the most, not {self.shares!r}.")
        if not 0 < self.shares[0] <= self.shares[1] < 1:
            raise InputError(f"objective.shares must rise, between 0 and 1, not {self.shares!r}.")
        if self.solver not in ("auto", *SOLVERS):
            raise InputError(f"objective.solver is auto or one of {', '.join(SOLVERS)}.")
        Fixing(release=self.release, past_starts=self.past_starts)
