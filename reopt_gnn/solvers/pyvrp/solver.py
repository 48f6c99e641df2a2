"""PyVRP's iterated local search, tuned for short runs from a warm start."""

from collections.abc import Sequence
from dataclasses import dataclass
from time import perf_counter

import pyvrp
from pyvrp.search import (
    OPERATORS,
    LocalSearch,
    PerturbationManager,
    PerturbationParams,
    compute_neighbours,
)
from pyvrp.stop import MaxIterations, StoppingCriterion

from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers.adapting import feasible_start, made_feasible
from reopt_gnn.solvers.base import Budget, Result
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.pyvrp.model import PyVRPModel
from reopt_gnn.solvers.pyvrp.uncontracted import UncontractedModel

NUM_NEIGHBOURS = 20
MAX_PERTURBATIONS = 10
HISTORY_LENGTH = 50


@dataclass(frozen=True)
class PyVRP:
    """PyVRP from the first start, or from its own random one if there is none.

    `tuned=False` keeps PyVRP's default parameters, which suit runs of minutes. `contract=False`
    keeps the clients inside chains in the problem.
    """

    tuned: bool = True
    contract: bool = True
    gains_from_fixing = False

    def solve(
        self, problem: ContractedProblem, starts: Sequence[Routes], budget: Budget, seed: int
    ) -> Result:
        began = perf_counter()
        if len(problem.chains) < 2 or not (budget.seconds or budget.iterations):
            return Result(feasible_start(problem, starts, seed))
        start = feasible_start(problem, starts, seed) if len(starts) else None
        model = PyVRPModel(problem) if self.contract else UncontractedModel(problem)

        rng = pyvrp.RandomNumberGenerator(seed=seed)
        search = self._local_search(model, rng)
        penalties = self._penalties(model)
        if start is None:
            random = pyvrp.Solution.make_random(model.data, rng)
            initial = search(random, penalties.max_cost_evaluator(), exhaustive=True)
        else:
            initial = model.encode(start)
        params = pyvrp.IteratedLocalSearchParams()
        if self.tuned:
            params.history_length = HISTORY_LENGTH
        ils = pyvrp.IteratedLocalSearch(model.data, penalties, search, initial, params)
        best = ils.run(_stop(budget, began), collect_stats=False).best

        visits = made_feasible(problem, model.decode(best), seed)
        # What is better in scaled, rounded distances can be a little worse in the true ones.
        return Result(visits if start is None else min(visits, start, key=problem.cost))

    def _local_search(self, model: PyVRPModel, rng: pyvrp.RandomNumberGenerator) -> LocalSearch:
        if self.tuned:
            neighbours = model.neighbours(NUM_NEIGHBOURS)
            perturbation = PerturbationParams(1, MAX_PERTURBATIONS)
        else:
            neighbours, perturbation = compute_neighbours(model.data), PerturbationParams()
        search = LocalSearch(model.data, rng, neighbours, PerturbationManager(perturbation))
        for operator in OPERATORS:
            if operator.supports(model.data):
                search.add_operator(operator(model.data))
        return search

    def _penalties(self, model: PyVRPModel) -> pyvrp.PenaltyManager:
        default, problem = pyvrp.PenaltyParams(), model.problem
        # A penalty times an overload must fit PyVRP's 64-bit costs.
        ceiling = 2**60 / max(1, int(problem.loads.sum()))
        if not self.tuned:
            default.max_penalty = min(default.max_penalty, ceiling)
            return pyvrp.PenaltyManager(default.midpoint_penalties(model.data), default)

        first = model.usual / max(1, int(problem.demands[problem.chain_of >= 0].max()))
        params = pyvrp.PenaltyParams(
            solutions_between_updates=50,
            penalty_increase=1.3,
            penalty_decrease=0.85,
            target_feasible=0.5,
            min_penalty=min(default.min_penalty, first / 100),
            max_penalty=min(max(default.max_penalty, 10.0 * model.longest), ceiling),
        )
        return pyvrp.PenaltyManager(([first], first, first), params)


def _stop(budget: Budget, began: float) -> StoppingCriterion:
    if budget.iterations is not None:
        return MaxIterations(budget.iterations)
    assert budget.seconds is not None
    deadline = began + budget.seconds  # PyVRP's MaxRuntime would leave the set-up out.
    return lambda best_cost: perf_counter() >= deadline
