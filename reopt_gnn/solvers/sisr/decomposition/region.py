"""A few neighbouring routes of a plan, as a problem of their own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.model.conversion import coarser
from reopt_gnn.solvers.sisr.model.items import Items, fewest_routes
from reopt_gnn.solvers.sisr.model.layout import Layout, routes_in_use, tour_of
from reopt_gnn.solvers.sisr.runtime.jit import entry
from reopt_gnn.solvers.sisr.tuning import MAX_GROWTH, MIN_ROUTES

FREE, QUEUED = 1, 2  # Marks of items,
TAKEN, OURS = 1, 2  # and of routes.


@dataclass(frozen=True)
class Region:
    """Some routes of a plan. Stretches of them far from the centre are single items."""

    routes: IntArray
    items: Items
    start: IntArray
    visits: IntArray  # The routes' own visits, in order; item `i` holds those from `firsts[i]` on.
    firsts: IntArray
    free: IntArray  # The plan's items that are items here too, the nearest to the centre first.

    def expand(self, tour: IntArray) -> IntArray:
        """A tour of the region as one of the plan's items."""
        item, is_back = tour >> 1, tour & 1
        sizes = np.where(tour < 0, 1, self.firsts[item + 1] - self.firsts[item])
        offsets = np.arange(sizes.sum()) - (sizes.cumsum() - sizes).repeat(sizes)
        origins = np.where(is_back, self.firsts[item + 1] - 1, self.firsts[item]).repeat(sizes)
        is_back = is_back.repeat(sizes)
        visits = self.visits[origins + offsets * (1 - 2 * is_back)] ^ is_back
        return np.where(tour.repeat(sizes) < 0, -1, visits)


class RegionBuilder:
    def __init__(self, items: Items, layout: Layout) -> None:
        self.items, self.layout = items, layout
        self._owner = np.full(len(items.loads), -1)
        self._marks = np.zeros(len(items.loads), dtype=np.uint8)
        self._queue = np.empty(len(items.loads), dtype=np.int64)

    def around(self, centre: int, size: int, taken: NDArray[np.uint8]) -> Region:
        """The routes nearest to `centre` that are not `taken`, until they hold `size` items."""
        items, marks, routes = self.items, self._marks, np.empty(size + MIN_ROUTES, np.int64)
        most = int(MAX_GROWTH * size)
        count, queued = _spread(
            self.layout, items, centre, size, most, taken, marks, self._queue, routes
        )
        routes, reached = routes[:count], self._queue[:queued]
        tour, free = tour_of(self.layout, routes), reached[marks[reached] == FREE]
        is_visit = tour >= 0
        visits = tour[is_visit]
        is_free = np.where(is_visit, marks[tour >> 1] == FREE, True) | (len(visits) <= most)
        marks[reached] = 0
        is_first = is_visit & (is_free | np.append(True, is_free[:-1]))
        firsts = np.append(np.flatnonzero(is_first[is_visit]), len(visits))
        ends = np.column_stack([visits[firsts[:-1]], visits[firsts[1:] - 1] ^ 1]).ravel()
        number = is_first.cumsum() - 1
        self._owner[visits >> 1] = number[is_visit]
        loads = np.add.reduceat(items.loads[visits >> 1], firsts[:-1])
        part = coarser(items, ends, loads, self._owner)
        self._owner[visits >> 1] = -1
        if items.max_routes < len(items.loads):  # Of regions side by side, one may open routes.
            spare = items.max_routes - len(routes_in_use(self.layout))
            spare = min(spare, 0) if np.count_nonzero(taken) > count else spare
            part = part._replace(max_routes=max(count + max(spare, -1), fewest_routes(part)))
        start = np.where(is_visit, 2 * number, -1)[is_first | ~is_visit]
        return Region(routes, part, start, visits, firsts, free)


@entry
def _spread(
    layout: Layout,
    items: Items,
    centre: int,
    size: int,
    most: int,
    taken: NDArray[np.uint8],
    marks: NDArray[np.uint8],
    queue: IntArray,
    routes: IntArray,
) -> tuple[int, int]:
    """Breadth first: take the routes met, and mark their first `most` items free."""
    queue[0], marks[centre] = centre, QUEUED
    queued, count, held, freed, turn, walked = 1, 0, 0, 0, 0, 0
    while freed < most and (turn < queued or walked < count):
        if turn == queued:  # A cluster's neighbours are all within it, so go on along the routes.
            route = layout.routes[routes[walked]]
            for position in range(1, route.size + 1):
                item = layout.stops[route.start + position].visit >> 1
                if not marks[item]:
                    queue[queued], marks[item] = item, QUEUED
                    queued += 1
            walked += 1
            continue
        item, turn = queue[turn], turn + 1
        number = layout.seats[item].route
        if not taken[number] and (held < size or count < MIN_ROUTES):
            taken[number], routes[count] = OURS, number
            count, held = count + 1, held + layout.routes[number].size
        if taken[number] != OURS:
            continue
        marks[item], freed = FREE, freed + 1
        for rank in range(items.num_near[item]):
            other = items.near[item, rank]
            if not marks[other]:
                queue[queued], marks[other] = other, QUEUED
                queued += 1
    for index in range(count):
        taken[routes[index]] = TAKEN
    return count, queued
