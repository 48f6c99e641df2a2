"""A move's beginning and its end: what it touches is kept or undone, and a best plan is saved."""

import numpy as np

from reopt_gnn.solvers.sisr.fleets.routes import NO_LOAD, SAVED_ROWS, route_row, set_loads
from reopt_gnn.solvers.sisr.fleets.state import LEFT_OUT, State
from reopt_gnn.solvers.sisr.runtime.jit import routine, step, unsigned


@step
def store(state: State, number: int, room: int) -> None:
    """Move a route's stops to its home. If they do not fit, it gets a new one of this `room`."""
    now, route, slot = state.counters[0], state.routes[number], state.slots[number]
    if route.size > slot.room:
        slot.home, slot.room, now.top = now.top, room, now.top + room
    for position in range(route.size):
        state.stops[np.uint64(slot.home + position)] = state.stops[
            np.uint64(route.start + position)
        ]
    route.start = slot.home


@routine
def compact(state: State) -> None:
    """Move all routes to the other half of the stops."""
    now = state.counters[0]
    half = (len(state.stops) - now.main) // 2
    now.top = now.main + half if now.limit < len(state.stops) else now.main
    now.limit = now.top + half
    for number in range(now.num_slots):
        state.slots[number].room = 0
        store(state, number, state.routes[number].size)


@step
def begin_move(state: State) -> None:
    now = state.counters[0]
    if 3 * (now.limit - now.top) < (len(state.stops) - now.main) // 2:
        compact(state)
    now.iteration += 1
    now.saved_free, now.saved_used, now.scratch_top = now.num_free, now.used, now.scratch
    now.change, now.num_pieces, now.num_moved, now.num_touched = 0.0, 0, 0, 0


@step
def touch(state: State, number: int) -> None:
    now, slot = state.counters[0], state.slots[unsigned(number)]
    if slot.touched_at != now.iteration:
        slot.touched_at, state.touched[now.num_touched] = now.iteration, number
        state.saved[now.num_touched] = state.routes[unsigned(number)]
        set_loads(state, SAVED_ROWS + now.num_touched, route_row(state, number), NO_LOAD)
        now.num_touched += 1


@step
def open_route(state: State, kind: int) -> int:
    now = state.counters[0]
    now.num_free, now.used = now.num_free - 1, now.used + 1
    number = state.free[now.num_free]
    touch(state, number)
    state.routes[number].kind, state.kinds[kind].route = kind, number
    state.kinds[kind].spare -= 1
    return number


@step
def count_in(state: State, cost: float, over: float, late: float, sign: int) -> None:
    now = state.counters[0]
    hard = over if now.is_soft else over + late * now.per_time
    now.cost, now.excess = now.cost + sign * cost, now.excess + sign * hard
    now.faults, now.late = now.faults + sign * (hard > 0), now.late + sign * late * now.is_soft
    now.num_over, now.num_late = now.num_over + sign * (over > 0), now.num_late + sign * (late > 0)


@step
def count_left_out(state: State, index: int, sign: int) -> None:
    prize = state.items[index].prize
    count_in(state, prize if prize < np.inf else 0.0, 0.0 if prize < np.inf else 1e3, 0.0, sign)


@routine
def accept(state: State) -> None:
    now = state.counters[0]
    for index in range(now.num_touched):
        number, before = state.touched[index], state.saved[index]
        route, slot = state.routes[number], state.slots[number]
        count_in(state, before.cost, before.over, before.late, -1)
        count_in(state, route.cost, route.over, route.late, 1)
        store(state, number, route.size + route.size // 4 + 4)
        if not route.size:
            state.free[now.num_free] = number
            now.num_free += 1
        if not slot.is_unsaved:
            slot.is_unsaved, state.unsaved[now.num_unsaved] = True, number
            now.num_unsaved += 1
    for index in range(now.num_moved):
        item, was_out = state.moved[0, index], state.moved[1, index] == LEFT_OUT
        if was_out != (state.items[item].route == LEFT_OUT):
            count_left_out(state, item, -1 if was_out else 1)


@step
def reject(state: State) -> None:
    now = state.counters[0]
    now.num_free, now.used = now.saved_free, now.saved_used
    for index in range(now.num_touched):
        number, before = state.touched[index], state.saved[index]
        state.kinds[state.routes[number].kind].spare += state.routes[number].size > 0
        state.routes[number] = before
        set_loads(state, route_row(state, number), SAVED_ROWS + index, NO_LOAD)
        if before.size:
            state.kinds[before.kind].spare -= 1
            state.kinds[before.kind].route = number
    for index in range(now.num_moved):
        state.items[state.moved[0, index]].route = state.moved[1, index]


@step
def is_best(state: State) -> bool:
    """First by the excess, then by the lateness where that is allowed, and then by the cost."""
    now = state.counters[0]
    if (now.faults > 0) != (now.best_faults > 0):
        return now.faults == 0
    if now.faults and abs(now.excess - now.best_excess) > 1e-9:
        return now.excess < now.best_excess
    if abs(now.late - now.best_late) > 100 * now.tolerance:
        return now.late < now.best_late
    return now.cost < now.best_cost * (1 - 1e-11)


@routine
def save_best(state: State) -> None:
    """Only the routes that changed, so that a new best costs the same at any size."""
    now = state.counters[0]
    now.best_cost, now.best_faults = now.cost, now.faults
    now.best_excess, now.best_late = now.excess, now.late
    for index in range(now.num_unsaved):
        route, slot = state.routes[state.unsaved[index]], state.slots[state.unsaved[index]]
        slot.is_unsaved = False
        slot.best_kind, following = route.kind if route.size else -1, -1
        for position in range(route.size - 2, 0, -1):
            item = state.stops[route.start + position].item
            state.items[item].best_next, following = following, int(np.int64(item))
        slot.best_first = following
    now.num_unsaved = 0
