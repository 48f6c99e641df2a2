"""The exits of a route: the cheapest ways to pass each amount of load to each route nearby.

They are kept until one of the two routes changes, so a search pays only for what is new.
"""

import math
from typing import Any

import numpy as np

from reopt_gnn.solvers.sisr.model.items import Items, length
from reopt_gnn.solvers.sisr.model.layout import Layout
from reopt_gnn.solvers.sisr.runtime.jit import step, unsigned
from reopt_gnn.solvers.sisr.transfers.state import State
from reopt_gnn.solvers.sisr.tuning import (
    BUCKETS,
    BUCKETS_PER_DOUBLING,
    EVEN_BUCKETS,
    MAX_EXITS,
    NEIGHBOUR_WORK,
)

EXITS_PER_NEIGHBOUR = 20  # The most that four calls of `try_edge` offer.


@step
def bucket_of(state: State, amount: int) -> int:
    """Small amounts are told apart evenly, and large ones by ratio."""
    units = amount / state.settings[0].load_unit
    if units < EVEN_BUCKETS:
        return int(units)
    return min(
        EVEN_BUCKETS + int(BUCKETS_PER_DOUBLING * math.log2(units / EVEN_BUCKETS)), BUCKETS - 1
    )


@step
def fill(items: Items, left: int, right: int, head: int, tail: int, price: float) -> float:
    """The two edges that put a string between two ends, the better way round."""
    forwards = length(items, left, head, price) + length(items, tail, right, price)
    if items.ends[head].node == items.ends[tail].node and forwards < np.inf:
        return forwards
    return min(forwards, length(items, left, tail, price) + length(items, head, right, price))


@step
def sort_exits(state: State, row: int) -> None:
    """Shell sort; the slot after the last is scratch space."""
    exits, size, gap = state.exits[row], state.shelves[row].size, 40
    while gap:
        for index in range(gap, size):
            exits[MAX_EXITS] = exits[index]
            place = index
            while place >= gap and exits[place - gap].cost > exits[MAX_EXITS].cost:
                exits[place] = exits[place - gap]
                place -= gap
            exits[place] = exits[MAX_EXITS]
        gap //= 3


@step
def keep_exits(state: State, layout: Layout, row: int, since: int) -> None:
    """Drop the exits above the ceiling, and those to routes that changed after `since`."""
    shelf, size = state.shelves[row], 0
    for index in range(shelf.size):
        exit_ = state.exits[row, index]
        is_cheap = exit_.cost < shelf.ceiling or exit_.target == len(layout.routes) - 1
        if is_cheap and layout.routes[exit_.target].changed_at <= since:
            state.slots[exit_.target, exit_.bucket] = size
            state.exits[row, size] = exit_
            size += 1
    shelf.size = size


@step
def offer(state: State, row: int, cost: float, amount: int, target: int, span: Any) -> None:
    shelf, bucket = state.shelves[row], bucket_of(state, amount)
    slot = state.slots[target, bucket]
    exit_ = state.exits[row, slot]
    if slot >= shelf.size or exit_.target != target or exit_.bucket != bucket:
        if shelf.size == MAX_EXITS:
            return
        state.slots[target, bucket] = shelf.size
        exit_ = state.exits[row, shelf.size]
        shelf.size += 1
    elif exit_.cost <= cost:
        return
    exit_.cost, exit_.amount, exit_.target, exit_.bucket = cost, amount, target, bucket
    exit_.first, exit_.last, exit_.its_first, exit_.its_last = span


@step
def reach(size: int, position: int, side: int, count: int) -> tuple[int, int]:
    """`count` stops from `position` on, backwards if `side` is 0, cut short at the depot."""
    if side:
        return position, min(position + count, size + 1)
    return max(position + 1 - count, 1), position + 1


@step
def try_edge(
    state: State,
    layout: Layout,
    items: Items,
    row: int,
    position: int,
    side: int,
    target: int,
    gap: int,
    its_side: int,
) -> None:
    """Offer the exits that put a string from `position` on into the target's edge `gap`.

    The string runs backwards if `side` is 0, and what the target gives back if `its_side` is.
    """
    settings, shelf, stops = state.settings[0], state.shelves[row], layout.stops
    ours, theirs = layout.routes[shelf.route], layout.routes[target]
    price, ceiling = layout.counters[0].price, shelf.ceiling if theirs.size else np.inf
    here, there = unsigned(ours.start + position), unsigned(theirs.start + gap)
    entry = stops[here].visit ^ (1 - side)
    anchor = stops[unsigned(there - its_side)].visit ^ its_side
    beyond = stops[unsigned(there - 1 + its_side)].visit ^ (1 - its_side)
    behind = stops[unsigned(here + 1 - 2 * side)].visit ^ side
    joined = length(items, entry, anchor, price) - stops[there].span
    joined -= stops[unsigned(here + 1 - side)].span
    if joined >= ceiling:
        return
    room = items.capacity - theirs.load
    bulk = min(max(settings.bulk, room, ours.load - items.capacity), items.capacity)
    has_more = 1 <= gap - 1 + its_side <= theirs.size
    taken = items.loads[beyond >> 1] if has_more else 0

    for count in range(1, min(settings.given, ours.size + 1 - position if side else position) + 1):
        first, last = reach(ours.size, position, side, count)
        given = stops[unsigned(ours.start + last)].carried
        given -= stops[unsigned(ours.start + first)].carried
        edge = unsigned(ours.start + (last if side else first))
        far = stops[unsigned(edge - side)].visit ^ side
        ahead = stops[unsigned(edge - 1 + side)].visit ^ (1 - side)
        if given > 0 and (count == 1 or given <= bulk):
            cost = joined - stops[edge].span + length(items, far, beyond, price)
            cost += length(items, behind, ahead, price)
            if cost < ceiling:
                offer(state, row, cost, given, target, (first, last, gap, gap))
        if has_more and given > taken and (count == 1 or given - taken <= bulk):
            its_edge = unsigned(there - 1 + 2 * its_side)
            after = stops[unsigned(its_edge - 1 + its_side)].visit ^ (1 - its_side)
            cost = joined - stops[edge].span - stops[its_edge].span
            cost += length(items, far, after, price)
            if cost < ceiling:
                cost += fill(items, behind, ahead, beyond, beyond ^ 1, price)
                if cost < ceiling:
                    span = first, last, gap - 1 + its_side, gap + its_side
                    offer(state, row, cost, given - taken, target, span)

    # The two tails change routes.
    given = stops[unsigned(here + 1 - side)].carried
    amount = ours.load - given if side else given
    amount -= theirs.load - stops[there].carried if its_side else stops[there].carried
    cost = joined + length(items, behind, beyond, price) if 0 < amount <= bulk else np.inf
    if cost < ceiling:
        first, last = reach(ours.size, position, side, ours.size)
        its_first, its_last = reach(theirs.size, gap - 1 + its_side, its_side, theirs.size)
        offer(state, row, cost, amount, target, (first, last, its_first, its_last))


@step
def list_exits(state: State, layout: Layout, items: Items, number: int) -> int:
    """Bring a route's exits up to date, and return their row."""
    settings, now, route = state.settings[0], layout.counters[0], layout.routes[number]
    row, new_route = number % len(state.shelves), len(layout.routes) - 1
    shelf = state.shelves[row]
    if shelf.route != number or shelf.listed_at < route.changed_at:
        shelf.route, shelf.listed_at, shelf.size, shelf.ceiling = number, -1, 0, settings.ceiling
    since = shelf.listed_at
    if since == now.version:
        return row
    shelf.listed_at = now.version
    keep_exits(state, layout, row, since)
    edges = 0
    for position in range(1, route.size + 1):
        visit = layout.stops[route.start + position].visit
        near = min(items.num_near[visit >> 1], settings.neighbours)
        for rank in range(near + 1):  # The last is a new route.
            target, anchor = new_route, 1
            if rank < near:
                seat = layout.seats[items.near[visit >> 1, rank]]
                target, anchor = seat.route, seat.position
            if target == number or layout.routes[target].changed_at <= since:
                continue
            if shelf.size > MAX_EXITS - EXITS_PER_NEIGHBOUR:
                sort_exits(state, row)
                shelf.ceiling = state.exits[row, MAX_EXITS // 2].cost
                keep_exits(state, layout, row, now.version)
            for sides in range(4 if rank < near else 2):
                side, its_side = sides & 1, sides >> 1
                gap = anchor + its_side
                try_edge(state, layout, items, row, position, side, target, gap, its_side)
            edges += 1
    settings.work += route.size + NEIGHBOUR_WORK * edges
    if edges:
        sort_exits(state, row)
    return row
