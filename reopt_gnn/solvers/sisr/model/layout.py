"""A plan of any size, in which replacing a few routes costs only as much as they are long.

A route's stops lie in a row: the depot, its visits at the positions 1 to `size`, and the depot.
Edge `p` leads to position `p`. A changed route is written anew after all others.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.model.items import Items, depot_end, length
from reopt_gnn.solvers.sisr.runtime.jit import entry, record, step

# `carried` is the load of the stops before this one, and `span` the edge that leads to it.
STOP = record(visit="i8", carried="i8", span="f8")
ROUTE = record(start="i8", size="i8", load="i8", changed_at="i8")
SEAT = record(route="i4", position="i4")
COUNTERS = record(top="i8", limit="i8", version="i8", num_routes="i8", num_spare="i8", price="f8")


class Layout(NamedTuple):
    counters: NDArray[Any]  # One record. `num_routes` includes the spare ones.
    stops: NDArray[Any]  # Two halves, of which one is in use.
    routes: NDArray[Any]  # The last is always empty, and stands for a new route.
    seats: NDArray[Any]  # Where each item is; in route -1 if nowhere.
    spare: IntArray  # A stack of routes that were emptied.


def lay_out(items: Items, tour: IntArray, price: float = 0.0) -> Layout:
    """New edges count `price` longer than they are."""
    size = len(items.loads)
    layout = Layout(
        np.zeros(1, dtype=COUNTERS),
        np.empty(2 + 2 * (8 * size + 8), dtype=STOP),
        np.zeros(size + 2, dtype=ROUTE),
        np.zeros(size, dtype=SEAT),
        np.empty(size + 2, dtype=np.int64),
    )
    layout.seats["route"] = -1
    layout.stops[:2] = 2 * size, 0, 0.0
    layout.counters["price"] = price
    layout.counters["top"], layout.counters["limit"] = 2, 2 + 8 * size + 8
    replace_routes(layout, items, np.empty(0, dtype=np.int64), tour)
    return layout


def routes_in_use(layout: Layout) -> IntArray:
    return np.flatnonzero(layout.routes["size"])


def tour_of(layout: Layout, routes: IntArray | None = None) -> IntArray:
    routes = routes_in_use(layout) if routes is None else routes
    tour = np.empty(layout.routes["size"][routes].sum() + len(routes), dtype=np.int64)
    _read(layout, routes, tour)
    return tour


@step
def _compact(layout: Layout) -> None:
    """Move all routes to the other half of the stops."""
    now, half = layout.counters[0], (len(layout.stops) - 2) // 2
    now.top = 2 + half if now.limit < len(layout.stops) else 2
    now.limit = now.top + half
    for number in range(now.num_routes):
        route = layout.routes[number]
        if route.size:
            for position in range(route.size + 2):
                layout.stops[now.top + position] = layout.stops[route.start + position]
            route.start = now.top
            now.top += route.size + 2


@entry
def replace_routes(layout: Layout, items: Items, numbers: IntArray, tour: IntArray) -> None:
    """Put the routes of `tour` in the place of those with these `numbers`, in their order."""
    now = layout.counters[0]
    now.version += 1
    for index in range(len(numbers) - 1, -1, -1):
        route = layout.routes[numbers[index]]
        route.start = route.size = route.load = 0
        route.changed_at = now.version
        layout.spare[now.num_spare] = numbers[index]
        now.num_spare += 1
    if now.top + 2 * len(tour) > now.limit:
        _compact(layout)
    first = 0
    for last in range(len(tour)):
        if tour[last] >= 0:
            continue
        if last > first:
            number = layout.spare[now.num_spare - 1] if now.num_spare else now.num_routes
            now.num_routes += now.num_spare == 0
            now.num_spare = max(now.num_spare - 1, 0)
            route = layout.routes[number]
            route.start, route.size, route.changed_at = now.top, last - first, now.version
            previous = depot_end(items)
            for position in range(route.size + 2):
                stop = layout.stops[now.top + position]
                stop.visit, stop.carried = depot_end(items), route.load
                if 0 < position <= route.size:
                    stop.visit = tour[first + position - 1]
                    seat = layout.seats[stop.visit >> 1]
                    seat.route, seat.position = number, position
                    route.load += items.loads[stop.visit >> 1]
                stop.span = length(items, previous, stop.visit, now.price)
                previous = stop.visit ^ 1
            now.top += route.size + 2
        first = last + 1


@entry
def _read(layout: Layout, numbers: IntArray, tour: IntArray) -> None:
    count = 0
    for number in numbers:
        route = layout.routes[number]
        for position in range(route.size):
            tour[count + position] = layout.stops[route.start + 1 + position].visit
        tour[count + route.size] = -1
        count += route.size + 1
