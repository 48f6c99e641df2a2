"""PyVRP's iterated local search, tuned for short runs from a warm start."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from time import perf_counter

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.search import (
    OPERATORS,
    LocalSearch,
    PerturbationManager,
    PerturbationParams,
    compute_neighbours,
)
from pyvrp.stop import MaxIterations, StoppingCriterion

from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers.abilities import Abilities, require_honoured
from reopt_gnn.solvers.adapting import feasible_start, load_repair, made_feasible
from reopt_gnn.solvers.base import Budget, Result
from reopt_gnn.solvers.contracted import ContractedProblem, Visits
from reopt_gnn.solvers.crowds import bundles_first
from reopt_gnn.solvers.pyvrp.fleet_model import FleetModel
from reopt_gnn.solvers.pyvrp.model import PyVRPModel
from reopt_gnn.solvers.pyvrp.uncontracted import UncontractedModel

Model = PyVRPModel | FleetModel
NUM_NEIGHBOURS = 20
MAX_PERTURBATIONS = 10
HISTORY_LENGTH = 50
# With times:
LATENESS = 30.0  # Being late by the time that a length takes first costs this many such lengths.
TIMED_LOAD = 5.0  # The first penalty of overload is this many times as high.
TIMED_NEIGHBOURS = 60
CLIMBING_SIZE = 300  # From this many chains on, the search stays feasible.
LARGE_PERTURBATIONS = 6


@dataclass(frozen=True)
class PyVRP:
    """PyVRP from the first start, or from its own random one if there is none.

    `tuned=False` keeps PyVRP's default parameters, which suit runs of minutes. `contract=False`
    keeps the clients inside chains in the problem. `climbs=False` lets a large day with times
    pass through late plans.
    """

    tuned: bool = True
    contract: bool = True
    climbs: bool = True
    abilities = Abilities(
        honours=("direction", "fleet", "timing", "vehicles"),
        gains_from_fixing=False,
        stops_early=True,
        warm_up=load_repair,
    )

    def solve(
        self, problem: ContractedProblem, starts: Sequence[Routes], budget: Budget, seed: int
    ) -> Result:
        require_honoured(self, problem)
        return bundles_first(self._search, problem, starts, budget, seed)

    def _search(
        self, problem: ContractedProblem, starts: Sequence[Routes], budget: Budget, seed: int
    ) -> Result:
        began = perf_counter()
        is_idle = not (budget.seconds or budget.iterations)
        if is_idle or len(problem.chains) < 2:
            return Result(feasible_start(problem, starts, seed))
        if not self.contract:
            model: Model = UncontractedModel(problem)
        else:
            model = PyVRPModel(problem) if problem.instance.is_plain else FleetModel(problem)
        start = (
            feasible_start(problem, starts, seed) if len(starts) or problem.instance.fleet else None
        )

        rng = pyvrp.RandomNumberGenerator(seed=seed)
        search = self._local_search(model, rng)
        penalties = self._penalties(model)
        if start is None:
            random = pyvrp.Solution.make_random(model.data, rng)
            initial = search(random, penalties.max_cost_evaluator(), exhaustive=True)
        else:
            initial = model.encode(_within_fleet(problem, start))
        stop = _stop(budget, began)
        with warnings.catch_warnings():  # The checker says if no valid plan was found.
            warnings.simplefilter("ignore", PenaltyBoundWarning)
            if self._climbs(model) and initial.is_feasible():
                best = _climb(search, penalties, initial, stop)
            else:
                params = pyvrp.IteratedLocalSearchParams()
                if self.tuned and not model.is_timed:
                    params.history_length = HISTORY_LENGTH
                ils = pyvrp.IteratedLocalSearch(model.data, penalties, search, initial, params)
                best = ils.run(stop, collect_stats=False).best

        visits = model.decode(best)
        if problem.instance.is_plain:
            visits = made_feasible(problem, visits, seed)
        else:  # It may be late, or break a tie or a vehicle's limits at a price.
            visits = feasible_start(problem, [problem.expand(visits)], seed)

        def merit(one: Visits) -> tuple[int, int, float]:
            missing = is_required.sum() - is_required[[v >> 1 for r in one for v in r]].sum()
            return (
                missing,
                max(len(one), problem.max_routes or len(problem.chains)),
                problem.cost(one),
            )

        # What is better in scaled, rounded distances can be a little worse in the true ones.
        is_required = (
            np.isinf(model.roster.prizes)
            if isinstance(model, FleetModel)
            else np.ones(len(problem.chains), dtype=np.bool_)
        )
        return Result(min(visits, start, key=merit) if start else visits)

    def _climbs(self, model: Model) -> bool:
        is_large = len(model.problem.chains) >= CLIMBING_SIZE
        return self.tuned and self.climbs and model.is_timed and is_large

    def _local_search(self, model: Model, rng: pyvrp.RandomNumberGenerator) -> LocalSearch:
        if self.tuned:
            neighbours = model.neighbours(TIMED_NEIGHBOURS if model.is_timed else NUM_NEIGHBOURS)
            most = PerturbationParams().max_perturbations if model.is_timed else MAX_PERTURBATIONS
            perturbation = PerturbationParams(
                1, LARGE_PERTURBATIONS if self._climbs(model) else most
            )
        else:
            neighbours, perturbation = compute_neighbours(model.data), PerturbationParams()
        search = LocalSearch(model.data, rng, neighbours, PerturbationManager(perturbation))
        for operator in OPERATORS:
            if operator.supports(model.data):
                search.add_operator(operator(model.data))
        return search

    def _penalties(self, model: Model) -> pyvrp.PenaltyManager:
        default = pyvrp.PenaltyParams()
        ceiling = 2**60 / model.worst_violation  # Their product must fit PyVRP's 64-bit costs.
        if not self.tuned:
            default.max_penalty = min(default.max_penalty, ceiling)
            return pyvrp.PenaltyManager(default.midpoint_penalties(model.data), default)

        firsts = [model.usual / load for load in model.heaviest]
        first = min(firsts)
        late = LATENESS * model.pace if model.is_timed else first
        params = pyvrp.PenaltyParams(
            solutions_between_updates=50,
            penalty_increase=1.3,
            penalty_decrease=0.85,
            target_feasible=0.5,
            min_penalty=min(default.min_penalty, first / 100, late / 100),
            max_penalty=min(max(default.max_penalty, 10.0 * model.longest), ceiling),
        )
        return pyvrp.PenaltyManager(
            ([one * (TIMED_LOAD if model.is_timed else 1) for one in firsts], late, LATENESS),
            params,
        )


def _climb(
    search: LocalSearch,
    penalties: pyvrp.PenaltyManager,
    best: pyvrp.Solution,
    stop: StoppingCriterion,
) -> pyvrp.Solution:
    """Take only feasible steps that are no dearer.

    A large plan that has become late somewhere is almost never in time everywhere again.
    """
    is_first, cost = True, penalties.max_cost_evaluator().cost
    while not stop(cost(best)):
        costs = penalties.max_cost_evaluator() if is_first else penalties.cost_evaluator()
        found, is_first = search(best, costs, exhaustive=is_first), False
        penalties.register(found)
        if found.is_feasible() and cost(found) <= cost(best):
            best = found
    return best


def _within_fleet(problem: ContractedProblem, visits: Visits) -> Visits:
    """PyVRP takes overloaded routes, but no more than there are vehicles."""
    if problem.max_routes is None or problem.instance.fleet or len(visits) <= problem.max_routes:
        return visits
    routes = sorted(map(list, visits), key=lambda route: problem.loads[np.array(route) >> 1].sum())
    extra = len(routes) - problem.max_routes
    for index, route in enumerate(routes[:extra]):
        routes[extra + index % problem.max_routes] += route
    return routes[extra:]


def _stop(budget: Budget, began: float) -> StoppingCriterion:
    if budget.iterations is not None:
        is_spent = MaxIterations(budget.iterations)
        return lambda best_cost: is_spent(best_cost) or budget.is_stopped
    assert budget.seconds is not None
    deadline = began + budget.seconds  # PyVRP's MaxRuntime would leave the set-up out.
    return lambda best_cost: perf_counter() >= deadline or budget.is_stopped
