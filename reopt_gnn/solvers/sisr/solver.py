"""The solver: a population of annealing runs, on the whole problem or on its regions."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.generator import generate_instance
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers.abilities import Abilities, require_honoured
from reopt_gnn.solvers.base import Budget, Result
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.crowds import bundles_first
from reopt_gnn.solvers.sisr.building import as_tour, as_visits, geometry, items_of, projected
from reopt_gnn.solvers.sisr.clock import Clock, planned_iterations
from reopt_gnn.solvers.sisr.crew import Crew
from reopt_gnn.solvers.sisr.greedy import completed, made_feasible
from reopt_gnn.solvers.sisr.items import Items
from reopt_gnn.solvers.sisr.recombining.merge import merged
from reopt_gnn.solvers.sisr.savings import savings_routes
from reopt_gnn.solvers.sisr.search import Search
from reopt_gnn.solvers.sisr.tuning import Tuning

FINISH_SECONDS = 1e-6  # For each item: what follows the search.
FREE_SHARE = 0.35  # Of a budget, before a move cost counts exactly.
FIXING_EFFORT = 500  # Iterations for each client.
FIXING_STARTS = 30  # This many starts halve it.


def _fixing_share(num_clients: int, num_starts: int, budget: Budget) -> float:
    """The share of a budget after which wrongly fixed edges cost more than contraction saves.

    It comes sooner with a history, whose days are better starts with nothing fixed.
    """
    useful = FIXING_EFFORT * num_clients / (1 + (num_starts - 1) / FIXING_STARTS)
    return useful / max(planned_iterations(budget), 1)


def _warm_up(problem: ContractedProblem) -> None:
    _load_kernel(problem.directed, problem.move_cost > 0)


@dataclass(frozen=True)
class SISR:
    """Ruin and recreate, and transfer chains. A zero budget just repairs the start, greedily."""

    tuning: Tuning = field(default_factory=Tuning)
    abilities = Abilities(
        honours=("direction", "fleet", "move_cost"),
        gains_from_fixing=False,
        chain_load=0.3,  # The hard part is packing, and heavy chains hinder that.
        uses_threads=True,
        uses_firmness=True,
        fixing_share=_fixing_share,
        warm_up=_warm_up,
    )

    def solve(
        self, problem: ContractedProblem, starts: Sequence[Routes], budget: Budget, seed: int
    ) -> Result:
        require_honoured(self, problem)
        if not problem.chains:
            return Result([])
        return bundles_first(self._search, problem, starts, budget, seed)

    def _search(
        self, problem: ContractedProblem, starts: Sequence[Routes], budget: Budget, seed: int
    ) -> Result:
        tuning, size = self.tuning, len(problem.chains)
        if budget.seconds:
            budget = replace(budget, seconds=max(budget.seconds - FINISH_SECONDS * size, 0.0))
        clock, items = Clock(budget), self._items(problem)
        # No more starts than there can be runs.
        count = 1 + int(budget.threads * tuning.population * (clock.planned / size) ** 0.45 + 0.5)
        usable = starts[: count if size <= tuning.largest_whole else 1]
        tours = [projected(problem, start) for start in usable]
        is_warm = bool(tours) and (size < tuning.large or 2 * np.sum(tours[0] >= 0) >= size)
        tours = tours if is_warm else [as_tour(savings_routes(problem))]
        if clock.progress() >= 1:
            return Result(as_visits(made_feasible(items, tours[0])))
        is_changed = self._changed(problem) | (not is_warm)
        heat = 1.0 if is_warm else tuning.scratch_heat
        with Crew(budget.threads) as crew:
            if problem.move_cost and problem.old:
                from reopt_gnn.solvers.sisr.loyalty.search import LoyalSearch, edge_price

                price = edge_price(items, problem.move_cost)
                near = replace(tuning, new_edge_price=price, chain_price=price)
                free = Search(items, Clock(clock.take(FREE_SHARE)), near, seed, crew)
                old = completed(items, projected(problem, problem.old))
                tours = [free.run(tours, heat, is_changed), old]
                loyal = LoyalSearch(problem, items, tuning, seed, crew)
                return Result(as_visits(loyal.run(tours, Clock(clock.take(1.0)))))
            tour = Search(items, clock, tuning, seed, crew).run(tours, heat, is_changed)
        if problem.old:  # Undo every change that gains nothing.
            tour = merged(items, tour, projected(problem, problem.old))
        return Result(as_visits(tour))

    def _changed(self, problem: ContractedProblem) -> NDArray[np.bool_]:
        """The items around which most of the effort goes."""
        changed = problem.chain_of[problem.demands != problem.instance.demands]
        return np.bincount(changed[changed >= 0], minlength=len(problem.chains)) > 0

    def _items(self, problem: ContractedProblem) -> Items:
        items, tuning = items_of(problem), self.tuning
        if problem.firmness is not None:
            firmness = problem.firmness[problem.ends] ** tuning.firm_power
            items.ends["hold"][:-2] = tuning.loose + tuning.firm * firmness
        return items


def prepare(instance: Instance) -> None:
    """Do what would make the first search of an instance slow."""
    geometry(instance)
    _load_kernel(False, False)


@cache
def _load_kernel(directed: bool, loyal: bool) -> None:
    """Compile or load the kernel's entries, by a tiny search that goes through all phases."""
    instance = generate_instance(30)
    start = [list(range(1, instance.num_clients))]
    problem = ContractedProblem.whole(instance, instance.demands)
    day = replace(problem.day, directed=directed, move_cost=float(loyal))
    problem = problem.but(day=day, old=start)
    SISR(Tuning(large=0, repair_share=0.3)).solve(problem, [start], Budget(iterations=2000), 0)
