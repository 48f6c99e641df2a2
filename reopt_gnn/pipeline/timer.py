"""One day's budget: how much of it is left."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter

from reopt_gnn.solvers.base import Budget

CHECK_SECONDS = 3.5e-6  # For each node: what finishing and checking the plan will take.


class Timer:
    """It runs from when it is made."""

    def __init__(self, budget: Budget, num_nodes: int) -> None:
        self.budget, self._reserve, self._began = budget, CHECK_SECONDS * num_nodes, perf_counter()

    @property
    def seconds(self) -> float:
        return perf_counter() - self._began

    def until(self, share: float, spent: float = 0.0) -> Budget:
        """What is left of the first `share` of the budget, once the share `spent` is used."""
        budget = self.budget
        if budget.seconds is None:
            total = budget.iterations or 0
            return replace(budget, iterations=round(share * total) - round(spent * total))
        left = share * (budget.seconds - self._reserve) - self.seconds
        return replace(budget, seconds=max(0.0, left))

    @contextmanager
    def stopped(self) -> Iterator[None]:
        since = perf_counter()
        yield
        self._began += perf_counter() - since
