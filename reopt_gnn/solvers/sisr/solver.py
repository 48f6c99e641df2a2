"""The solver: a population of annealing runs, then regions if the problem is large."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers.base import Budget, Result
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.sisr.annealer import Annealer, Tuning, planned_iterations
from reopt_gnn.solvers.sisr.population import evolve
from reopt_gnn.solvers.sisr.regions import improve_regions

FIXING_EFFORT = 500  # Iterations for each client.
FIXING_STARTS = 30  # This many starts halve it.


@dataclass(frozen=True)
class SISR:
    """Ruin and recreate with chains as native items. A zero budget just repairs the start."""

    tuning: Tuning = field(default_factory=Tuning)
    # The hard part is packing, and heavy chains hinder that more than fewer items help.
    chain_load = 0.3

    def fixing_share(self, num_clients: int, num_starts: int, budget: Budget) -> float:
        """The share of a budget after which wrongly fixed edges cost more than contraction saves.

        It comes sooner with a history, whose days are better starts with nothing fixed.
        """
        useful = FIXING_EFFORT * num_clients / (1 + (num_starts - 1) / FIXING_STARTS)
        return useful / max(planned_iterations(budget), 1)

    def solve(
        self, problem: ContractedProblem, starts: Sequence[Routes], budget: Budget, seed: int
    ) -> Result:
        if not problem.chains:
            return Result([])
        annealer = Annealer(problem, budget, seed, self.tuning)
        if len(problem.chains) < 1.8 * self.tuning.region_size:
            return Result(evolve(annealer, problem, starts, 1.0))
        visits = evolve(annealer, problem, starts, self.tuning.whole_share)
        return Result(improve_regions(annealer, problem, visits))
