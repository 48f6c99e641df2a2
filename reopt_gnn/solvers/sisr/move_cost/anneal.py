"""Annealing in which route `r` is vehicle `r`, and item `i` pays `fees[i, r]` to be in it.

The fees' last column stands for all further vehicles. Ruin and acceptance are the usual ones.
"""

import math

import numpy as np

from reopt_gnn.problem.instance import FloatArray, IntArray
from reopt_gnn.solvers.sisr.annealing.anneal import (
    accept,
    adapt_price,
    has_enough_routes,
    keep_if_best,
    reject,
)
from reopt_gnn.solvers.sisr.annealing.links import begin_move, open_route
from reopt_gnn.solvers.sisr.annealing.recreate import (
    cheapest_gap,
    consider,
    insert,
    list_candidates,
    sort_pieces,
    surcharge,
)
from reopt_gnn.solvers.sisr.annealing.ruin import remove_strings
from reopt_gnn.solvers.sisr.annealing.state import UNUSED, State
from reopt_gnn.solvers.sisr.annealing.tours import clear, pick_up
from reopt_gnn.solvers.sisr.runtime.draws import uniform
from reopt_gnn.solvers.sisr.runtime.jit import entry, step, unsigned
from reopt_gnn.solvers.sisr.tuning import BLINK_RATE, FAR_LOOK_RATE, NEW_ROUTE_RATE


@step
def fee_of(state: State, fees: FloatArray, index: int, route: int) -> float:
    piece, column = state.pieces[index], min(route, fees.shape[1] - 1)
    end = piece.head
    fee = fees[end >> 1, column]
    while end ^ 1 != piece.tail:
        end = state.ends[end ^ 1].link
        fee += fees[end >> 1, column]
    return fee


@step
def open_vehicle(state: State, route: int) -> None:
    top = state.counters[0].num_spare - 1
    for place in range(top, -1, -1):
        if state.spare[place] == route:
            state.spare[place], state.spare[top] = state.spare[top], route
            break
    open_route(state)


@step
def place_piece(state: State, fees: FloatArray, homes: IntArray, index: int, most: float) -> bool:
    now, piece = state.counters[0], state.pieces[index]
    home, fresh, count = (
        homes[piece.head >> 1],
        -1,
        list_candidates(state, piece.head >> 1, piece.load, most),
    )
    count = consider(state, unsigned(home), count, piece.load, most)
    if piece.load <= now.capacity and now.num_spare > now.min_spare:
        fresh = home if state.routes[home].load == UNUSED else state.spare[now.num_spare - 1]
    is_forced = fresh >= 0 and index == state.order[0] and uniform(state) < NEW_ROUTE_RATE
    least, best, best_anchor = most, -1, unsigned(0)
    for slot in range(count if is_forced else 0, count + (fresh >= 0)):
        route = unsigned(state.candidates[slot] if slot < count else fresh)
        cost = fee_of(state, fees, index, route)
        cost += surcharge(state, route, piece.load) if slot < count else 0.0
        if cost < least:
            detour, anchor = cheapest_gap(state, route, piece.head, piece.tail)
            if cost + piece.chord + detour < least and uniform(state) >= BLINK_RATE:
                least, best, best_anchor = cost + piece.chord + detour, route, anchor
    if best < 0:
        return False
    if best == fresh:
        open_vehicle(state, best)
    now.distance_change += fee_of(state, fees, index, best)
    insert(state, index, unsigned(best), best_anchor)
    return True


@entry
def anneal_with_fees(state: State, fees: FloatArray, homes: IntArray, iterations: int) -> None:
    """`homes` has each item's cheapest vehicle."""
    now = state.counters[0]
    for _ in range(iterations):
        begin_move(state)
        allowance = -now.temperature * math.log(1.0 - uniform(state))
        remove_strings(state)
        for index in range(now.num_moved):
            item = state.moved[index]
            now.distance_change -= fees[item, min(state.items[item].route, fees.shape[1] - 1)]
        sort_pieces(state)
        now.look_far |= uniform(state) < FAR_LOOK_RATE
        is_placed = True
        for index in range(now.num_pieces):
            most = allowance - now.distance_change - now.penalty_change
            is_placed = is_placed and place_piece(state, fees, homes, state.order[index], most)
        is_cheap = now.distance_change + now.penalty_change < allowance
        if is_placed and is_cheap and has_enough_routes(state):
            accept(state)
            keep_if_best(state)
        else:
            reject(state)
        adapt_price(state)


@entry
def load_vehicles(state: State, tour: IntArray, vehicles: IntArray) -> None:
    """Load `tour` with its routes in these `vehicles`. Costs then count from the fees it pays."""
    clear(state)
    number, anchor, is_open = 0, unsigned(0), False
    for visit in tour:
        if visit < 0:
            number, is_open = number + 1, False
            continue
        pick_up(state, visit)
        if not is_open:
            open_vehicle(state, vehicles[number])
            anchor, is_open = unsigned(state.counters[0].first_depot + 2 * vehicles[number]), True
        insert(state, unsigned(0), unsigned(vehicles[number]), anchor)
        accept(state)
        anchor = unsigned(visit ^ 1)
    state.counters[0].best_cost = np.inf
    keep_if_best(state)
