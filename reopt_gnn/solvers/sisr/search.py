"""One annealing run: the kernel's state behind a small Python interface."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.instance import FloatArray, Instance
from reopt_gnn.solvers.contracted import ContractedProblem, Visits
from reopt_gnn.solvers.sisr import state as layout
from reopt_gnn.solvers.sisr.anneal import anneal
from reopt_gnn.solvers.sisr.state import CLOSED, MAX_PIECES, State
from reopt_gnn.solvers.sisr.transfer import load_tour, read_tour

MAX_DENSE_NODES = 1500  # Beyond this, computing a distance beats fetching it from memory.


class Geometry(NamedTuple):
    matrix: NDArray[np.float32]
    coords: NDArray[np.float64]
    neighbours: NDArray[np.uint32]


_geometries: WeakKeyDictionary[Instance, Geometry] = WeakKeyDictionary()


def geometry(instance: Instance) -> Geometry:
    """An instance's distances in the kernel's types, made once."""
    if instance not in _geometries:
        dense = instance.matrix is not None or instance.num_nodes <= MAX_DENSE_NODES
        nodes = np.arange(instance.num_nodes if dense else 0)
        _geometries[instance] = Geometry(
            instance.distance(nodes[:, None], nodes).astype(np.float32, order="C"),
            np.zeros((0, 2)) if dense else np.array(instance.coords, order="C"),
            instance.neighbours.astype(np.uint32, order="C"),
        )
    return _geometries[instance]


class Search:
    """A current solution, which may overload vehicles, and the best feasible one so far."""

    def __init__(
        self, problem: ContractedProblem, visits: Visits, seed: int, **settings: float
    ) -> None:
        """Start from `visits`, and insert the chains that they leave out.

        `settings` are fields of the counters. By default no insertion overloads a vehicle.
        """
        self.problem = problem
        self.state = _empty_state(problem)
        self.now = self.state.counters[0]
        self.now["random"] = (seed + 1) * 0x9E3779B97F4A7C15 % 2**64
        for name, value in settings.items():
            self.now[name] = value
        tour = np.array([visit for route in visits for visit in (*route, -1)], dtype=np.int64)
        placed = np.zeros(len(problem.chains), dtype=np.bool_)
        placed[tour[tour >= 0] >> 1] = True
        missing = np.flatnonzero(~placed)
        missing = missing[np.argsort(-problem.instance.distance(0, problem.ends[2 * missing]))]
        load_tour(self.state, tour, missing)

    @property
    def best_cost(self) -> float:
        """Infinite until a solution is feasible; comparable only within one problem."""
        return float(self.now["best_cost"])

    def focus(self, weights: FloatArray) -> None:
        """Centre ruins on the ends in proportion to `weights`, which are 1 or more."""
        seeds = np.repeat(self.problem.ends, np.rint(weights).astype(np.int64))
        self.state = self.state._replace(seeds=seeds.astype(np.uint32))

    def run(self, iterations: int) -> None:
        anneal(self.state, iterations)

    def visits(self, *, best: bool) -> Visits:
        tour = np.empty(2 * len(self.problem.chains), dtype=np.int64)
        routes: Visits = [[]]
        for visit in tour[: read_tour(self.state, best, tour)].tolist():
            if visit < 0:
                routes.append([])
            else:
                routes[-1].append(visit)
        return routes[:-1]


def _empty_state(problem: ContractedProblem) -> State:
    instance, num_chains = problem.instance, len(problem.chains)
    # A move may open routes before the ones it emptied are closed. One more route, and one more
    # chain in it, stand for "not in the problem".
    num_routes = num_chains + min(num_chains, MAX_PIECES)
    num_ends = 2 * (num_chains + num_routes)

    ends = np.zeros(num_ends, dtype=layout.END)
    ends["link"] = np.arange(num_ends) ^ 1
    ends["node"][: 2 * num_chains] = problem.ends
    ends["tied"][: 2 * num_chains] = problem.tied
    chains = np.zeros(num_chains + 1, dtype=layout.CHAIN)
    chains["load"][:-1], chains["route"] = problem.loads, num_routes
    routes = np.zeros(num_routes + 1, dtype=layout.ROUTE)
    routes["load"] = routes["saved_load"] = CLOSED
    counters = np.zeros(1, dtype=layout.COUNTERS)
    counters["first_depot"], counters["num_spare"] = 2 * num_chains, num_routes
    counters["capacity"], counters["best_cost"] = instance.capacity, np.inf
    counters["look_far"] = True
    counters["max_load"] = instance.capacity
    counters["max_spare"] = num_routes + problem.loads.sum() // -instance.capacity
    counters["rounding"] = layout.ROUNDINGS[instance.rounding]

    def indices(size: int) -> NDArray[np.uint32]:
        return np.zeros(size, dtype=np.uint32)

    return State(
        counters=counters,
        ends=ends,
        saved_ends=ends.copy(),
        chains=chains,
        routes=routes,
        pieces=np.zeros(MAX_PIECES, dtype=layout.PIECE),
        order=indices(MAX_PIECES),
        spare=np.arange(num_routes - 1, -1, -1, dtype=np.uint32),
        moved=indices(num_chains),
        touched=indices(2 * MAX_PIECES),
        written=indices(6 * MAX_PIECES),
        candidates=indices(num_routes + 1),
        best_links=ends["link"].copy(),
        unsaved=indices(num_ends + 1),
        is_unsaved=np.zeros(num_ends, dtype=np.bool_),
        **geometry(instance)._asdict(),
        chain_of=(problem.chain_of % (num_chains + 1)).astype(np.uint32),
        seeds=problem.ends.astype(np.uint32),
    )
