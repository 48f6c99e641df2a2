"""The order of the search's phases, for small problems and for large ones."""

import random
from collections.abc import Iterable, Sequence
from functools import partial, reduce

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.annealing.two_opt import two_opt
from reopt_gnn.solvers.sisr.construction.fleet import with_routes
from reopt_gnn.solvers.sisr.construction.greedy import completed, made_feasible
from reopt_gnn.solvers.sisr.decomposition.search import RegionSearch
from reopt_gnn.solvers.sisr.model.items import Items, fewest_routes, tour_cost
from reopt_gnn.solvers.sisr.model.tours import NOWHERE, differing, num_routes
from reopt_gnn.solvers.sisr.population.evolution import Population
from reopt_gnn.solvers.sisr.population.partition_crossover import merged
from reopt_gnn.solvers.sisr.runtime.clock import Clock
from reopt_gnn.solvers.sisr.runtime.thread_pool import ThreadPool
from reopt_gnn.solvers.sisr.transfers.search import Transfers
from reopt_gnn.solvers.sisr.tuning import TRANSFERS_SET_UP, WHOLE_SET_UP, Tuning


class Search:
    def __init__(
        self, items: Items, clock: Clock, tuning: Tuning, seed: int, pool: ThreadPool
    ) -> None:
        self.items, self.clock, self.tuning, self.pool = items, clock, tuning, pool
        self.rng = random.Random(seed)

    def run(
        self, starts: Sequence[IntArray], heat: float, is_changed: NDArray[np.bool_]
    ) -> IntArray:
        """The best plan found from `starts`. `is_changed` marks the items whose load is new."""
        tuning, clock, size = self.tuning, self.clock, len(self.items.loads)
        if size < tuning.large:
            return self._whole(starts, 1.0, heat, NOWHERE, 0.0)
        first = completed(self.items, starts[0])
        is_changed = is_changed | ~np.isin(np.arange(size), starts[0] >> 1, kind="table")
        tour, is_disturbed = self._repaired(two_opt(self.items, first)), is_changed
        is_disturbed[differing(first, tour)] = True
        if size <= tuning.largest_whole and clock.left() > WHOLE_SET_UP * size**2:
            share = tuning.scratch_share if heat > 1 else tuning.whole_share
            until, focus = clock.progress() + share, np.flatnonzero(is_disturbed)
            tour = self._whole([tour, *starts[1:]], until, heat, focus, 1.0)
            is_disturbed[differing(first, tour)] = True
        regions = RegionSearch(self.items, is_disturbed, clock, tuning, self.rng, self.pool)
        for left in range(tuning.rounds, 0, -1):
            tour = regions.improve(tour, clock.progress() + (1 - clock.progress()) / left)
            # Only transfers carry load from one region to another.
            if left > 1 and clock.left() > TRANSFERS_SET_UP * size:
                transfers = Transfers(self.items, tour, tuning)
                transfers.shorten(
                    clock, clock.progress() + tuning.shorten_share / 2, differing(first, tour)
                )
                tour = transfers.tour()
        return tour

    def _repaired(self, start: IntArray) -> IntArray:
        """The better parts of two repairs: by transfers, and greedily, which suits large loads."""
        items, tuning, clock = self.items, self.tuning, self.clock
        greedy, fewest = made_feasible(items, start), fewest_routes(items)
        if fewest > num_routes(start) + 1:  # Transfers would open them all beside the depot.
            start = with_routes(items, start, fewest, 0.0, self.rng)
        elif num_routes(start) > items.max_routes:
            start = with_routes(items, start, items.max_routes, 0.0, self.rng)
        transfers = Transfers(items, start, tuning, tuning.chain_price)
        transfers.repair(clock, tuning.repair_share)
        until = min(clock.progress() + tuning.shorten_share, tuning.repair_share)
        transfers.shorten(clock, until, differing(start, transfers.tour()))
        return self._combined([greedy, made_feasible(items, transfers.tour())])

    def _whole(
        self, starts: Sequence[IntArray], until: float, heat: float, focus: IntArray, fading: float
    ) -> IntArray:
        """A population for each thread, which takes every so many of the starts."""
        budget, threads = self.clock.take(until), self.pool.size

        def evolve(turn: int, seed: int, clock: Clock) -> IntArray:
            population = Population(self.items, clock, self.tuning, seed, (1.0, fading))
            return population.evolve(starts[turn::threads] or starts, heat, focus)

        seeds = [self.rng.getrandbits(32) for _ in range(threads)]
        jobs = [partial(evolve, turn, seed, Clock(budget)) for turn, seed in enumerate(seeds)]
        return self._combined(self.pool.run(jobs))

    def _combined(self, tours: Iterable[IntArray]) -> IntArray:
        ranked = sorted(tours, key=partial(tour_cost, self.items))
        return reduce(partial(merged, self.items), ranked)
