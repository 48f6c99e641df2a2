"""Which region is searched next, and for how long: most where the day has changed."""

import random
from functools import partial

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.base import Budget
from reopt_gnn.solvers.sisr.decomposition.region import Region, RegionBuilder
from reopt_gnn.solvers.sisr.model.items import Items, tour_cost
from reopt_gnn.solvers.sisr.model.layout import lay_out, replace_routes, tour_of
from reopt_gnn.solvers.sisr.population.evolution import Population
from reopt_gnn.solvers.sisr.runtime.clock import Clock
from reopt_gnn.solvers.sisr.runtime.thread_pool import ThreadPool
from reopt_gnn.solvers.sisr.tuning import (
    DISTURBED_REACH,
    GAIN_MEMORY,
    LAST_REGION_STRETCH,
    LEAST_REGION_EFFORT,
    REGION_SET_UP,
    Tuning,
)

QUIET, DISTURBED = 0, 1


class RegionSearch:
    """Regions centre on the least visited item of one of two kinds: disturbed today, or quiet.

    Each kind gets time in proportion to what it has lately gained for it. So a good old plan is
    searched where the day changed it, and a poor one everywhere.
    """

    def __init__(
        self,
        items: Items,
        is_disturbed: NDArray[np.bool_],
        clock: Clock,
        tuning: Tuning,
        rng: random.Random,
        pool: ThreadPool,
    ) -> None:
        self.items, self.clock, self.tuning, self.rng, self.pool = items, clock, tuning, rng, pool
        self.kinds = np.flatnonzero(~is_disturbed), np.flatnonzero(is_disturbed)
        self.turns = np.random.default_rng(rng.getrandbits(32)).random(len(is_disturbed))
        self.gained, self.spent = np.zeros(2), np.zeros(2)

    def improve(self, tour: IntArray, until: float) -> IntArray:
        """Search the feasible `tour` up to the progress `until`."""
        clock, layout = self.clock, lay_out(self.items, tour)
        builder = RegionBuilder(self.items, layout)
        least = REGION_SET_UP * self.tuning.region_size
        while (progress := clock.progress()) < until and clock.left() > least:
            kind = self._next_kind()
            regions = self._regions(builder, self.kinds[kind])
            size = np.mean([len(region.items.loads) for region in regions])
            share = self._effort(kind) * size / clock.planned
            is_last = progress + LAST_REGION_STRETCH * share >= until
            budget = clock.take(until if is_last else progress + share)
            seeds = [self.rng.getrandbits(32) for _ in regions]
            search = partial(self._search, budget=budget, fading=1 - progress)
            jobs = [partial(search, *job) for job in zip(regions, seeds, strict=True)]
            self.gained[kind] *= GAIN_MEMORY
            for region, found in zip(regions, self.pool.run(jobs), strict=True):
                gain = tour_cost(region.items, region.start) - tour_cost(region.items, found)
                if gain > self.items.epsilon / 2:
                    self.gained[kind] += gain
                    replace_routes(layout, self.items, region.routes, region.expand(found))
            self.spent[kind] = GAIN_MEMORY * self.spent[kind] + share
        return tour_of(layout)

    def _next_kind(self) -> int:
        quiet, disturbed = map(len, self.kinds)
        if not quiet or not disturbed:
            return DISTURBED if disturbed else QUIET
        if not self.spent.all():
            return QUIET if self.spent[DISTURBED] else DISTURBED
        rates = self.gained / self.spent
        share = max(rates[QUIET] / (rates.sum() or 1), self.tuning.probe_rate)
        share = min(share, quiet / (quiet + disturbed))
        odds = share / self._effort(QUIET), (1 - share) / self._effort(DISTURBED)
        return self.rng.choices((QUIET, DISTURBED), odds)[0]

    def _effort(self, kind: int) -> float:
        """Iterations for each item of a region: with more time, both longer and more visits."""
        size = len(self.turns)
        active = (
            min(size, DISTURBED_REACH * len(self.kinds[DISTURBED])) if kind == DISTURBED else size
        )
        per_item = self.pool.size * self.clock.planned / max(active, self.tuning.region_size)
        return max(self.tuning.region_effort * per_item**0.5, LEAST_REGION_EFFORT)

    def _regions(self, builder: RegionBuilder, centres: IntArray) -> list[Region]:
        """A region for each thread, with no route in common."""
        layout, regions = builder.layout, []
        taken = np.zeros(len(layout.routes), dtype=np.uint8)
        size = min(self.tuning.region_size, len(self.turns) // min(self.pool.size, 2))
        while len(centres):
            regions.append(builder.around(int(centres[self.turns[centres].argmin()]), size, taken))
            self.turns[regions[-1].free] += np.linspace(1, 0.5, len(regions[-1].free))
            if len(regions) == self.pool.size:
                break
            centres = centres[taken[layout.seats["route"][centres]] == 0]
        return regions

    def _search(self, region: Region, seed: int, budget: Budget, fading: float) -> IntArray:
        population = Population(region.items, Clock(budget), self.tuning, seed, (fading, fading))
        return population.evolve([region.start], self.tuning.region_heat)
