"""The search loop: ruin, recreate, and accept by simulated annealing."""

import math

from reopt_gnn.solvers.sisr.annealing.links import begin_move, is_depot
from reopt_gnn.solvers.sisr.annealing.recreate import recreate
from reopt_gnn.solvers.sisr.annealing.ruin import remove_strings
from reopt_gnn.solvers.sisr.annealing.state import UNUSED, State
from reopt_gnn.solvers.sisr.runtime.draws import uniform
from reopt_gnn.solvers.sisr.runtime.jit import entry, step
from reopt_gnn.solvers.sisr.tuning import (
    LEAST_CHANGE,
    RECENT,
    WEIGHT_FALL,
    WEIGHT_PERIOD,
    WEIGHT_RISE,
)


@step
def accept(state: State) -> None:
    now = state.counters[0]
    now.cost += now.distance_change
    is_change = abs(now.distance_change) > LEAST_CHANGE * now.temperature
    for index in range(now.num_moved):
        item = state.items[state.moved[index]]
        item.route = state.pieces[item.piece].route
    for index in range(now.num_touched):
        route = state.touched[index]
        record = state.routes[route]
        if is_depot(state, state.ends[now.first_depot + 2 * route].link):
            record.load = UNUSED
            state.spare[now.num_spare] = route
            now.num_spare += 1
        now.overloaded += now.capacity < record.load < UNUSED
        now.overloaded -= now.capacity < record.saved_load < UNUSED
        record.saved_load = record.load
    for index in range(now.num_written):
        end = state.written[index]
        has_changed = state.saved_ends[end].link >> 1 != state.ends[end].link >> 1
        if is_change and has_changed and not is_depot(state, end):
            state.recent[now.num_recent % RECENT] = end >> 1
            now.num_recent += 1
        state.saved_ends[end] = state.ends[end]
        state.unsaved[now.num_unsaved] = end
        now.num_unsaved += not state.is_unsaved[end]
        state.is_unsaved[end] = True


@step
def reject(state: State) -> None:
    now = state.counters[0]
    now.num_spare = now.saved_spare
    for index in range(now.num_touched):
        record = state.routes[state.touched[index]]
        record.load = record.saved_load
    for index in range(now.num_written):
        end = state.written[index]
        state.ends[end] = state.saved_ends[end]


@step
def has_enough_routes(state: State) -> bool:
    """Overload must not pay for closing a route that is needed."""
    now, emptied = state.counters[0], 0
    for index in range(now.num_touched):
        emptied += is_depot(state, state.ends[now.first_depot + 2 * state.touched[index]].link)
    return now.num_spare + emptied <= max(now.max_spare, now.saved_spare)


@step
def keep_if_best(state: State) -> None:
    """Copy only the ends that changed, so that a new best costs the same at any size."""
    now = state.counters[0]
    if now.overloaded == 0 and now.cost < now.best_cost:
        now.best_cost = now.cost
        for index in range(now.num_unsaved):
            end = state.unsaved[index]
            state.best_links[end] = state.ends[end].link
            state.is_unsaved[end] = False
        now.num_unsaved = 0


@step
def adapt_price(state: State) -> None:
    """Overload gets dearer while there is any, and cheaper while there is none.

    It also gets dearer in a route that stays overloaded, so that it wanders on until it finds room.
    """
    now = state.counters[0]
    factor = now.price_up if now.overloaded else now.price_down
    now.price = min(max(now.price * factor, now.min_price), now.max_price)
    for route in range(now.routes_used if now.iteration % WEIGHT_PERIOD == 0 else 0):
        record = state.routes[route]
        if now.capacity < record.load < UNUSED:
            record.weight += WEIGHT_RISE
        else:
            record.weight -= WEIGHT_FALL * (record.weight - 1)


@entry
def anneal(state: State, iterations: int) -> None:
    for _ in range(iterations):
        begin_move(state)
        allowance = -state.counters[0].temperature * math.log(1.0 - uniform(state))
        remove_strings(state)
        if recreate(state, allowance) and has_enough_routes(state):
            accept(state)
            keep_if_best(state)
        else:
            reject(state)
        adapt_price(state)
