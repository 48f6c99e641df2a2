"""The solver: a population of annealing runs, on the whole problem or on its regions."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.generator import generate_instance
from reopt_gnn.problem.instance import Instance, IntArray
from reopt_gnn.problem.solution import Routes
from reopt_gnn.problem.vehicles import match_vehicles
from reopt_gnn.solvers.abilities import Abilities, require_honoured
from reopt_gnn.solvers.base import Budget, Result
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.crowds import bundles_first
from reopt_gnn.solvers.sisr.construction.greedy import made_feasible
from reopt_gnn.solvers.sisr.construction.savings import savings_routes
from reopt_gnn.solvers.sisr.fleets.tuning import FleetTuning
from reopt_gnn.solvers.sisr.model.conversion import geometry, items_of, projected
from reopt_gnn.solvers.sisr.model.items import Items
from reopt_gnn.solvers.sisr.model.tours import as_tour, as_visits
from reopt_gnn.solvers.sisr.phases import Search
from reopt_gnn.solvers.sisr.population.partition_crossover import merged
from reopt_gnn.solvers.sisr.runtime.clock import Clock, planned_iterations
from reopt_gnn.solvers.sisr.runtime.thread_pool import ThreadPool
from reopt_gnn.solvers.sisr.tuning import (
    CHAIN_LOAD,
    FINISH_SECONDS,
    FIXING_EFFORT,
    FIXING_STARTS,
    FOUNDER_POWER,
    Tuning,
)


def _fixing_share(num_clients: int, num_starts: int, budget: Budget) -> float:
    """The share of a budget after which wrongly fixed edges cost more than contraction saves.

    It comes sooner with a history, whose days are better starts with nothing fixed.
    """
    useful = FIXING_EFFORT * num_clients / (1 + (num_starts - 1) / FIXING_STARTS)
    return useful / max(planned_iterations(budget), 1)


def _less_finish(budget: Budget, problem: ContractedProblem) -> Budget:
    if not budget.seconds:
        return budget
    return replace(budget, seconds=max(budget.seconds - FINISH_SECONDS * len(problem.chains), 0.0))


def warm_up(problem: ContractedProblem) -> None:
    if problem.instance.is_plain:
        _load_kernel(problem.directed, problem.move_cost > 0)
    else:
        _ = problem.instance.neighbours, problem.instance.neighbourhood.spacings
        _load_fleet_kernel()


@dataclass(frozen=True)
class SISR:
    """Ruin and recreate, and transfers. A zero budget just repairs the start, greedily."""

    tuning: Tuning = field(default_factory=Tuning)
    fleet_tuning: FleetTuning = field(default=FleetTuning(), repr=False)
    abilities = Abilities(
        honours=("direction", "fleet", "move_cost", "timing", "vehicles"),
        gains_from_fixing=False,
        chain_load=CHAIN_LOAD,
        uses_threads=True,
        uses_firmness=True,
        stops_early=True,
        fixing_share=_fixing_share,
        warm_up=warm_up,
    )

    def solve(
        self, problem: ContractedProblem, starts: Sequence[Routes], budget: Budget, seed: int
    ) -> Result:
        require_honoured(self, problem)
        if not problem.chains:
            return Result([])
        if not problem.instance.is_plain:
            from reopt_gnn.solvers.sisr.fleets.search import search  # Few days need its imports.

            budget = _less_finish(budget, problem).stoppable()
            return Result(search(problem, starts, budget, seed, self.fleet_tuning))
        return bundles_first(self._search, problem, starts, budget.stoppable(), seed)

    def _search(
        self, problem: ContractedProblem, starts: Sequence[Routes], budget: Budget, seed: int
    ) -> Result:
        budget = _less_finish(budget, problem)
        clock, items = Clock(budget), self._items(problem)
        warm = self._warm_starts(problem, starts, clock)
        tours = warm or [as_tour(savings_routes(problem))]
        if clock.progress() >= 1:
            return Result(as_visits(made_feasible(items, tours[0])))
        is_changed = self._changed(problem) | (not warm)
        heat = 1.0 if warm else self.tuning.scratch_heat
        with ThreadPool(budget.threads, budget.stop) as pool:
            if problem.move_cost and problem.old:  # Its imports are slow, and few days need it.
                from reopt_gnn.solvers.sisr.move_cost.search import MoveCostSearch

                search = MoveCostSearch(problem, items, clock, self.tuning, seed, pool)
                return Result(as_visits(search.run(tours, heat, is_changed)))
            tour = Search(items, clock, self.tuning, seed, pool).run(tours, heat, is_changed)
        if problem.old:  # Undo every change that gains nothing.
            tour = merged(items, tour, projected(problem, problem.old))
        return Result(as_visits(tour))

    def _warm_starts(
        self, problem: ContractedProblem, starts: Sequence[Routes], clock: Clock
    ) -> list[IntArray]:
        """No more than there can be runs; none if the first lacks most of a large problem."""
        tuning, size = self.tuning, len(problem.chains)
        runs = clock.budget.threads * tuning.population * (clock.planned / size) ** FOUNDER_POWER
        count = 1 + int(runs + 0.5) if size <= tuning.largest_whole else 1
        tours = [projected(problem, start) for start in starts[:count]]
        is_sparse = bool(tours) and size >= tuning.large and 2 * np.sum(tours[0] >= 0) < size
        return [] if is_sparse else tours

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
    if instance.is_plain:
        geometry(instance)
        _load_kernel(False, False)


def compile_all() -> None:
    for directed, has_move_cost in ((False, False), (True, True)):
        _load_kernel(directed, has_move_cost)
    _load_fleet_kernel()


@cache
def _load_fleet_kernel() -> None:
    instance = generate_instance(12).with_times(max_duration=1e6)
    problem = ContractedProblem.whole(instance, instance.demands)
    SISR().solve(problem, [[[1, 2]]], Budget(iterations=100), 0)
    match_vehicles([[1]], [[1]])  # For its imports.


@cache
def _load_kernel(directed: bool, has_move_cost: bool) -> None:
    """Compile or load the kernel's entries, by a tiny search that goes through all phases."""
    instance = generate_instance(30)
    start = [list(range(1, instance.num_clients))]
    problem = ContractedProblem.whole(instance, instance.demands)
    day = replace(problem.day, directed=directed, move_cost=float(has_move_cost))
    problem = problem.but(day=day, old=start)
    SISR(Tuning(large=0, repair_share=0.3)).solve(problem, [start], Budget(iterations=4000), 0)
