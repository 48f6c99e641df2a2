"""Annealing runs on one problem, which share its matrix, random stream and price of overload."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.annealing import state as records
from reopt_gnn.solvers.sisr.annealing.anneal import anneal
from reopt_gnn.solvers.sisr.annealing.state import MAX_PIECES, State
from reopt_gnn.solvers.sisr.annealing.tours import load_tour, measure, price_new_edges, read_tour
from reopt_gnn.solvers.sisr.model.items import Items, fewest_routes, spacing_of
from reopt_gnn.solvers.sisr.model.tours import num_routes
from reopt_gnn.solvers.sisr.runtime.clock import Clock
from reopt_gnn.solvers.sisr.tuning import (
    FASTEST_PRICE_RATE,
    LEAST_EDGE_PRICE,
    LEAST_PRICE,
    LEAST_REACH,
    LEAST_SLICE,
    LEAST_SLICES,
    LONG_ROUTE,
    MOST_PRICE,
    PRICE_MEMORY,
    QUENCH_AFTER,
    RECENT,
    SLICE,
    SLOWEST_PRICE_RATE,
    WARM_END_SIZE,
    Tuning,
)


class Annealer:
    """A current solution, which may overload vehicles, and the run's best feasible one."""

    def __init__(self, items: Items, tuning: Tuning, seed: int, spare_routes: int = 0) -> None:
        self.items, self.tuning = items, tuning
        self.spacing, mean = spacing_of(items), max(items.loads.mean(), 1.0)
        ends, node_of = _nodes(items)
        self._lengths = np.empty((len(ends), len(ends)), dtype=np.float32)
        known = items.ends[ends]
        self._holds = np.ascontiguousarray(known["hold"])
        self._olds = np.array([known["node"], known["before"], known["after"]])
        measure(items, ends, self._olds[0].view(np.uint32), self._lengths)
        matrix = np.empty_like(self._lengths) if items.epsilon else self._lengths
        self.state = _empty_state(items, node_of, matrix, spare_routes)
        self.now = now = self.state.counters[0]
        now["random"] = (seed + 1) * 0x9E3779B97F4A7C15 % 2**64
        now["least_reach"], unit = LEAST_REACH * self.spacing, self.spacing / mean
        now["min_price"], now["max_price"] = LEAST_PRICE * unit, MOST_PRICE * unit
        now["max_load"] = items.capacity + math.ceil(tuning.slack * mean)
        # A unit of room is worth at least its share of a trip. This price is for one of overload.
        radial = 2 * float(np.median(items.ends["trip"])) / items.capacity
        self.price = radial + tuning.first_price * unit

    def start(self, tour: IntArray, new_edge_price: float = 0.0, fleet: int | None = None) -> None:
        """Begin at `tour`, with a price in spacings, and with `fleet` vehicles or any number."""
        if self.items.epsilon:
            price = np.float32(max(new_edge_price, LEAST_EDGE_PRICE) * self.spacing)
            price_new_edges(self._lengths, self._olds, price * self._holds, self.state.matrix)
        slots = len(self.state.routes)
        fewest, most = fleet or fewest_routes(self.items), fleet or slots
        if self.items.max_routes < len(self.items.loads):
            most = min(most, self.items.max_routes)
        self.now["max_spare"], self.now["min_spare"] = slots - fewest, slots - most
        self.now["price"] = self.price
        self._route_size = len(self.items.loads) // num_routes(tour)
        self._load(tour)

    def cool(self, clock: Clock, until: float, heat: float, focus: IntArray) -> Iterator[IntArray]:
        """Anneal up to the progress `until`, and yield the current solution now and then.

        Ruins centre on each item once, and once more for each time that it is in `focus`.
        """
        tuning, now, size = self.tuning, self.now, len(self.items.loads)
        state = self.state._replace(seeds=np.append(self.state.seeds, focus).astype(np.uint32))
        since = clock.progress()
        iterations = max((until - since) * clock.planned, 1)
        # A short run has no time to recover from heat. A large one must end colder, since its
        # parts are rarely all at their best at once.
        cold = tuning.cold * min(1, math.sqrt(WARM_END_SIZE / size))
        hot = max(heat * tuning.hot * min(1, math.sqrt(iterations / size / tuning.recovery)), cold)
        rate = min(max(tuning.price_swing / iterations, SLOWEST_PRICE_RATE), FASTEST_PRICE_RATE)
        now["price_up"], now["price_down"] = math.exp(rate), math.exp(-tuning.price_fall * rate)
        stride = min(SLICE, 1 + LONG_ROUTE * SLICE // self._route_size)
        stride = min(stride, LEAST_SLICE + int(iterations / LEAST_SLICES))
        while (progress := clock.progress()) < until:
            cooled, left = (progress - since) / (until - since), (until - progress) * clock.planned
            quench = tuning.quench if cooled > QUENCH_AFTER else 1.0
            now["temperature"] = quench * self.spacing * hot * (cold / hot) ** cooled
            self._anneal(state, count := min(stride, math.ceil(left)))
            clock.spend(count)
            yield self._tour(best=False)
        self.price *= (now["price"] / self.price) ** PRICE_MEMORY

    def best(self) -> IntArray | None:
        return self._tour(best=True) if self.now["best_cost"] < np.inf else None

    def promise(self) -> IntArray | None:
        """The current solution, if it is overloaded and shorter than the best."""
        is_promising = self.now["overloaded"] and self.now["cost"] < self.now["best_cost"]
        return self._tour(best=False) if is_promising else None

    def _load(self, tour: IntArray) -> None:
        load_tour(self.state, tour)

    def _anneal(self, state: State, iterations: int) -> None:
        anneal(state, iterations)

    def _tour(self, best: bool) -> IntArray:
        tour = np.empty(2 * len(self.items.loads), dtype=np.int64)
        return tour[: read_tour(self.state, best, tour)]


def _nodes(items: Items) -> tuple[IntArray, IntArray]:
    """An end for each row of the matrix, the depot first, and each item's end's row."""
    nodes, tied = items.ends["node"][:-2], (items.ends["tied"] | items.ends["side"])[:-2] > 0
    has_row = np.ones(len(nodes), dtype=np.bool_)
    has_row[1::2] = (nodes[::2] != nodes[1::2]) | tied[::2] | tied[1::2]
    return np.append(len(nodes), np.flatnonzero(has_row)), has_row.cumsum()


def _empty_state(items: Items, node_of: IntArray, matrix: NDArray[np.float32], spare: int) -> State:
    size = len(items.loads)
    slots = size + min(size, MAX_PIECES) + spare  # A move may open routes before it closes any.
    num_ends = 2 * (size + slots)
    ends, placed = np.zeros(num_ends, dtype=records.END), np.zeros(size, dtype=records.ITEM)
    ends["node"][: 2 * size], placed["load"] = node_of, items.loads
    counters = np.zeros(1, dtype=records.COUNTERS)
    counters["first_depot"], counters["capacity"] = 2 * size, items.capacity

    def indices(count: int) -> NDArray[np.uint32]:
        return np.zeros(count, dtype=np.uint32)

    return State(
        counters=counters,
        ends=ends,
        saved_ends=np.zeros(num_ends, dtype=records.END),
        items=placed,
        routes=np.zeros(slots, dtype=records.ROUTE),
        pieces=np.zeros(MAX_PIECES, dtype=records.PIECE),
        order=indices(MAX_PIECES),
        spare=indices(slots),
        moved=indices(size),
        touched=indices(2 * MAX_PIECES),
        written=indices(6 * MAX_PIECES),
        candidates=indices(slots + 1),
        best_links=indices(num_ends),
        unsaved=indices(num_ends + 1),
        is_unsaved=np.zeros(num_ends, dtype=np.bool_),
        matrix=matrix,
        near=items.near,
        num_near=items.num_near,
        recent=indices(RECENT),
        seeds=np.arange(size, dtype=np.uint32),
    )
