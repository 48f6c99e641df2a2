"""Getting routes into the kernel's state and out of it, as giant tours of visits.

A tour lists each route's visits, followed by -1.
"""

import numpy as np

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.anneal import accept, keep_if_best
from reopt_gnn.solvers.sisr.jit import entry, step
from reopt_gnn.solvers.sisr.links import begin_move, between, is_depot, open_route
from reopt_gnn.solvers.sisr.recreate import insert, reinsert
from reopt_gnn.solvers.sisr.state import State, unsigned


@step
def pick_up(state: State, visit: int) -> None:
    """Begin a move whose only piece is a chain that is in no route yet."""
    begin_move(state)
    now, piece, chain = state.counters[0], state.pieces[0], state.chains[visit >> 1]
    piece.head, piece.tail, piece.load = visit, visit ^ 1, chain.load
    piece.chord = between(state, piece.head, piece.tail)
    chain.piece, state.moved[0], now.num_moved = 0, visit >> 1, 1


@entry
def load_tour(state: State, tour: IntArray, missing: IntArray) -> None:
    """Fill an empty state with `tour`, then insert the `missing` chains greedily."""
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
    for chain in missing:
        pick_up(state, 2 * chain)
        reinsert(state, unsigned(0), np.inf)
        accept(state)
    keep_if_best(state)


@entry
def read_tour(state: State, best: bool, tour: IntArray) -> int:
    """Write the best or the current solution into `tour`, and return its length."""
    now, length = state.counters[0], 0
    for route in range(now.routes_used):
        end, start = now.first_depot + 2 * route, length
        while True:
            visit = state.best_links[end] if best else state.ends[end].link
            if is_depot(state, visit):
                break
            tour[length] = visit
            length += 1
            end = visit ^ 1
        if length > start:
            tour[length] = -1
            length += 1
    return length
