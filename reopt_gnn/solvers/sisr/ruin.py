"""Ruin: take strings of neighbouring chains out of a few routes, cut into pieces."""

import numpy as np

from reopt_gnn.solvers.sisr.jit import step
from reopt_gnn.solvers.sisr.links import (
    add_load,
    below,
    between,
    is_depot,
    join,
    touch,
    uniform,
)
from reopt_gnn.solvers.sisr.state import CLOSED, MAX_PIECES, State


@step
def holds(state: State, end: int, glue: float) -> bool:
    """Whether the edge at `end` stays inside a piece, by chance."""
    other = state.ends[end].link
    if is_depot(state, other):
        return False
    if glue < 1:
        node, partner = state.ends[end].node, state.ends[other].node
        for slot in range(state.partners.shape[1]):
            if state.partners[node, slot] == partner:
                glue = state.partner_glue[node, slot]
    return uniform(state) < glue


@step
def take_piece(state: State, anchor: int, route: int, glue: float) -> None:
    """Remove the piece that follows the end `anchor`, and close the gap."""
    now = state.counters[0]
    head = entry = state.ends[anchor].link
    load = 0
    while True:
        chain = state.chains[entry >> 1]
        chain.piece = now.num_pieces
        load += chain.load
        state.moved[now.num_moved] = entry >> 1
        now.num_moved += 1
        if not holds(state, entry ^ 1, glue):
            break
        entry = state.ends[entry ^ 1].link
    tail = entry ^ 1
    after = state.ends[tail].link
    piece = state.pieces[now.num_pieces]
    piece.head, piece.tail, piece.load = head, tail, load
    # Counting the chord as removed too means that no insertion lowers the cost (by the triangle
    # inequality), so a move can be given up as soon as it is too dear.
    piece.chord = between(state, head, tail)
    now.num_pieces += 1
    removed = between(state, anchor, head) + piece.chord + between(state, tail, after)
    now.distance_change += join(state, anchor, after) - removed
    add_load(state, route, -load)


@step
def remove_string(state: State, chain: int, route: int, tails: bool) -> None:
    """Remove consecutive pieces around `chain`; a split string leaves a stretch in place."""
    now = state.counters[0]
    entry = np.uint32(2 * chain + below(state, 2))
    while holds(state, entry, now.glue):
        entry = np.uint32(state.ends[entry].link ^ 1)
    anchor = state.ends[entry].link
    take_piece(state, anchor, route, 1.0 if tails else now.glue)

    count = below(state, now.max_string)
    turn_at = below(state, count + 1)
    split_at = below(state, count) if uniform(state) < now.split_rate else -1
    for index in range(min(count, MAX_PIECES - now.num_pieces)):
        if index == turn_at:
            anchor = state.ends[anchor].link
        if index == split_at:
            for _ in range(1 + below(state, 2 * now.max_string)):
                anchor = np.uint32(state.ends[anchor].link ^ 1)
        if is_depot(state, state.ends[anchor].link):
            if is_depot(state, anchor):
                return
            anchor = state.ends[anchor].link
        take_piece(state, anchor, route, now.glue)


@step
def remove_strings(state: State) -> None:
    """Ruin the routes nearest to a random chain, one string from each."""
    now = state.counters[0]
    end = below(state, now.first_depot)
    if now.overloaded and uniform(state) < now.focus_rate:
        for _ in range(64):
            if state.routes[state.chains[end >> 1].route].load > now.capacity:
                break
            end = below(state, now.first_depot)
    seed = state.ends[end].node
    strings = 1 + int(uniform(state) * now.max_strings)
    tails = uniform(state) < now.tail_rate
    for rank in range(state.neighbours.shape[1] + 1):
        chain = state.chain_of[state.neighbours[seed, rank - 1] if rank else seed]
        route = state.chains[chain].route
        if state.routes[route].touched_at != now.iteration and state.routes[route].load != CLOSED:
            touch(state, route)
            remove_string(state, chain, route, tails)
            if now.num_touched == strings or now.num_pieces == MAX_PIECES:
                return
