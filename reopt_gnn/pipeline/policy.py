"""The three decisions about fixing: whether, which edges, and for how long."""

from typing import Literal

from reopt_gnn.pipeline.chains import Mask, most_likely
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.pipeline.scorer import DEFAULT_THRESHOLD, Scorer
from reopt_gnn.problem.day import DayProblem
from reopt_gnn.problem.instance import FloatArray, IntArray
from reopt_gnn.solvers.abilities import Abilities
from reopt_gnn.solvers.base import Budget
from reopt_gnn.solvers.contracted import ContractedProblem

Mode = bool | Literal["auto"]
"""Whether a scorer guides the search: always, never, or under the solvers that gain from it."""

# The least time limit in which fixing before a release can pay: a base and a part for each node,
# together about four times what scoring and a second search take to set up.
LEAST_SECONDS, LEAST_SECONDS_PER_NODE = 0.02, 6e-5


class Policy:
    """The caller's `Fixing`, with the scorer's and the solver's own values where it has none."""

    def __init__(self, fixing: Fixing, scorer: Scorer | None, mode: Mode) -> None:
        self.fixing, self.mode = fixing, mode if scorer else False
        own = getattr(scorer, "threshold", DEFAULT_THRESHOLD)
        self.threshold: float = own if fixing.threshold is None else fixing.threshold

    # Whether

    def guides(self, solver: Abilities) -> bool:
        """Whether scores play a part under this solver, with any budget."""
        if self.mode == "auto":
            return solver.keeps_edges and solver.gains_from_fixing
        return bool(self.mode)

    def fixes(self, day: DayProblem, solver: Abilities, budget: Budget) -> bool:
        if not self.guides(solver) or (self.threshold >= 1 and self.fixing.share is None):
            return False
        if budget.seconds is None or not self.fixing.release:
            return True
        return budget.seconds >= LEAST_SECONDS + LEAST_SECONDS_PER_NODE * day.instance.num_nodes

    def holds(self, solver: Abilities) -> bool:
        return self.fixing.hold and self.guides(solver)

    # Which edges

    def edges(self, day: DayProblem, tour: IntArray, scores: FloatArray, max_load: float) -> Mask:
        """The edges of the old `tour` to fix. A share counts those that repair will leave."""
        if self.fixing.share is None:
            return scores > self.threshold
        count = round(self.fixing.share * len(scores))
        return most_likely(tour, count, scores, day.demands, max_load)

    def max_load(self, day: DayProblem, solver: Abilities) -> float:
        """The most that a chain may carry."""
        given = self.fixing.chain_load
        return (solver.chain_load if given is None else given) * day.instance.capacity

    # For how long

    def release_at(
        self, problem: ContractedProblem, solver: Abilities, budget: Budget, num_starts: int
    ) -> float | None:
        """The share of the budget after which nothing is fixed; None if that never comes."""
        if problem.num_guessed <= 0 or not self.fixing.release:
            return None
        share = 1 - self.fixing.release if problem.chains else 0.0
        if solver.fixing_share:
            return min(share, solver.fixing_share(problem.instance.num_clients, num_starts, budget))
        return share
