"""A problem as the kernel sees it, and the length of its edges.

Item `i` is a chain of clients with the ends `2i` and `2i + 1`. The two ends after the last item's
are the depot.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.runtime.jit import entry, record, step
from reopt_gnn.solvers.sisr.tuning import FLEET_FINE, NEIGHBOURS

ROUNDINGS = {"none": 0, "nearest": 1, "up": 2, "down": 3, "dimacs": 4}

# `before` and `after` are the node's neighbours in the old plan, or -1. `trip` is from the depot.
# A new edge's price is multiplied by the sum of its ends' `hold`.
# Where direction counts, an end's `side` is IN or OUT, and every edge joins one of each.
IN, OUT = 1, 2
END = record(
    x="f8",
    y="f8",
    node="i4",
    before="i4",
    after="i4",
    spacing="f4",
    trip="f4",
    hold="f4",
    tied="u1",
    side="u1",
)


class Items(NamedTuple):
    ends: NDArray[Any]
    loads: IntArray
    near: NDArray[np.uint32]  # [num_items, NEIGHBOURS]: other items, the nearest first.
    num_near: NDArray[np.uint32]
    matrix: NDArray[np.float32]  # Between nodes. Empty where distances are computed.
    rounding: int
    capacity: int
    epsilon: float  # A price on new edges so small that it only decides between equals.
    max_routes: int


def spacing_of(items: Items) -> float:
    """The unit of length where these items are."""
    return float(items.ends["spacing"][:-2].mean())


def fewest_routes(items: Items) -> int:
    """What the total load needs."""
    return max(-(-int(items.loads.sum()) // items.capacity), 1)


@step
def depot_end(items: Items) -> int:
    return 2 * len(items.loads)


@step
def distance(items: Items, one: Any, other: Any) -> float:
    """Between two END records."""
    if len(items.matrix):
        origin, destination = np.uint32(one.node), np.uint32(other.node)
        if (one.side & IN) | (other.side & OUT):
            origin, destination = destination, origin
        return np.float64(items.matrix[origin, destination])
    dx, dy = one.x - other.x, one.y - other.y
    exact = math.sqrt(dx * dx + dy * dy)
    if items.rounding == 1:
        return np.floor(exact + 0.5)
    if items.rounding == 2:
        return np.ceil(exact)
    if items.rounding == 4:
        return np.floor(exact * 10 + 1e-9) / 10
    return np.floor(exact) if items.rounding == 3 else exact


@step
def is_old(one: Any, other: Any) -> bool:
    """The depot's old neighbours are itself, so that an empty route has no new edge."""
    return (
        (one.before == other.node)
        | (one.after == other.node)
        | (other.before == one.node)
        | (other.after == one.node)
    )


@step
def length(items: Items, end: int, other_end: int, price: float) -> float:
    """An edge's length, plus `price` if it is new. Infinite if it would break a tie or a way."""
    one, other = items.ends[np.uint32(end)], items.ends[np.uint32(other_end)]
    if (one.tied | other.tied | (one.side & other.side)) and one.node and other.node:
        return np.inf
    price = 0.0 if is_old(one, other) else price * (one.hold + other.hold)
    return distance(items, one, other) + price


@step
def is_plain(items: Items, item: int) -> bool:
    """Whether an item is the same in both directions."""
    head, tail = items.ends[2 * item], items.ends[2 * item + 1]
    return head.node == tail.node and not (head.tied | tail.tied | head.side)


@entry
def tour_cost(items: Items, tour: IntArray) -> float:
    """Lengths inside items are constant, and left out. Infinite if a route is overloaded."""
    cost, load, last, routes = 0.0, 0, depot_end(items), 0
    for visit in tour:
        end = depot_end(items) if visit < 0 else visit
        cost += length(items, last, end, items.epsilon)
        load = 0 if visit < 0 else load + items.loads[visit >> 1]
        if load > items.capacity:
            return np.inf
        last, routes = end ^ 1, routes + (visit < 0)
    return cost * (1 + FLEET_FINE * max(routes - items.max_routes, 0))


@entry
def list_near(
    items: Items,
    near: NDArray[np.uint32],
    num_near: NDArray[np.uint32],
    rows: IntArray,
    owner: IntArray,
    listed_by: IntArray,
) -> None:
    """Fill in the items' neighbours from those of a finer problem.

    `rows` has the finer item at each end, and `owner` the item that holds each finer one, or -1.
    """
    for item in range(len(items.loads)):
        head, tail, count = rows[2 * item], rows[2 * item + 1], 0
        listed_by[item] = item
        for turn in range(0, 2 * near.shape[1], 1 if head != tail else 2):
            row, rank = tail if turn & 1 else head, turn >> 1
            other = owner[near[row, rank]] if rank < num_near[row] else -1
            if other >= 0 and listed_by[other] != item and count < NEIGHBOURS:
                listed_by[other] = item
                items.near[item, count] = other
                count += 1
        items.num_near[item] = count
