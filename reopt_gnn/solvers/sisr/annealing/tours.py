"""Getting distances and tours into the annealing state, and tours out of it."""

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.annealing.anneal import accept, keep_if_best
from reopt_gnn.solvers.sisr.annealing.links import begin_move, chord, is_depot, open_route
from reopt_gnn.solvers.sisr.annealing.recreate import insert
from reopt_gnn.solvers.sisr.annealing.state import UNUSED, State
from reopt_gnn.solvers.sisr.model.items import Items, is_old, length
from reopt_gnn.solvers.sisr.runtime.jit import entry, step, unsigned


@step
def pick_up(state: State, visit: int) -> None:
    """Begin a move whose only piece is an item that is in no route yet."""
    begin_move(state)
    now, piece, item = state.counters[0], state.pieces[0], state.items[visit >> 1]
    piece.head, piece.tail, piece.load = visit, visit ^ 1, item.load
    piece.chord = chord(state, piece.head, piece.tail)
    item.piece, state.moved[0], now.num_moved = 0, visit >> 1, 1


@entry
def measure(
    items: Items, ends: IntArray, lengths: NDArray[np.float32], holds: NDArray[np.float32]
) -> None:
    """Fill in the lengths between `ends`, and how many times each edge pays the price."""
    for row in range(len(ends)):
        for column in range(row + 1):
            one, other = ends[row], ends[column]
            lengths[row, column] = lengths[column, row] = length(items, one, other, 0.0)
            first, second = items.ends[one], items.ends[other]
            is_new = row != column and not is_old(first, second)
            holds[row, column] = holds[column, row] = is_new * (first.hold + second.hold)


@step
def clear(state: State) -> None:
    now = state.counters[0]
    now.num_spare = len(state.routes)
    now.cost, now.best_cost, now.overloaded, now.routes_used = 0.0, np.inf, 0, 0
    for route in range(len(state.routes)):
        state.routes[route].load = state.routes[route].saved_load = UNUSED
        state.spare[now.num_spare - 1 - route] = route
    for end in range(len(state.ends)):
        state.ends[end].link, state.ends[end].span = end ^ 1, 0
        state.saved_ends[end] = state.ends[end]
        state.best_links[end] = end ^ 1


@entry
def load_tour(state: State, tour: IntArray) -> None:
    clear(state)
    route, anchor = -1, unsigned(0)
    for visit in tour:
        if visit < 0:
            route = -1
            continue
        pick_up(state, visit)
        if route < 0:
            route = open_route(state)
            anchor = unsigned(state.counters[0].first_depot + 2 * route)
        insert(state, unsigned(0), unsigned(route), anchor)
        accept(state)
        anchor = unsigned(visit ^ 1)
    state.counters[0].num_recent = 0
    keep_if_best(state)


@entry
def read_tour(state: State, best: bool, tour: IntArray) -> int:
    """Write the best or the current solution into `tour`, and return its length."""
    now, size = state.counters[0], 0
    for route in range(now.routes_used):
        end, start = now.first_depot + 2 * route, size
        while True:
            visit = state.best_links[end] if best else state.ends[end].link
            if is_depot(state, visit):
                break
            tour[size] = visit
            size += 1
            end = visit ^ 1
        if size > start:
            tour[size] = -1
            size += 1
    return size
