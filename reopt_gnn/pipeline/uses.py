"""What a trained model knows of where it pays."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.solvers.base import Budget

# A use holds for budgets within these multiples of its own. Gains fade as the budget grows.
SHORTEST, LONGEST = 0.5, 1.25


@dataclass(frozen=True)
class Use:
    """One solver and budget, measured on validation days with the model and without.

    Args:
        solver: The name of its class.
        history: Whether past days served as starts.
        fixing: The best way to fix, or None if that did not clearly gain.
        gain: How much shorter the best way made the plans, in percent, and its 95% `interval`.
    """

    solver: str
    seconds: float | None
    iterations: int | None
    threads: int
    history: bool
    fixing: Fixing | None = None
    gain: float = 0.0
    interval: float = 0.0

    def __post_init__(self) -> None:
        Budget(self.seconds, self.iterations, self.threads)

    def is_like(self, other: "Use") -> bool:
        return self == replace(other, fixing=self.fixing, gain=self.gain, interval=self.interval)

    def multiple(self, budget: Budget) -> float:
        """How many times its own a budget is; 0 if one is a time and the other is not."""
        asked, own = budget.seconds, self.seconds
        if own is None and asked is None:
            asked, own = budget.iterations, self.iterations
        return budget.threads * asked / (self.threads * own) if asked and own else 0.0


def use_for(uses: Iterable[Use], solver: object, budget: Budget, history: bool) -> Use | None:
    """The one that was measured nearest to this, if any is near."""
    near = [
        use
        for use in uses
        if (use.solver, use.history) == (type(solver).__name__, history)
        and SHORTEST <= use.multiple(budget) <= LONGEST
    ]
    return min(near, key=lambda use: abs(use.multiple(budget) - 1), default=None)
