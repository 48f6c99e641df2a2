"""Recreate: put each piece back where it costs least, overload included at its price."""

import numpy as np

from reopt_gnn.solvers.sisr.annealing.links import (
    add_load,
    between,
    distance,
    join,
    open_route,
    touch,
)
from reopt_gnn.solvers.sisr.annealing.state import State
from reopt_gnn.solvers.sisr.runtime.draws import uniform
from reopt_gnn.solvers.sisr.runtime.jit import step, unsigned
from reopt_gnn.solvers.sisr.tuning import (
    BLINK_RATE,
    FAR_LOOK_RATE,
    FAR_LOOK_ROUTES,
    NEARBY_CLIENTS,
    NEW_ROUTE_RATE,
)


@step
def sort_pieces(state: State) -> None:
    """Order the pieces at random, by load, far first or near first, with SISR's odds 4:4:2:1."""
    rule = 11 * uniform(state)
    for index in range(state.counters[0].num_pieces):
        piece = state.pieces[index]
        if rule < 4:
            piece.key = uniform(state)
        elif rule < 8:
            piece.key = -piece.load - uniform(state)
        else:
            piece.key = distance(state, 0, state.ends[piece.head].node) * (-1 if rule < 10 else 1)
        place = index
        while place > 0 and state.pieces[state.order[place - 1]].key > piece.key:
            state.order[place] = state.order[place - 1]
            place -= 1
        state.order[place] = index


@step
def list_candidates(state: State, item: int, load: int, allowance: float) -> int:
    """List the routes that may take `load` for less than `allowance`, changed ones first."""
    now = state.counters[0]
    now.insertion += 1
    count = 0
    for index in range(now.num_touched):
        count = consider(state, state.touched[index], count, load, allowance)
    if now.look_far and now.routes_used <= FAR_LOOK_ROUTES:
        for route in range(now.routes_used):
            count = consider(state, unsigned(route), count, load, allowance)
    else:
        known = state.num_near[item]
        for rank in range(known if now.look_far else min(NEARBY_CLIENTS, known)):
            neighbour = state.items[state.near[item, rank]]
            count = consider(state, neighbour.route, count, load, allowance)
    return count


@step
def surcharge(state: State, route: int, load: int) -> float:
    now = state.counters[0]
    excess = state.routes[route].load + load - now.capacity
    return now.price * state.routes[route].weight * min(max(excess, 0), load)


@step
def consider(state: State, route: int, count: int, load: int, allowance: float) -> int:
    now, record = state.counters[0], state.routes[route]
    state.candidates[count] = route
    is_new = (record.seen_at != now.insertion) & (record.load + load <= now.max_load)
    record.seen_at = now.insertion
    return count + (is_new & (surcharge(state, route, load) < allowance))


@step
def cheapest_gap(state: State, route: int, head: int, tail: int) -> tuple[np.float32, int]:
    """The least detour for a piece in `route`, and the end that `head` then links to."""
    ends, depot = state.ends, unsigned(state.counters[0].first_depot + 2 * route)
    first, last = ends[head].node, ends[tail].node
    least, anchor, end = np.float32(np.inf), depot, depot
    if first == last:
        while True:
            other = ends[end].link
            detour = distance(state, first, ends[end].node) - ends[end].span
            detour += distance(state, first, ends[other].node)
            anchor, least = end if detour < least else anchor, min(detour, least)
            end = unsigned(other ^ 1)
            if end == depot:
                break
    else:
        while True:
            other = ends[end].link
            here, there = ends[end].node, ends[other].node
            forwards = distance(state, first, here) + distance(state, last, there)
            backwards = distance(state, first, there) + distance(state, last, here)
            detour = min(forwards, backwards) - ends[end].span
            side = end if forwards <= backwards else other
            anchor, least = side if detour < least else anchor, min(detour, least)
            end = unsigned(other ^ 1)
            if end == depot:
                break
    return least, anchor


@step
def insert(state: State, index: int, route: int, anchor: int) -> None:
    piece, other = state.pieces[index], state.ends[anchor].link
    added = join(state, anchor, piece.head) + piece.chord + join(state, piece.tail, other)
    state.counters[0].distance_change += added - between(state, anchor, other)
    touch(state, route)
    add_load(state, route, piece.load)
    piece.route = route


@step
def reinsert(state: State, index: int, allowance: float) -> bool:
    """Insert a piece at its cheapest place, unless that costs `allowance` or more."""
    now, piece = state.counters[0], state.pieces[index]
    first, last = state.ends[piece.head].node, state.ends[piece.tail].node
    alone = piece.chord + distance(state, 0, first) + distance(state, 0, last)
    if piece.load > now.capacity or now.num_spare <= now.min_spare:
        alone = np.inf
    least, best_route, best_anchor = min(alone, allowance), -1, unsigned(0)
    for slot in range(list_candidates(state, piece.head >> 1, piece.load, least)):
        route = state.candidates[slot]
        extra = surcharge(state, route, piece.load)
        if extra < least:
            detour, anchor = cheapest_gap(state, route, piece.head, piece.tail)
            cost = extra + piece.chord + detour
            if cost < least and uniform(state) >= BLINK_RATE:
                least, best_route, best_anchor = cost, route, anchor
    if best_route < 0:
        if alone >= allowance:
            return False
        best_route = open_route(state)
        best_anchor = unsigned(now.first_depot + 2 * best_route)
    insert(state, index, unsigned(best_route), best_anchor)
    return True


@step
def recreate(state: State, allowance: float) -> bool:
    """Put all pieces back, or give up once the move is dearer than `allowance`."""
    now = state.counters[0]
    sort_pieces(state)
    now.look_far |= uniform(state) < FAR_LOOK_RATE
    placed = 0
    # Greedy insertion almost never starts a route, as the first piece pays for the whole trip.
    may_open = now.num_spare > now.min_spare and state.pieces[state.order[0]].load <= now.capacity
    if uniform(state) < NEW_ROUTE_RATE and may_open:
        route = open_route(state)
        insert(state, state.order[0], route, unsigned(now.first_depot + 2 * route))
        placed = 1
    for index in range(placed, now.num_pieces):
        spent = now.distance_change + now.penalty_change
        if not reinsert(state, state.order[index], allowance - spent):
            return False
    return now.distance_change + now.penalty_change < allowance
