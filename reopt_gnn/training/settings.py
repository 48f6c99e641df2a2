"""The hyperparameters of training."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

from reopt_gnn.problem.errors import InputError, check_count


@dataclass(frozen=True)
class Training:
    """`DayModule` and `EdgeClassifier` explain most of these.

    Args:
        class_weights: "balanced", or the weights of edges that go and of edges that stay.
        validate_every: The epochs between two validations, and so between two checkpoints.
        patience: Stop after this many validations without a lower loss.
    """

    epochs: int = 30
    batch_size: int | None = None
    epoch_size: int | None = None
    learning_rate: float = 3e-3
    weight_decay: float = 0.05
    one_cycle: bool = True
    class_weights: str | Sequence[float] = (1.0, 1.0)
    no_history: float = 0.15
    partial_history: float = 0.25
    validate_every: int = 1
    patience: int | None = None

    def __post_init__(self) -> None:
        for name in ("epochs", "batch_size", "validate_every", "epoch_size", "patience"):
            if getattr(self, name) is not None or name in ("epochs", "validate_every"):
                check_count(getattr(self, name), name, least=1)
        for name in ("learning_rate", "weight_decay", "no_history", "partial_history"):
            if not isinstance(value := getattr(self, name), Real) or not 0 <= float(value) <= 1:
                raise InputError(f"{name} must be from 0 to 1, not {value!r}.")
        weights = self.class_weights
        if weights != "balanced" and not (
            isinstance(weights, Sequence)
            and len(weights) == 2
            and all(isinstance(one, int | float) and 0 < one < math.inf for one in weights)
        ):
            raise InputError(
                f"Class weights are 'balanced' or two numbers above 0, not {weights!r}."
            )

    def weights(self, share: float) -> tuple[float, float]:
        """The weights of edges that go and that stay, when `share` of them stay."""
        if not isinstance(self.class_weights, str):
            return float(self.class_weights[0]), float(self.class_weights[1])
        share = min(max(float(share), 0.01), 0.99)
        return 0.5 / (1 - share), 0.5 / share


def epoch_seed(seed: int, epoch: int) -> int:
    """An epoch's draws depend on nothing before it, so a resumed run equals an unbroken one."""
    return (seed + 1_000_003 * (epoch + 1)) % 2**63
