"""The kernel's primitives: legs, stretches, and writing a route with its cost and its excess."""

import math
from typing import Any

import numpy as np

from reopt_gnn.solvers.sisr.fleets.state import State
from reopt_gnn.solvers.sisr.fleets.tuning import MAX_KINDS, MAX_PIECES, MAX_STRINGS
from reopt_gnn.solvers.sisr.runtime.jit import routine, step, unsigned

Stretch = tuple[float, float, float, float]  # Duration, warp, earliest and latest start.
MAX_TOUCHED = MAX_PIECES + MAX_STRINGS
# The rows of `State.loads`: one of zeros, the pieces', the saved routes', and then the items',
# the kinds' capacities and the routes'.
NO_LOAD, PIECE_ROWS, SAVED_ROWS, ITEM_ROWS = 0, 1, 1 + MAX_PIECES, 1 + MAX_PIECES + MAX_TOUCHED


@step
def kind_row(state: State, kind: int) -> int:
    return ITEM_ROWS + len(state.items) + kind


@step
def route_row(state: State, number: int) -> int:
    return ITEM_ROWS + len(state.items) + len(state.kinds) + number


@step
def set_loads(state: State, row: int, one: int, other: int) -> None:
    for column in range(state.loads.shape[1]):
        state.loads[row, column] = state.loads[one, column] + state.loads[other, column]


@step
def leg(state: State, one: Any, other: Any) -> tuple[float, float]:
    """The length and the time from one item or piece to another."""
    now = state.counters[0]
    if other.entry < 0:
        return 0.0, 0.0
    if len(state.distances):
        length = state.distances[unsigned(one.exit), unsigned(other.entry)]
    else:
        dx, dy = one.exit_x - other.entry_x, one.exit_y - other.entry_y
        length = math.sqrt(dx * dx + dy * dy)
        if now.round_by:
            length = np.floor(length * now.round_by + now.round_at) * now.round_back
    if len(state.durations):
        return length, state.durations[unsigned(one.exit), unsigned(other.entry)]
    return length, length * now.pace


@step
def stretch_of(item: Any) -> Stretch:
    return item.duration, item.warp, item.earliest, item.latest


@step
def head_of(stop: Any) -> Stretch:
    return stop.head_duration, stop.head_warp, stop.head_earliest, stop.head_latest


@step
def tail_of(stop: Any) -> Stretch:
    return stop.tail_duration, stop.tail_warp, stop.tail_earliest, stop.tail_latest


@step
def joined(one: Stretch, travel: float, other: Stretch) -> Stretch:
    reach = one[0] - one[1] + travel
    wait, warp = max(other[2] - reach - one[3], 0.0), max(one[2] + reach - other[3], 0.0)
    return (
        one[0] + travel + wait + other[0],
        one[1] + warp + other[1],
        max(other[2] - reach, one[2]) - wait,
        min(other[3] - reach, one[3]) + warp,
    )


@step
def above(value: float, limit: float, tolerance: float) -> float:
    return value - limit if value > limit + tolerance else 0.0


@step
def overload(state: State, number: int, kind: int, load: float, row: int, sign: float) -> float:
    """Of a route with this `load`, and with the further loads of `row` added or taken off."""
    over = max(load - state.kinds[unsigned(kind)].capacity, 0.0) * state.counters[0].per_load
    for column in range(state.loads.shape[1]):
        carried = state.loads[route_row(state, number), column] + sign * state.loads[row, column]
        most = state.loads[kind_row(state, kind), column]
        over += above(carried, most, 1e-11 * most)
    return over


@step
def excess(state: State, kind: Any, length: float, whole: Stretch) -> tuple[float, float]:
    """What a route of this length and stretch adds to `over`, and its `late`."""
    now = state.counters[0]
    over = above(length, kind.max_distance, 1e-11 * length) * now.per_length
    long = above(whole[0], kind.max_duration, now.tolerance)
    late = above(whole[1], 0.0, now.tolerance)
    return (over + long * now.per_time, late) if now.is_soft else (over, late + long)


@routine
def driven(state: State, size: int, leaves: float) -> Stretch:
    """The sequence where a late vehicle stays late. In place of the warp is all stops' lateness."""
    time, late = leaves, 0.0
    for position in range(1, size):
        item = state.items[state.sequence[position]]
        time += leg(state, state.items[state.sequence[position - 1]], item)[1]
        late += max(time - item.latest, 0.0)
        time = max(time, item.earliest) + item.duration
    return time - leaves, late, leaves, leaves


@step
def value(state: State, number: int) -> float:
    now, route = state.counters[0], state.routes[unsigned(number)]
    return route.cost + now.over_price * route.over + now.late_price * route.late


@step
def best_kind(state: State, number: int, load: float, length: float) -> int:
    """Of the route's own and the spare ones that are alike, the cheapest for this load."""
    now, own = state.counters[0], state.routes[unsigned(number)].kind
    first, last = state.kinds[unsigned(own)].first_alike, state.kinds[unsigned(own)].last_alike
    if last - first < 2 or number >= now.num_slots:
        return own
    price = now.over_price * now.per_load
    first = max(first, min(own - MAX_KINDS // 2, last - MAX_KINDS))
    best, least = own, np.inf
    for index in range(first, min(last, first + MAX_KINDS)):
        kind = state.kinds[unsigned(index)]
        cost = kind.fixed_cost + kind.unit_cost * length + price * max(load - kind.capacity, 0.0)
        if (cost <= least and index == own) or (cost < least and kind.spare > 0):
            best, least = index, cost
    return best


@step
def write_stops(state: State, number: int, size: int) -> float:
    """Lay the sequence out from the route's start. Returns how many closed roads it drives."""
    now, route, stops = state.counters[0], state.routes[unsigned(number)], state.stops
    start, kind, is_timed, closed = route.start, route.kind, now.is_timed, 0.0
    last = state.items[state.sequence[0]]
    so_far, load, length, fee = stretch_of(last), 0.0, 0.0, 0.0
    route.size, route.gate = size, 0
    set_loads(state, route_row(state, number), NO_LOAD, NO_LOAD)
    for position in range(size):
        stop, index = stops[np.uint64(start + position)], state.sequence[unsigned(position)]
        item = state.items[index]
        span, travel = leg(state, last, item) if position else (0.0, 0.0)
        stop.item, stop.span, last = index, span, item
        load, length = load + item.load, length + span + item.length
        fee, closed = fee + item.fee * (item.home != kind), closed + (span >= now.closed)
        if is_timed:
            so_far = joined(so_far, travel, stretch_of(item)) if position else so_far
            stop.head_duration, stop.head_warp, stop.head_earliest, stop.head_latest = so_far
            stop.tail_duration = travel  # Until the way back.
        if index >= now.num_items and 0 < position < size - 1:
            route.gate = position
        set_loads(state, route_row(state, number), route_row(state, number), ITEM_ROWS + index)
    route.load, route.length, route.fee = load, length, fee
    so_far, onward = stretch_of(last), 0.0
    for position in range(size - 1 if is_timed else 0, 0, -1):
        stop = stops[np.uint64(start + position)]
        if position < size - 1:
            so_far = joined(stretch_of(state.items[stop.item]), onward, so_far)
        onward = stop.tail_duration
        stop.tail_duration, stop.tail_warp, stop.tail_earliest, stop.tail_latest = so_far
    return closed


@routine
def settle(state: State, number: int, count: int, may_change_kind: bool) -> None:
    """Give a touched route the `count` items that follow the sequence's first place."""
    now, route = state.counters[0], state.routes[unsigned(number)]
    kind = state.kinds[unsigned(route.kind)]
    now.change -= value(state, number)
    if not count and not kind.is_out:
        kind.spare, now.used = kind.spare + 1, now.used - 1
        route.size, route.cost, route.over, route.late = 0, 0.0, 0.0, 0.0
        return
    state.sequence[0], state.sequence[count + 1] = kind.start, kind.start + 1
    route.start, now.scratch_top = now.scratch_top, now.scratch_top + count + 2
    closed = write_stops(state, number, count + 2)
    if may_change_kind:
        kind.spare += 1
        route.kind = best_kind(state, number, route.load, route.length)
        kind = state.kinds[unsigned(route.kind)]
        kind.spare -= 1
    whole = 0.0, 0.0, 0.0, 0.0
    if now.is_timed:
        whole = head_of(state.stops[route.start + count + 1])
        whole = driven(state, count + 2, whole[2]) if now.is_soft and whole[1] > 0 else whole
    over, route.late = excess(state, kind, route.length, whole)
    route.over = over + closed + overload(state, number, route.kind, route.load, NO_LOAD, 0.0)
    route.cost = kind.fixed_cost + kind.unit_cost * route.length + route.fee
    now.change += value(state, number)
