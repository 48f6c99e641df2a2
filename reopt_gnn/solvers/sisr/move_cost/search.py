"""The search for the least length plus the price of the clients who change vehicle."""

import random
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array

from reopt_gnn.problem.instance import FloatArray, IntArray
from reopt_gnn.problem.vehicles import match_vehicles
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.sisr.annealing.annealer import Annealer
from reopt_gnn.solvers.sisr.annealing.state import State
from reopt_gnn.solvers.sisr.annealing.two_opt import two_opt
from reopt_gnn.solvers.sisr.construction.fleet import with_routes
from reopt_gnn.solvers.sisr.construction.greedy import completed, made_feasible
from reopt_gnn.solvers.sisr.decomposition.region import RegionBuilder
from reopt_gnn.solvers.sisr.model.conversion import projected
from reopt_gnn.solvers.sisr.model.items import Items, spacing_of, tour_cost
from reopt_gnn.solvers.sisr.model.layout import lay_out, replace_routes, routes_in_use, tour_of
from reopt_gnn.solvers.sisr.model.tours import NOWHERE, as_visits, num_routes
from reopt_gnn.solvers.sisr.move_cost.anneal import anneal_with_fees, load_vehicles
from reopt_gnn.solvers.sisr.phases import Search
from reopt_gnn.solvers.sisr.runtime.clock import Clock
from reopt_gnn.solvers.sisr.runtime.thread_pool import ThreadPool
from reopt_gnn.solvers.sisr.tuning import (
    FEE_RUN_EFFORT,
    FLEET_FINE,
    FREE_SHARE,
    FRESH_RUNS_ONE_IN,
    LEAST_FEE_EFFORT,
    MAX_FEE_RUNS,
    MOST_EDGE_PRICE,
    MOST_PRICE_PER_FEE,
    Tuning,
)


class MoveCostAnnealer(Annealer):
    """`shares[i, v]` is how many of item `i`'s clients were in vehicle `v`."""

    def __init__(
        self, items: Items, shares: FloatArray, move_cost: float, tuning: Tuning, seed: int
    ) -> None:
        super().__init__(items, tuning, seed, spare_routes=shares.shape[1] + 1)
        self.shares, self.move_cost = shares, move_cost
        padded = np.column_stack([shares, np.zeros(len(shares))])
        self.fees = move_cost * (padded.max(axis=1, keepdims=True) - padded)
        self.homes = self.fees.argmin(axis=1)
        mean = max(items.loads.mean(), 1.0)  # Overload must be able to outweigh a move.
        self.price += move_cost / mean
        self.now["max_price"] += MOST_PRICE_PER_FEE * move_cost

    def match(self, tour: IntArray) -> tuple[IntArray, float]:
        """The best vehicle for each route, and how many clients then move."""
        count, known = num_routes(tour), self.shares.shape[1]
        kept = np.zeros((count, known + count))
        np.add.at(
            kept[:, :known], (tour < 0).cumsum()[tour >= 0], self.shares[tour[tour >= 0] >> 1]
        )
        routes, vehicles = linear_sum_assignment(kept, maximize=True)
        return vehicles.astype(np.int64), float(self.shares.sum() - kept[routes, vehicles].sum())

    def objective(self, tour: IntArray) -> float:
        fine = 1 + FLEET_FINE * max(num_routes(tour) - self.items.max_routes, 0)
        return tour_cost(self.items, tour) + fine * self.move_cost * self.match(tour)[1]

    def search(self, starts: Sequence[IntArray], clock: Clock, rng: random.Random) -> IntArray:
        """Runs from each of `starts`, which may be overloaded, and then from the best plan."""
        items, tuning = self.items, self.tuning
        best = min((made_feasible(items, start) for start in starts), key=self.objective)
        runs = int(
            min(max(clock.planned / FEE_RUN_EFFORT / len(items.loads), len(starts)), MAX_FEE_RUNS)
        )
        # Moves that cost a fee need more heat, and runs take turns at having it.
        most_heat = 1 + self.move_cost / (2 * self.spacing * tuning.hot)
        for run in range(runs):
            start = (
                starts[run % len(starts)]
                if run < max(len(starts), runs // FRESH_RUNS_ONE_IN)
                else best
            )
            count = min(num_routes(start), items.max_routes)
            self.start(with_routes(items, start, count, self.price, rng))
            list(self.cool(clock, (run + 1) / runs, most_heat ** rng.random(), NOWHERE))
            found = [self.best(), self.promise()]
            plans = [two_opt(items, made_feasible(items, one)) for one in found if one is not None]
            best = min([best, *plans], key=self.objective)
        return best

    def _load(self, tour: IntArray) -> None:
        load_vehicles(self.state, tour, self.match(tour)[0])

    def _anneal(self, state: State, iterations: int) -> None:
        anneal_with_fees(state, self.fees, self.homes, iterations)


class MoveCostSearch:
    def __init__(
        self,
        problem: ContractedProblem,
        items: Items,
        clock: Clock,
        tuning: Tuning,
        seed: int,
        pool: ThreadPool,
    ) -> None:
        self.problem, self.items, self.tuning, self.pool = problem, items, tuning, pool
        self.clock, self.seed, self.rng = clock, seed, random.Random(seed)
        clients = np.array([client for route in problem.old for client in route], dtype=np.int64)
        vehicles = np.repeat(range(len(problem.old)), [len(route) for route in problem.old])
        chains = problem.chain_of[clients]
        places = chains[chains >= 0], vehicles[chains >= 0]
        shape = len(items.loads), len(problem.old)
        self.shares = csr_array((np.ones(len(places[0])), places), shape=shape)

    def run(
        self, starts: Sequence[IntArray], heat: float, is_changed: NDArray[np.bool_]
    ) -> IntArray:
        """The usual search with a price on new edges, and then one in which the cost is exact."""
        problem, items, clock = self.problem, self.items, self.clock
        price = _edge_price(items, problem.move_cost)
        near = replace(self.tuning, new_edge_price=price, chain_price=price)
        free = Search(items, Clock(clock.take(FREE_SHARE)), near, self.seed, self.pool)
        old = completed(items, projected(problem, problem.old))
        return self._exactly([free.run(starts, heat, is_changed), old], Clock(clock.take(1.0)))

    def _exactly(self, starts: Sequence[IntArray], clock: Clock) -> IntArray:
        """`starts` visit every item, and the first is feasible."""
        if len(self.items.loads) >= self.tuning.large:
            plans = [made_feasible(self.items, start) for start in starts]
            return self._by_regions(min(plans, key=self._objective), clock)
        budget, shares = clock.take(1.0), self.shares.toarray()
        seeds = [self.rng.getrandbits(32) for _ in range(self.pool.size)]
        jobs = [partial(self._search, self.items, shares, starts, Clock(budget), s) for s in seeds]
        return min(self.pool.run(jobs), key=self._objective)

    def _search(
        self, items: Items, shares: FloatArray, starts: Sequence[IntArray], clock: Clock, seed: int
    ) -> IntArray:
        annealer = MoveCostAnnealer(items, shares, self.problem.move_cost, self.tuning, seed)
        return annealer.search(starts, clock, random.Random(seed))

    def _matched(self, tour: IntArray) -> tuple[list[int], list[int]]:
        return match_vehicles(self.problem.old, self.problem.expand(as_visits(tour)))

    def _objective(self, tour: IntArray) -> tuple[int, float]:
        cost = tour_cost(self.items, tour) + self.problem.move_cost * len(self._matched(tour)[1])
        return max(num_routes(tour), self.items.max_routes), cost

    def _by_regions(self, tour: IntArray, clock: Clock) -> IntArray:
        """A region may use the vehicles that no route outside it holds."""
        items, size = self.items, self.tuning.region_size
        layout = lay_out(items, tour)
        builder, held = RegionBuilder(items, layout), np.full(len(layout.routes), -1)
        held[routes_in_use(layout)] = self._matched(tour)[0][: num_routes(tour)]
        turns = np.random.default_rng(self.rng.getrandbits(32)).random(len(items.loads))
        turns -= self.shares[range(len(turns)), held[layout.seats["route"]].clip(0)] == 0
        effort = max(
            self.tuning.region_effort * (clock.planned / len(turns)) ** 0.5, LEAST_FEE_EFFORT
        )
        while (progress := clock.progress()) < 1:
            region = builder.around(int(turns.argmin()), size, np.zeros(len(held), dtype=np.uint8))
            turns[region.free] += 1
            held[region.routes] = -1
            rows = self.shares[region.visits >> 1]
            vehicles = np.setdiff1d(rows.indices, held)
            shares = np.add.reduceat(rows[:, vehicles].toarray(), region.firsts[:-1])
            seed, move_cost = self.rng.getrandbits(32), self.problem.move_cost
            annealer = MoveCostAnnealer(region.items, shares, move_cost, self.tuning, seed)
            budget = clock.take(progress + effort * len(shares) / clock.planned)
            found = annealer.search([region.start], Clock(budget), self.rng)
            replace_routes(layout, items, region.routes, plan := region.expand(found))
            firsts = plan[np.append(True, plan[:-1] < 0)] >> 1
            chosen = annealer.match(found)[0].clip(max=len(vehicles))
            held[layout.seats["route"][firsts]] = np.append(vehicles, -1)[chosen]
        return tour_of(layout)


def _edge_price(items: Items, move_cost: float) -> float:
    """In spacings, a price on new edges that resembles the move cost: a move makes three."""
    return min(move_cost / 3 / spacing_of(items), MOST_EDGE_PRICE)
