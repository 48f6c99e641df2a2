"""How much of a budget is spent."""

from time import perf_counter

from reopt_gnn.solvers.base import Budget
from reopt_gnn.solvers.sisr.tuning import NOMINAL_RATE


def planned_iterations(budget: Budget) -> float:
    return budget.iterations or (budget.seconds or 0) * NOMINAL_RATE


class Clock:
    """Under a number of iterations, all other work counts as the iterations that take as long."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self.planned = budget, planned_iterations(budget)
        self._began, self._done = perf_counter(), 0

    def progress(self) -> float:
        if not self.planned or self.budget.is_stopped:
            return 1.0
        if self.budget.seconds is None:
            return self._done / self.planned
        return (perf_counter() - self._began) / self.budget.seconds

    def left(self) -> float:
        """In iterations."""
        return (1 - self.progress()) * self.planned

    def spend(self, iterations: int) -> None:
        self._done += iterations

    def take(self, until: float) -> Budget:
        """Hand what is left before the progress `until` over to other clocks."""
        share = max(min(until, 1.0) - self.progress(), 0.0)
        if self.budget.seconds is not None:
            return Budget(share * self.budget.seconds, stop=self.budget.stop)
        self.spend(iterations := max(round(share * self.planned), 1))
        return Budget(iterations=iterations, stop=self.budget.stop)
