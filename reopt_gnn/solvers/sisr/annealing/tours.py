"""Getting distances and tours into the annealing state, and tours out of it."""

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.annealing.anneal import accept, keep_if_best
from reopt_gnn.solvers.sisr.annealing.links import begin_move, chord, is_depot, open_route
from reopt_gnn.solvers.sisr.annealing.recreate import insert
from reopt_gnn.solvers.sisr.annealing.state import UNUSED, State
from reopt_gnn.solvers.sisr.model.items import Items, length
from reopt_gnn.solvers.sisr.runtime.jit import entry, step, unsigned

Matrix = NDArray[np.float32]


@step
def pick_up(state: State, visit: int) -> None:
    """Begin a move whose only piece is an item that is in no route yet."""
    begin_move(state)
    now, piece, item = state.counters[0], state.pieces[0], state.items[visit >> 1]
    piece.head, piece.tail, piece.load = visit, visit ^ 1, item.load
    piece.chord = chord(state, piece.head, piece.tail)
    item.piece, state.moved[0], now.num_moved = 0, visit >> 1, 1


@entry
def measure(items: Items, ends: IntArray, nodes: NDArray[np.uint32], lengths: Matrix) -> None:
    """Fill in the lengths between `ends`, which are at these `nodes`."""
    is_stored = len(items.matrix) > 0 and not items.ends[0].side
    for row in range(len(ends) if is_stored else 0):
        stored, filled = items.matrix[nodes[row]], lengths[row]
        for column in range(len(ends)):
            filled[unsigned(column)] = stored[nodes[unsigned(column)]]
    for row in range(len(ends)):
        tied = len(ends) if items.ends[ends[row]].tied else 0
        for column in range(tied if is_stored else row + 1):
            lengths[row, column] = lengths[column, row] = length(items, ends[row], ends[column], 0)


@entry
def price_new_edges(
    lengths: Matrix, olds: NDArray[np.int32], prices: NDArray[np.float32], matrix: Matrix
) -> None:
    """Each end of a new edge adds its price. The rows of `olds` are nodes, `before` and `after`."""
    nodes, before, after = olds[0], olds[1], olds[2]
    for row in range(len(prices)):
        node, one, other, price = nodes[row], before[row], after[row], prices[row]
        plain, priced = lengths[row], matrix[row]
        for place in range(len(prices)):
            column = np.uint64(place)
            is_old = (nodes[column] == one) | (nodes[column] == other)
            is_old |= (before[column] == node) | (after[column] == node)
            priced[column] = plain[column] + (np.float32(0) if is_old else price + prices[column])
        priced[row] = plain[row]


@step
def clear(state: State) -> None:
    now = state.counters[0]
    now.num_spare = len(state.routes)
    now.cost, now.best_cost, now.overloaded, now.routes_used = 0.0, np.inf, 0, 0
    for route in range(len(state.routes)):
        state.routes[route].load = state.routes[route].saved_load = UNUSED
        state.routes[route].weight = 1.0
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
