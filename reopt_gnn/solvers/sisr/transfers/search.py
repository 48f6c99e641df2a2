"""Transfers on one plan, behind a small Python interface."""

import numpy as np

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.model.items import Items, spacing_of
from reopt_gnn.solvers.sisr.model.layout import lay_out, tour_of
from reopt_gnn.solvers.sisr.runtime.clock import Clock
from reopt_gnn.solvers.sisr.transfers import state as records
from reopt_gnn.solvers.sisr.transfers.moves import run_transfers
from reopt_gnn.solvers.sisr.transfers.state import State
from reopt_gnn.solvers.sisr.tuning import (
    BUCKETS,
    LABELS_PER_SHELF,
    MAX_EXITS,
    MAX_LABELS,
    MAX_SHELVES,
    WORK_SLICE,
    Tuning,
)


class Transfers:
    def __init__(
        self,
        items: Items,
        tour: IntArray,
        tuning: Tuning,
        new_edge_price: float = 0.0,
        max_routes: int | None = None,
    ) -> None:
        """`tour` visits every item. The price is in spacings."""
        self._work_rate = tuning.chain_work
        self._spacing, mean = spacing_of(items), max(items.loads.mean(), 1.0)
        price = items.epsilon and items.epsilon + new_edge_price * self._spacing
        self.items, self.layout = items, lay_out(items, tour, price)
        size, routes = len(items.loads), len(self.layout.routes)
        shelves = min(2 * int(self.layout.counters[0]["num_routes"]) + 8, MAX_SHELVES)
        labels = min(LABELS_PER_SHELF * shelves, MAX_LABELS)
        self.state = State(
            settings=np.zeros(1, dtype=records.SETTINGS),
            exits=np.empty((shelves, MAX_EXITS + 1), dtype=records.EXIT),
            shelves=np.zeros(shelves, dtype=records.SHELF),
            slots=np.zeros((routes, BUCKETS), dtype=np.uint8),
            labels=np.empty(labels, dtype=records.LABEL),
            steps=np.empty(labels, dtype=records.EXIT),
            heap=np.empty(labels, dtype=np.int64),
            best=np.zeros((routes, BUCKETS), dtype=records.BEST),
            reached=np.zeros(routes, dtype=records.REACHED),
            path=np.empty(routes, dtype=np.int64),
            numbers=np.empty(routes, dtype=np.int64),
            tour=np.empty(size + routes, dtype=np.int64),
        )
        settings = self.state.settings[0]
        for name, value in {
            "bulk": tuning.bulk * mean,
            "again": tuning.again * self._spacing,
            "load_unit": max(tuning.load_unit * mean, 1.0),
            "relief": tuning.relief * self._spacing / mean,
            "cure": tuning.cure * self._spacing,
            "margin": tuning.margin * self._spacing,
            "ceiling": tuning.ceiling * self._spacing,
            "neighbours": tuning.neighbours,
            "given": tuning.given,
            "max_routes": min(max_routes or size, items.max_routes),
        }.items():
            settings[name] = value

    @property
    def overloaded(self) -> IntArray:
        return np.flatnonzero(self.layout.routes["load"] > self.items.capacity)

    def tour(self) -> IntArray:
        return tour_of(self.layout)

    def repair(self, clock: Clock, until: float) -> bool:
        """Shed all overload, unless time or the fleet runs out. True if none is left."""
        before = -1
        while self._changes > before and len(origins := self.overloaded):
            before = self._changes
            self._run(origins, np.inf, clock, until)
        return not len(self.overloaded)

    def shorten(self, clock: Clock, until: float, around: IntArray | None = None) -> None:
        """Apply paths and cycles that gain: from all routes, or those of the items `around`."""
        seats = self.layout.seats if around is None else self.layout.seats[around]
        origins = np.unique(seats["route"]).astype(np.int64)
        while len(origins):
            since = self._changes
            self._run(origins, 1e-9 * self._spacing, clock, until)
            origins = np.flatnonzero(self.layout.routes["changed_at"] > since)

    @property
    def _changes(self) -> int:
        return int(self.layout.counters[0]["version"])

    def _run(self, origins: IntArray, gain: float, clock: Clock, until: float) -> None:
        while len(origins) and clock.progress() < min(until, 1):
            done, work = run_transfers(
                self.state, self.layout, self.items, origins, gain, WORK_SLICE
            )
            origins = origins[done:]
            clock.spend(1 + work // self._work_rate)
