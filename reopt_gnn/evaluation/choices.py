"""Trying choices of edges on a day, to see what each costs. Workers need no torch for it."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.api import Reoptimizer
from reopt_gnn.data.depots import Depot
from reopt_gnn.evaluation.patience import solved
from reopt_gnn.pipeline.chains import most_likely
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.pipeline.scorer import Score
from reopt_gnn.problem.arrays import FloatArray, IntArray
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Day, Solution, edges_kept, giant_tour, route_edges
from reopt_gnn.solvers.base import Budget


@dataclass(frozen=True)
class Site:
    """A depot and how its days are solved. A worker sets it up once, and knows it by `key`."""

    depot: Depot = field(compare=False)
    starts: Sequence[Day] = field(default=(), compare=False)
    solver: str = "auto"
    release: float = 0.0
    key: uuid.UUID = field(default_factory=uuid.uuid4)


class Tried(NamedTuple):
    costs: FloatArray  # [num_choices]
    fixed: NDArray[np.bool_]  # [num_choices, num_old_edges]
    kept: NDArray[np.bool_]  # The same: the old edges in each plan.


def try_choices(
    site: Site, demands: IntArray, choices: FloatArray, count: int, budget: Budget, seed: int
) -> Tried:
    """Each choice ranks the old edges, and its first `count` are fixed. All get the same seed."""
    (reoptimizer, told), instance = _set_up(site), site.depot.instance
    tour, edges = giant_tour(site.depot.old.routes), route_edges(site.depot.old.routes)
    found = []
    for choice in choices:
        ranks = (1 + choice.argsort().argsort()) / len(choice)
        fixed = most_likely(tour, count, ranks, demands, instance.capacity)
        told.scores = fixed * ranks
        plan = solved(reoptimizer, demands, budget, seed)
        found.append((plan.cost, fixed, edges_kept(edges, plan.routes, instance.num_nodes)))
    return Tried(*map(np.array, zip(*found, strict=True)))


class _Told:
    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        self.scores = np.zeros(len(route_edges(old.routes)))
        return lambda demands: self.scores


@lru_cache(maxsize=8)
def _set_up(site: Site) -> tuple[Reoptimizer, _Told]:
    told, fixing = _Told(), Fixing(threshold=0.0, release=site.release, chain_load=1.0)
    instance, old = site.depot.instance, site.depot.old
    return Reoptimizer(instance, old, site.starts, told, site.solver, fixing=fixing), told
