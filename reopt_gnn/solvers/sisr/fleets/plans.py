"""Getting plans into the state and out of it, and repairing them greedily.

A tour has, for each route, -1 minus its kind, and then its items.
"""

import numpy as np

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.fleets.moves import (
    accept,
    begin_move,
    count_left_out,
    open_route,
    save_best,
)
from reopt_gnn.solvers.sisr.fleets.recreate import EVERYWHERE, FAR, find_place, place
from reopt_gnn.solvers.sisr.fleets.routes import (
    ITEM_ROWS,
    excess,
    head_of,
    joined,
    leg,
    overload,
    settle,
    tail_of,
    write_stops,
)
from reopt_gnn.solvers.sisr.fleets.ruin import pick_up, take
from reopt_gnn.solvers.sisr.fleets.state import ELSEWHERE, LEFT_OUT, State
from reopt_gnn.solvers.sisr.fleets.tuning import FEW_ITEMS
from reopt_gnn.solvers.sisr.runtime.jit import entry, step


@step
def clear(state: State) -> None:
    now = state.counters[0]
    now.cost = now.excess = now.late = 0.0
    now.faults = now.num_over = now.num_late = now.used = now.num_unsaved = now.num_recent = 0
    now.top, now.limit = now.main, now.main + (len(state.stops) - now.main) // 2
    now.num_free = now.num_slots
    for number in range(len(state.routes)):
        route, slot = state.routes[number], state.slots[number]
        route.size, route.cost, route.over, route.late = 0, 0.0, 0.0, 0.0
        slot.room, slot.best_kind, slot.is_unsaved = 0, -1, False
        if number < now.num_slots:
            state.free[now.num_slots - 1 - number] = number
            continue
        route.kind, route.start = number - now.num_slots, 2 * (number - now.num_slots)
        kind = state.kinds[route.kind]
        kind.spare, kind.route = kind.count, -1
        state.sequence[0], state.sequence[1] = kind.start, kind.start + 1
        write_stops(state, number, 2)
    for index in range(now.num_items):
        if state.items[index].route != ELSEWHERE:
            state.items[index].route = LEFT_OUT


@entry
def load_tour(state: State, tour: IntArray) -> None:
    now, first = state.counters[0], 0
    clear(state)
    for last in range(1, len(tour) + 1):
        if last < len(tour) and tour[last] >= 0:
            continue
        begin_move(state)
        number = open_route(state, -1 - tour[first])
        for position in range(1, last - first):
            state.sequence[position] = tour[first + position]
            state.items[tour[first + position]].route = number
        settle(state, number, last - first - 1, False)
        accept(state)
        first = last
    for index in range(now.num_items):
        if state.items[index].route == LEFT_OUT:
            count_left_out(state, index, 1)
    save_best(state)


@entry
def read_best(state: State, tour: IntArray) -> int:
    size = 0
    for number in range(state.counters[0].num_slots):
        slot = state.slots[number]
        if slot.best_kind >= 0:
            tour[size], size, item = -1 - slot.best_kind, size + 1, slot.best_first
            while item >= 0:
                tour[size], size, item = item, size + 1, state.items[item].best_next
    return size


@step
def most_to_blame(state: State, number: int) -> int:
    """The stop without which a route is cheapest, excess included; 0 if it has none."""
    now, route, best, least = state.counters[0], state.routes[number], 0, np.inf
    kind = state.kinds[route.kind]
    for position in range(1, route.size - 1):
        before, stop = state.stops[route.start + position - 1], state.stops[route.start + position]
        after, item = state.stops[route.start + position + 1], state.items[stop.item]
        span, travel = leg(state, state.items[before.item], state.items[after.item])
        length = route.length + span - stop.span - item.length - after.span
        whole = 0.0, 0.0, 0.0, 0.0
        if now.is_timed:
            whole = joined(head_of(before), travel, tail_of(after))
        over, late = excess(state, kind, length, whole)
        load, row = route.load - item.load, ITEM_ROWS + stop.item
        over += overload(state, number, route.kind, load, row, -1.0)
        cost = kind.unit_cost * length + now.over_price * over + now.late_price * late
        if cost < least and position != route.gate:
            best, least = position, cost
    return best


@entry
def repair(state: State, order: IntArray) -> None:
    """Eject items from each route that has an excess. Insert those of `order` that are left out."""
    now = state.counters[0]
    for number in range(now.num_slots):
        while state.routes[number].over + state.routes[number].late > 0:
            position = most_to_blame(state, number)
            if not position:
                break
            begin_move(state)
            take(state, number, position, position, (0, 0), False)
            state.items[state.moved[0, 0]].route = LEFT_OUT
            accept(state)
    for index in order:
        if state.items[index].route == LEFT_OUT:
            begin_move(state)
            pick_up(state, index)
            prize = state.items[index].prize
            is_few = now.num_items <= FEW_ITEMS
            find_place(state, 0, EVERYWHERE if is_few else FAR, prize)
            if prize == np.inf and now.least > now.fine and not is_few:
                find_place(state, 0, EVERYWHERE, prize)
            place(state, 0)
            accept(state)
    save_best(state)
