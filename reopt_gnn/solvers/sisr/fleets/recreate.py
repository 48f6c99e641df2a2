"""Recreate: put each piece where it costs least, with all excess at its price, or leave it out."""

import numpy as np

from reopt_gnn.solvers.sisr.fleets.moves import open_route, touch
from reopt_gnn.solvers.sisr.fleets.routes import (
    PIECE_ROWS,
    best_kind,
    driven,
    excess,
    head_of,
    joined,
    leg,
    overload,
    settle,
    stretch_of,
    tail_of,
    value,
)
from reopt_gnn.solvers.sisr.fleets.state import LEFT_OUT, State
from reopt_gnn.solvers.sisr.fleets.tuning import (
    BLINK_RATE,
    FAR_RATE,
    KEEN_RATE,
    MAX_KINDS,
    MAX_ON_THE_ROAD,
    NEARBY,
    NEW_ROUTE_RATE,
)
from reopt_gnn.solvers.sisr.runtime.draws import below, uniform
from reopt_gnn.solvers.sisr.runtime.jit import routine, step, unsigned

NEAR, FAR, EVERYWHERE, NEW_ROUTE = range(4)  # Where a piece looks.


@step
def sort_pieces(state: State) -> None:
    """At random, by load, far or near first, or by their windows. Large ones mostly go first."""
    now = state.counters[0]
    rule, is_by_size = (15 if now.is_timed else 11) * uniform(state), uniform(state) < 0.8
    for index in range(now.num_pieces):
        piece = state.pieces[index]
        if rule < 4:
            piece.key = uniform(state)
        elif rule < 8:
            piece.key = -piece.load - uniform(state)
        elif rule < 11:
            piece.key = -piece.trip if rule < 10 else piece.trip
        else:
            piece.key = piece.latest - piece.earliest if rule < 13 else piece.latest
        if is_by_size and piece.count > 1:
            piece.key = -1e300 * uniform(state)
        place = index
        while place > 0 and state.pieces[state.order[place - 1]].key > piece.key:
            state.order[place] = state.order[place - 1]
            place -= 1
        state.order[place] = index


@routine
def splice(state: State, index: int, number: int, gap: int) -> int:
    """Make the sequence of a route with a piece before its stop `gap`, and return its size."""
    piece, route = state.pieces[index], state.routes[number]
    for position in range(route.size):
        place = position if position < gap else position + piece.count
        state.sequence[unsigned(place)] = state.stops[np.uint64(route.start + position)].item
    for offset in range(piece.count):
        state.sequence[gap + offset] = state.moved[0, piece.first + offset]
    return route.size + piece.count


@step
def entry_fee(state: State, index: int, kind: int) -> float:
    """What a piece pays to be in this kind of vehicle; infinite if it may not be."""
    now, piece, fee = state.counters[0], state.pieces[unsigned(index)], 0.0
    if piece.pin >= 0 and piece.pin != kind:
        return np.inf
    for offset in range(piece.count if now.has_fees or now.is_restricted else 0):
        item = state.moved[0, piece.first + offset]
        if not state.allowed[state.kinds[kind].access, item] and state.items[item].pin < 0:
            return np.inf
        fee += state.items[item].fee * (state.items[item].home != kind)
    return fee


@step
def open_gaps(state: State, index: int, number: int) -> tuple[int, int]:
    """The first and the last stop before which the ties and the gate let a piece go."""
    piece, route = state.pieces[unsigned(index)], state.routes[unsigned(number)]
    first = 1 + state.items[state.stops[np.uint64(route.start + 1)].item].is_first
    last = route.size - 1
    last -= state.items[state.stops[np.uint64(route.start + last - 1)].item].is_last
    if state.kinds[unsigned(route.kind)].is_sealed:
        gate = route.gate or route.size - 1
        first, last = (first, gate) if piece.pin >= 0 else (gate + 1, last)
    return (
        max(first, route.size - 1) if piece.is_last else first,
        min(last, 1) if piece.is_first else last,
    )


@step
def try_route(state: State, index: int, number: int, is_pruned: bool) -> None:
    """Note the piece's cheapest gap in a route, if that costs less than the least so far."""
    now, piece, route = (
        state.counters[0],
        state.pieces[unsigned(index)],
        state.routes[unsigned(number)],
    )
    load = route.load + piece.load
    chosen = best_kind(state, number, load, route.length + piece.length)
    kind, over_price = state.kinds[unsigned(chosen)], now.over_price
    base = kind.fixed_cost + kind.unit_cost * route.length + route.fee - value(state, number)
    base += over_price * overload(state, number, chosen, load, PIECE_ROWS + index, 1.0)
    late_price, least = now.late_price, now.least
    if is_pruned and base + late_price * route.late >= least:  # No detour gains anything.
        return
    base += entry_fee(state, index, chosen)
    if base == np.inf:
        return
    first, last = open_gaps(state, index, number)
    is_timed, ready = now.is_timed, piece.earliest + piece.duration - piece.warp
    most_warp = (least - base) / late_price if is_pruned or least > base else np.inf
    is_point = is_pruned and not piece.length and not len(state.distances)
    for gap in range(first, last + 1):
        before = state.stops[np.uint64(route.start + gap - 1)]
        after = state.stops[np.uint64(route.start + gap)]
        if is_timed:
            leaves = before.head_earliest + before.head_duration - before.head_warp
            if leaves - piece.latest > most_warp:
                break
            if ready - after.tail_latest > most_warp:
                continue
        into, travel = leg(state, state.items[before.item], piece)
        # In the plane, the way on is at least as long as the way there less the old leg.
        if is_point and gap < last and base + 2 * kind.unit_cost * (into - after.span) >= least:
            continue
        onward, more_travel = leg(state, piece, state.items[after.item])
        added = into + piece.length + onward - after.span
        cost = base + kind.unit_cost * added
        if cost >= least:
            continue
        whole = 0.0, 0.0, 0.0, 0.0
        if is_timed:
            whole = joined(head_of(before), travel, stretch_of(piece))
            whole = joined(whole, more_travel, tail_of(after))
            if now.is_soft and whole[1] > 0 and cost + late_price * whole[1] < least:
                whole = driven(state, splice(state, index, number, gap), whole[2])
        over, late = excess(state, kind, route.length + added, whole)
        cost += over_price * over + late_price * late
        if cost < least and (not now.temperature or uniform(state) >= BLINK_RATE):
            now.least = least = cost
            now.best_route, now.best_gap = number, gap


@step
def consider(state: State, number: int, count: int) -> int:
    """Add a route to the candidates, which stand after the touched routes."""
    if number < 0:
        return count
    now, slot = state.counters[0], state.slots[unsigned(number)]
    state.touched[unsigned(count)] = number
    is_new = (slot.seen_at != now.insertion) & (slot.touched_at != now.iteration)
    slot.seen_at = now.insertion
    return count + (is_new & (state.routes[unsigned(number)].size > 0))


@step
def consider_kind(state: State, kind: int, count: int) -> int:
    """A new route of this kind, or else the route that has it."""
    now = state.counters[0]
    if state.kinds[kind].spare > 0 and now.used < now.max_routes:
        return consider(state, now.num_slots + kind, count)
    return (
        consider(state, state.kinds[kind].route, count) if state.kinds[kind].count == 1 else count
    )


@step
def list_candidates(state: State, index: int, look: int) -> int:
    now, piece = state.counters[0], state.pieces[index]
    now.insertion += 1
    count, item, kinds = now.num_touched, state.moved[0, piece.first], len(state.kinds)
    if piece.pin >= 0:
        return consider_kind(state, piece.pin, count)
    if look == NEW_ROUTE:
        return consider_kind(state, below(state, kinds), count)
    wanted = NEARBY if look == NEAR else state.near.shape[1]
    for rank in range(state.near.shape[1]):
        other = state.near[unsigned(item), rank]
        if other < 0 or wanted <= 0:
            break
        number = state.items[unsigned(other)].route
        count, wanted = consider(state, number, count), wanted - (number >= 0)
    for number in range(now.num_slots if look == EVERYWHERE else 0):
        count = consider(state, number, count)
    for _ in range(2 if look == FAR else 0):
        count = consider(state, state.items[below(state, now.num_items)].route, count)
    turn = below(state, now.num_out) if now.num_out else 0
    for offset in range(min(now.num_out, MAX_ON_THE_ROAD)):  # They have the first slots.
        count = consider(state, (turn + offset) % now.num_out, count)
    if now.has_fees and state.items[item].home >= 0:
        count = consider_kind(state, state.items[item].home, count)
    is_all = kinds <= MAX_KINDS or look == EVERYWHERE
    for offset in range(kinds if is_all else MAX_KINDS // 2):  # The common kinds come first.
        kind = offset if is_all or offset < MAX_KINDS // 4 else below(state, kinds)
        if state.kinds[kind].spare > 0:
            count = consider_kind(state, kind, count)
    return count


@routine
def find_place(state: State, index: int, look: int, most: float) -> bool:
    """Whether the piece can go anywhere for less than `most`."""
    now = state.counters[0]
    now.least, now.best_route = most, -1
    first = now.num_touched if look == NEW_ROUTE else 0
    for turn in range(first, list_candidates(state, index, look)):
        number = state.touched[unsigned(turn)]
        if state.routes[unsigned(number)].size:
            try_route(state, index, number, turn >= now.num_touched and look != EVERYWHERE)
    return now.best_route >= 0


@routine
def place(state: State, index: int) -> None:
    """Where `find_place` said, or else nowhere."""
    now, piece = state.counters[0], state.pieces[index]
    number = now.best_route
    if number < 0:
        now.change, number = now.change + piece.prize, LEFT_OUT
    else:
        size = splice(state, index, number, now.best_gap)
        if number >= now.num_slots:
            number = open_route(state, number - now.num_slots)
        touch(state, number)
        settle(state, number, size - 2, True)
    for offset in range(piece.count):
        state.items[state.moved[0, piece.first + offset]].route = number


@step
def recreate(state: State, allowance: float) -> bool:
    """Put all pieces back, or give up once the move is dearer than `allowance`."""
    now = state.counters[0]
    sort_pieces(state)
    look = FAR if uniform(state) < FAR_RATE else NEAR
    keenness = 1 + 3 * uniform(state) if now.has_prizes and uniform(state) < KEEN_RATE else 1.0
    # Greedy insertion almost never starts a route, as the first piece pays for the whole trip.
    opens = uniform(state) < NEW_ROUTE_RATE
    for turn in range(now.num_pieces):
        index, left = state.order[turn], allowance - now.change
        prize = state.pieces[index].prize
        is_found = opens and not turn and find_place(state, index, NEW_ROUTE, left)
        is_found = is_found or find_place(state, index, look, min(left, keenness * prize))
        if not is_found and prize >= left:
            return False
        place(state, index)
    return now.change < allowance
