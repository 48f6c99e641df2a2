"""Large problems, a few neighbouring routes at a time, and most where the day has changed."""

import random
from functools import partial

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.base import Budget
from reopt_gnn.solvers.sisr.carving import Carver, Region
from reopt_gnn.solvers.sisr.clock import Clock
from reopt_gnn.solvers.sisr.crew import Crew
from reopt_gnn.solvers.sisr.items import Items, tour_cost
from reopt_gnn.solvers.sisr.layout import lay_out, replace_routes, tour_of
from reopt_gnn.solvers.sisr.population import Population
from reopt_gnn.solvers.sisr.tuning import Tuning

QUIET, DISTURBED = 0, 1
REACH = 4  # Items that are worth searching, for each one that is disturbed.
LEAST_EFFORT = 12  # Iterations for each item: with fewer, setting a region up would take longer.
MEMORY = 0.8


class Regions:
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
        crew: Crew,
    ) -> None:
        self.items, self.clock, self.tuning, self.rng, self.crew = items, clock, tuning, rng, crew
        self.kinds = np.flatnonzero(~is_disturbed), np.flatnonzero(is_disturbed)
        self.turns = np.random.default_rng(rng.getrandbits(32)).random(len(is_disturbed))
        self.gained, self.spent = np.zeros(2), np.zeros(2)

    def improve(self, tour: IntArray, until: float) -> IntArray:
        """Search the feasible `tour` up to the progress `until`."""
        clock, layout = self.clock, lay_out(self.items, tour)
        carver = Carver(self.items, layout)
        while (progress := clock.progress()) < until:
            kind = self._next_kind()
            regions = self._carve(carver, self.kinds[kind])
            size = np.mean([len(region.items.loads) for region in regions])
            share = self._effort(kind) * size / clock.planned
            budget = clock.take(progress + share if progress + 1.4 * share < until else until)
            seeds = [self.rng.getrandbits(32) for _ in regions]
            search = partial(self._search, budget=budget, fading=1 - progress)
            jobs = [partial(search, *job) for job in zip(regions, seeds, strict=True)]
            self.gained[kind] *= MEMORY
            for region, found in zip(regions, self.crew.run(jobs), strict=True):
                gain = tour_cost(region.items, region.start) - tour_cost(region.items, found)
                if gain > self.items.whisker / 2:
                    self.gained[kind] += gain
                    replace_routes(layout, self.items, region.routes, region.expand(found))
            self.spent[kind] = MEMORY * self.spent[kind] + share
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
        active = min(size, REACH * len(self.kinds[DISTURBED])) if kind == DISTURBED else size
        per_item = self.crew.size * self.clock.planned / max(active, self.tuning.region_size)
        return max(self.tuning.region_effort * per_item**0.5, LEAST_EFFORT)

    def _carve(self, carver: Carver, centres: IntArray) -> list[Region]:
        """A region for each thread, with no route in common."""
        layout, regions = carver.layout, []
        taken = np.zeros(len(layout.routes), dtype=np.uint8)
        size = min(self.tuning.region_size, len(self.turns) // min(self.crew.size, 2))
        while len(centres):
            regions.append(carver.carve(int(centres[self.turns[centres].argmin()]), size, taken))
            self.turns[regions[-1].free] += np.linspace(1, 0.5, len(regions[-1].free))
            if len(regions) == self.crew.size:
                break
            centres = centres[taken[layout.seats["route"][centres]] == 0]
        return regions

    def _search(self, region: Region, seed: int, budget: Budget, fading: float) -> IntArray:
        population = Population(region.items, Clock(budget), self.tuning, seed, (fading, fading))
        return population.evolve([region.start], self.tuning.region_heat)
