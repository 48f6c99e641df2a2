"""The quick repair: eject from overloaded routes, and insert each item where it costs least."""

import numpy as np

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.model.items import Items, depot_end, length
from reopt_gnn.solvers.sisr.model.layout import Layout, lay_out, replace_routes, tour_of
from reopt_gnn.solvers.sisr.runtime.jit import entry, step
from reopt_gnn.solvers.sisr.tuning import FEW_ITEMS


def made_feasible(items: Items, tour: IntArray) -> IntArray:
    return completed(items, tour[_kept(items, tour, np.ones(len(tour), dtype=np.bool_))])


def completed(
    items: Items, tour: IntArray, price: float = np.inf, max_routes: int = 2**62
) -> IntArray:
    """`tour` with the items that it lacks, the farthest first, at a `price` on overload."""
    if np.count_nonzero(tour >= 0) == len(items.loads):
        return tour
    layout = lay_out(items, tour)
    missing = np.flatnonzero(layout.seats["route"] < 0)
    missing = missing[np.argsort(-items.ends["trip"][2 * missing], kind="stable")]
    max_routes = min(max_routes, items.max_routes)
    _insert(layout, items, missing, price, max_routes, np.empty(len(items.loads) + 2, np.int64))
    return tour_of(layout)


@entry
def _kept(items: Items, tour: IntArray, kept: np.ndarray) -> np.ndarray:
    """Overloaded routes eject the smallest load that settles their excess, or else the largest."""
    first, excess = 0, -items.capacity
    for last in range(len(tour)):
        if tour[last] >= 0:
            excess += items.loads[tour[last] >> 1]
            continue
        while excess > 0:
            chosen, least = first, (excess + 1, 0)
            for index in range(first, last):
                load = items.loads[tour[index] >> 1]
                if kept[index] and (max(excess - load, 0), load) < least:
                    chosen, least = index, (max(excess - load, 0), load)
            kept[chosen] = False
            excess -= least[1]
        first, excess = last + 1, -items.capacity
    return kept


@step
def _cheapest_gap(
    layout: Layout, items: Items, item: int, price: float
) -> tuple[float, int, int, int]:
    """The least cost of joining a route, and that route, the edge and the visit."""
    best, load, is_small = (
        (np.inf, -1, 1, 2 * item),
        items.loads[item],
        len(items.loads) <= FEW_ITEMS,
    )
    for rank in range(len(items.loads) if is_small else items.num_near[item]):
        seat = layout.seats[rank if is_small else np.int64(items.near[item, rank])]
        if seat.route < 0:
            continue
        route = layout.routes[seat.route]
        excess = min(route.load + load - items.capacity, load)
        extra = price * excess if excess > 0 else 0.0
        for side in range(4 if extra < best[0] else 0):
            gap, visit = seat.position + (side >> 1), 2 * item + (side & 1)
            stop, left = layout.stops[route.start + gap], layout.stops[route.start + gap - 1].visit
            cost = extra + length(items, left ^ 1, visit, 0.0) - stop.span
            cost += length(items, visit ^ 1, stop.visit, 0.0)
            if cost < best[0]:
                best = cost, int(np.int64(seat.route)), gap, visit
    return best


@entry
def _insert(
    layout: Layout, items: Items, missing: IntArray, price: float, max_routes: int, tour: IntArray
) -> None:
    now, depot = layout.counters[0], depot_end(items)
    for item in missing:
        cost, number, gap, visit = _cheapest_gap(layout, items, item, price)
        alone = length(items, depot, 2 * item, 0.0) + length(items, depot, 2 * item + 1, 0.0)
        if alone < cost and now.num_routes - now.num_spare < max_routes:
            number, gap = -1, 1
        route = layout.routes[number]
        for position in range(1, route.size + 1):
            tour[position + (position >= gap)] = layout.stops[route.start + position].visit
        tour[0], tour[gap], tour[route.size + 2] = number, visit, -1
        replace_routes(layout, items, tour[: 1 if number >= 0 else 0], tour[1 : route.size + 3])
