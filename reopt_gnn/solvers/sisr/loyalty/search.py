"""The search for the least length plus the price of the clients who change vehicle."""

import random
from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array

from reopt_gnn.problem.instance import FloatArray, IntArray
from reopt_gnn.problem.vehicles import match_vehicles
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.sisr.annealing.annealer import Annealer
from reopt_gnn.solvers.sisr.annealing.state import State
from reopt_gnn.solvers.sisr.building import as_visits, num_routes, spacing_of
from reopt_gnn.solvers.sisr.carving import Carver
from reopt_gnn.solvers.sisr.clock import Clock
from reopt_gnn.solvers.sisr.crew import Crew
from reopt_gnn.solvers.sisr.fleet import with_routes
from reopt_gnn.solvers.sisr.greedy import made_feasible
from reopt_gnn.solvers.sisr.items import FLEET_FINE, Items, tour_cost
from reopt_gnn.solvers.sisr.layout import lay_out, replace_routes, routes_in_use, tour_of
from reopt_gnn.solvers.sisr.loyalty.anneal import anneal_loyally, load_vehicles
from reopt_gnn.solvers.sisr.population import NOWHERE
from reopt_gnn.solvers.sisr.tuning import Tuning
from reopt_gnn.solvers.sisr.turning import turned

RUN_EFFORT = 150  # Iterations for each item, at least, where there are several runs.
MAX_RUNS = 30


class LoyalAnnealer(Annealer):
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
        self.now["max_price"] += 1e3 * move_cost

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
        runs = int(min(max(clock.planned / RUN_EFFORT / len(items.loads), len(starts)), MAX_RUNS))
        # Moves that cost a fee need more heat, and runs take turns at having it.
        most_heat = 1 + self.move_cost / (2 * self.spacing * tuning.hot)
        for run in range(runs):
            start = starts[run % len(starts)] if run < max(len(starts), runs // 3) else best
            count = min(num_routes(start), items.max_routes)
            self.start(with_routes(items, start, count, self.price, rng))
            list(self.cool(clock, (run + 1) / runs, most_heat ** rng.random(), NOWHERE))
            found = [self.best(), self.promise()]
            plans = [turned(items, made_feasible(items, one)) for one in found if one is not None]
            best = min([best, *plans], key=self.objective)
        return best

    def _load(self, tour: IntArray) -> None:
        load_vehicles(self.state, tour, self.match(tour)[0])

    def _anneal(self, state: State, iterations: int) -> None:
        anneal_loyally(state, self.fees, self.homes, iterations)


class LoyalSearch:
    def __init__(
        self, problem: ContractedProblem, items: Items, tuning: Tuning, seed: int, crew: Crew
    ) -> None:
        self.problem, self.items, self.tuning, self.crew = problem, items, tuning, crew
        self.rng = random.Random(seed)
        clients = np.array([client for route in problem.old for client in route], dtype=np.int64)
        vehicles = np.repeat(range(len(problem.old)), [len(route) for route in problem.old])
        chains = problem.chain_of[clients]
        places = chains[chains >= 0], vehicles[chains >= 0]
        shape = len(items.loads), len(problem.old)
        self.shares = csr_array((np.ones(len(places[0])), places), shape=shape)

    def run(self, starts: Sequence[IntArray], clock: Clock) -> IntArray:
        """`starts` visit every item, and the first is feasible."""
        if len(self.items.loads) >= self.tuning.large:
            plans = [made_feasible(self.items, start) for start in starts]
            return self._by_regions(min(plans, key=self._objective), clock)
        budget, shares = clock.take(1.0), self.shares.toarray()
        seeds = [self.rng.getrandbits(32) for _ in range(self.crew.size)]
        jobs = [partial(self._search, self.items, shares, starts, Clock(budget), s) for s in seeds]
        return min(self.crew.run(jobs), key=self._objective)

    def _search(
        self, items: Items, shares: FloatArray, starts: Sequence[IntArray], clock: Clock, seed: int
    ) -> IntArray:
        annealer = LoyalAnnealer(items, shares, self.problem.move_cost, self.tuning, seed)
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
        carver, held = Carver(items, layout), np.full(len(layout.routes), -1)
        held[routes_in_use(layout)] = self._matched(tour)[0][: num_routes(tour)]
        turns = np.random.default_rng(self.rng.getrandbits(32)).random(len(items.loads))
        turns -= self.shares[range(len(turns)), held[layout.seats["route"]].clip(0)] == 0
        effort = max(self.tuning.region_effort * (clock.planned / len(turns)) ** 0.5, 20)
        while (progress := clock.progress()) < 1:
            region = carver.carve(int(turns.argmin()), size, np.zeros(len(held), dtype=np.uint8))
            turns[region.free] += 1
            held[region.routes] = -1
            rows = self.shares[region.visits >> 1]
            vehicles = np.setdiff1d(rows.indices, held)
            shares = np.add.reduceat(rows[:, vehicles].toarray(), region.firsts[:-1])
            seed, move_cost = self.rng.getrandbits(32), self.problem.move_cost
            annealer = LoyalAnnealer(region.items, shares, move_cost, self.tuning, seed)
            budget = clock.take(progress + effort * len(shares) / clock.planned)
            found = annealer.search([region.start], Clock(budget), self.rng)
            replace_routes(layout, items, region.routes, plan := region.expand(found))
            firsts = plan[np.append(True, plan[:-1] < 0)] >> 1
            chosen = annealer.match(found)[0].clip(max=len(vehicles))
            held[layout.seats["route"][firsts]] = np.append(vehicles, -1)[chosen]
        return tour_of(layout)


def edge_price(items: Items, move_cost: float) -> float:
    """In spacings, a price on new edges that resembles the move cost: a move makes three."""
    return min(move_cost / 3 / spacing_of(items), 2.0)
