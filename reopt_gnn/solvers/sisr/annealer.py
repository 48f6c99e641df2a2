"""Annealing runs that share one budget, one random stream and one price of overload."""

import math
import random
import time
from dataclasses import dataclass
from typing import NamedTuple

from reopt_gnn.problem.instance import FloatArray
from reopt_gnn.solvers.base import Budget
from reopt_gnn.solvers.contracted import ContractedProblem, Visits
from reopt_gnn.solvers.sisr.search import Search

NOMINAL_RATE = 700_000  # Iterations a second. It only plans how a time limit is divided.
SLICE = 250  # Iterations between two looks at the clock.


@dataclass(frozen=True)
class Tuning:
    """Temperatures are in units of the instance's spacing, prices in spacing per mean demand."""

    hot: float = 0.3
    cold: float = 0.07
    scratch_heat: float = 8.0
    child_heat: float = 0.9
    first_price: float = 18.0
    price_swing: float = 8.0  # How far the price's logarithm can move within a run.
    slack: float = 1.2  # The most overload, in mean demands.
    population: float = 0.5
    lone_population: float = 0.5
    founding_share: float = 0.45
    children: float = 1.25
    crossover_rate: float = 0.6
    difference_focus: float = 5.0
    whole_share: float = 0.4
    region_size: int = 130
    region_effort: float = 4.0
    region_heat: float = 0.5


def planned_iterations(budget: Budget) -> float:
    return budget.iterations or (budget.seconds or 0) * NOMINAL_RATE


class Found(NamedTuple):
    cost: float
    visits: Visits


class Annealer:
    def __init__(self, problem: ContractedProblem, budget: Budget, seed: int, tuning: Tuning):
        self.began = time.perf_counter()
        self.budget, self.tuning = budget, tuning
        self.rng = random.Random(seed)
        self.done = 0
        self.planned = planned_iterations(budget)
        self.spacing = problem.instance.spacing
        self.mean_demand = max(problem.demands.mean(), 1.0)
        self.price = tuning.first_price * self.spacing / self.mean_demand

    def progress(self) -> float:
        """The share of the budget that is spent."""
        if not self.planned:
            return 1.0
        if self.budget.seconds is None:
            return self.done / self.planned
        return (time.perf_counter() - self.began) / self.budget.seconds

    def make_feasible(self, problem: ContractedProblem, visits: Visits) -> Found:
        """Eject from overloaded routes, and reinsert greedily where there is room."""
        loads, trimmed = problem.loads.tolist(), []
        for route in map(list, visits):
            excess = sum(loads[visit >> 1] for visit in route) - problem.instance.capacity
            while excess > 0:
                # The smallest load that settles the excess, or else the largest.
                fits = [(max(excess - loads[v >> 1], 0), loads[v >> 1], v) for v in route]
                _, load, visit = min(fits)
                route.remove(visit)
                excess -= load
            trimmed.append(route)
        search = Search(problem, trimmed, self.rng.getrandbits(32))
        return Found(search.best_cost, search.visits(best=True))

    def run(
        self,
        problem: ContractedProblem,
        visits: Visits,
        until: float,
        heat: float,
        focus: FloatArray | None = None,
    ) -> Found:
        """Anneal from `visits` up to the progress `until`. `focus` draws ruins to some ends."""
        search = self._start(problem, visits)
        if focus is not None:
            search.focus(1 + focus)

        since, size = self.progress(), len(problem.chains)
        iterations = max((until - since) * self.planned, 1)
        # A short run has no time to recover from heat. A large one must end colder, since its
        # parts are rarely all at their best at once.
        cold = self.tuning.cold * min(1, math.sqrt(125 / size))
        hot = max(heat * self.tuning.hot * min(1, math.sqrt(iterations / size / 100)), cold)
        rate = min(max(self.tuning.price_swing / iterations, 4e-4), 4e-3)
        search.now["price_up"], search.now["price_down"] = math.exp(rate), math.exp(-1.2 * rate)
        stride = min(SLICE, 1 + 50 * SLICE * (len(visits) + 1) // size)  # Long routes are slow.
        while (now := self.progress()) < until:
            cooled = (now - since) / (until - since)
            search.now["temperature"] = self.spacing * hot * (cold / hot) ** cooled
            count = min(stride, (self.budget.iterations or 2**62) - self.done)
            search.run(count)
            self.done += count
        self.price *= (search.now["price"] / self.price) ** 0.3

        best = Found(search.best_cost, search.visits(best=True))
        if search.now["overloaded"] and search.now["cost"] < best.cost:
            best = min(best, self.make_feasible(problem, search.visits(best=False)))
        return best

    def _start(self, problem: ContractedProblem, visits: Visits) -> Search:
        unit, capacity = self.spacing / self.mean_demand, problem.instance.capacity
        settings = {
            "price": self.price,
            "min_price": 0.1 * unit,
            "max_price": 1e4 * unit,
            "max_load": capacity + math.ceil(self.tuning.slack * self.mean_demand),
        }
        search = Search(problem, visits, self.rng.getrandbits(32), **settings)
        lacking = search.now["num_spare"] - search.now["max_spare"]
        if lacking <= 0:
            return search
        # No price makes too few routes feasible, so the heaviest are halved.
        loads = problem.loads.tolist()
        routes = sorted(search.visits(best=False), key=lambda r: -sum(loads[v >> 1] for v in r))
        halves = [half for r in routes[:lacking] for half in (r[: len(r) // 2], r[len(r) // 2 :])]
        return Search(problem, halves + routes[lacking:], self.rng.getrandbits(32), **settings)
