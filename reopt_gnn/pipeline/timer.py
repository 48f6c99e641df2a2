"""One day's budget: how much of it is left."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter

from reopt_gnn.solvers.base import Budget

# For each node, what finishing and checking a plan will take: a plain one, one with times or a
# fleet, and one for the middle of a day.
CHECK_SECONDS, TIMED_SECONDS, MIDDAY_SECONDS = 3.5e-6, 9e-6, 20e-6


class Timer:
    """It runs from when it is made."""

    def __init__(self, budget: Budget, num_nodes: int, reserve: float = CHECK_SECONDS) -> None:
        self.budget, self._reserve, self._began = budget, reserve * num_nodes, perf_counter()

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
