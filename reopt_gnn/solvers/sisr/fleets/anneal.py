"""The search loop: ruin, recreate, and accept by simulated annealing."""

import math

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.fleets.moves import accept, begin_move, is_best, reject, save_best
from reopt_gnn.solvers.sisr.fleets.recreate import recreate
from reopt_gnn.solvers.sisr.fleets.ruin import ruin
from reopt_gnn.solvers.sisr.fleets.state import State
from reopt_gnn.solvers.sisr.fleets.tuning import (
    LEAST_PRICE,
    MOST_PRICE,
    RECENT,
    RECENT_FOCUS,
    TROUBLE_FOCUS,
)
from reopt_gnn.solvers.sisr.runtime.draws import below, uniform
from reopt_gnn.solvers.sisr.runtime.jit import entry, step


@step
def choose_centre(state: State, seeds: IntArray) -> int:
    """Often in a route that has an excess. Such a route has changed since the best plan."""
    now = state.counters[0]
    is_troubled = now.faults or now.late > now.best_late + 100 * now.tolerance
    if is_troubled and uniform(state) < TROUBLE_FOCUS:
        turn = below(state, now.num_unsaved)
        for offset in range(now.num_unsaved):
            route = state.routes[state.unsaved[(turn + offset) % now.num_unsaved]]
            if route.size > 2 and route.over + route.late > 0:
                item = state.stops[route.start + 1 + below(state, route.size - 2)].item
                if item < now.num_items:
                    return item
    if now.num_recent and uniform(state) < RECENT_FOCUS:
        return state.recent[below(state, min(now.num_recent, RECENT))]
    return seeds[below(state, len(seeds))]


@step
def adapted(state: State, price: float, usual: float, is_exceeded: bool) -> float:
    price *= state.counters[0].price_up if is_exceeded else state.counters[0].price_down
    return min(max(price, LEAST_PRICE * usual), MOST_PRICE * usual)


@step
def adapt_prices(state: State) -> None:
    """An excess gets dearer while there is any, and cheaper while there is none."""
    now = state.counters[0]
    now.over_price = adapted(state, now.over_price, now.usual_over_price, now.num_over > 0)
    now.late_price = adapted(state, now.late_price, now.usual_late_price, now.num_late > 0)


@entry
def anneal(state: State, seeds: IntArray, iterations: int) -> None:
    now = state.counters[0]
    for _ in range(iterations):
        begin_move(state)
        allowance = -now.temperature * math.log(1.0 - uniform(state))
        ruin(state, choose_centre(state, seeds))
        is_cheap = recreate(state, allowance)
        # Most moves put everything back, and undoing one is quicker than keeping it.
        is_change = abs(now.change) > 1e-9 * now.temperature
        if is_cheap and (is_change or uniform(state) < 0.1):
            accept(state)
            if is_change:
                state.recent[now.num_recent % RECENT] = state.moved[0, below(state, now.num_moved)]
                now.num_recent += 1
            if is_best(state):
                save_best(state)
        else:
            reject(state)
        adapt_prices(state)
