"""Ruin: take strings of neighbouring items out of a few routes."""

import math

from reopt_gnn.solvers.sisr.annealing.links import add_load, between, chord, is_depot, join, touch
from reopt_gnn.solvers.sisr.annealing.state import State
from reopt_gnn.solvers.sisr.runtime.draws import below, uniform
from reopt_gnn.solvers.sisr.runtime.jit import step, unsigned
from reopt_gnn.solvers.sisr.tuning import (
    CLUSTER_DRAWS,
    CLUSTER_RATE,
    DRIFT_RATE,
    FOCUS_TRIES,
    MAX_STRING,
    MAX_STRINGS,
    OVERLOAD_FOCUS,
    RECENT,
    RECENT_FOCUS,
    SPLIT_RATE,
    TAIL_RATE,
)


@step
def take_piece(state: State, anchor: int, route: int, reach: float) -> None:
    """Remove the items after the end `anchor` as one piece, up to an edge as long as `reach`."""
    now = state.counters[0]
    head = after = state.ends[anchor].link
    load = 0
    while True:
        item = state.items[after >> 1]
        item.piece = now.num_pieces
        load += item.load
        state.moved[now.num_moved] = after >> 1
        now.num_moved += 1
        tail = after ^ 1
        after = state.ends[tail].link
        if state.ends[tail].span >= reach or is_depot(state, after):
            break
    piece = state.pieces[now.num_pieces]
    piece.head, piece.tail, piece.load = head, tail, load
    # Counting the chord as removed too means that no insertion lowers the cost (by the triangle
    # inequality), so a move can be given up as soon as it is too dear.
    piece.chord = chord(state, head, tail)
    now.num_pieces += 1
    removed = between(state, anchor, head) + piece.chord + between(state, tail, after)
    now.distance_change += join(state, anchor, after) - removed
    add_load(state, route, -load)


@step
def remove_string(state: State, item: int, route: int, tails: bool, reach: float) -> None:
    """Remove consecutive pieces around `item`; a split string leaves a stretch in place."""
    anchor = state.ends[2 * item + below(state, 2)].link
    while state.ends[anchor].span < reach and not is_depot(state, anchor):
        anchor = state.ends[anchor ^ 1].link
    take_piece(state, anchor, route, math.inf if tails else reach)
    count = int(uniform(state) * (2 if reach else MAX_STRING - 0.5))
    turn_at = below(state, count + 1)
    split_at = below(state, count) if uniform(state) < SPLIT_RATE else -1
    for index in range(count):
        if index == turn_at:
            anchor = state.ends[anchor].link
        if index == split_at:
            for _ in range(1 + below(state, 2 * MAX_STRING)):
                anchor = unsigned(state.ends[anchor].link ^ 1)
        if is_depot(state, state.ends[anchor].link):
            if is_depot(state, anchor):
                return
            anchor = state.ends[anchor].link
        take_piece(state, anchor, route, reach)


@step
def choose_centre(state: State) -> int:
    now = state.counters[0]
    if now.overloaded and uniform(state) < OVERLOAD_FOCUS:
        for _ in range(FOCUS_TRIES):
            end = below(state, now.first_depot)
            if state.routes[state.items[end >> 1].route].load > now.capacity:
                return unsigned(end >> 1)
    if now.num_recent and uniform(state) < RECENT_FOCUS:
        return state.recent[below(state, min(now.num_recent, RECENT))]
    return state.seeds[below(state, len(state.seeds))]


@step
def choose_reach(state: State) -> float:
    """Mostly 0. Else one of the plan's long edges: clients with shorter ones move as a cluster."""
    now, reach = state.counters[0], 0.0
    if uniform(state) < CLUSTER_RATE:
        for _ in range(1 + below(state, CLUSTER_DRAWS)):
            end = state.ends[below(state, now.first_depot)]
            reach = max(reach, 0.0 if is_depot(state, end.link) else end.span)
    return reach if reach > now.least_reach else 0.0


@step
def remove_strings(state: State) -> None:
    """Ruin the routes nearest to a random client, one string from each."""
    now = state.counters[0]
    centre = choose_centre(state)
    strings = 1 + int(uniform(state) * (MAX_STRINGS - 0.5))
    tails = uniform(state) < TAIL_RATE
    reach = choose_reach(state)
    now.look_far = reach > 0  # A cluster's neighbours are all within it.
    rank, drifts = 0, uniform(state) < DRIFT_RATE
    known = state.num_near[centre]
    while rank <= known + 3 * now.look_far:
        item = state.near[centre, rank - 1] if 0 < rank <= known else centre
        item = unsigned(below(state, now.first_depot) >> 1) if rank > known else item
        route, rank = state.items[item].route, rank + 1
        if state.routes[route].touched_at != now.iteration:
            touch(state, route)
            remove_string(state, item, route, tails, reach)
            if now.num_touched == strings or rank > known + 1:
                return
            if drifts:
                centre, rank = state.moved[now.num_moved - 1], 1
                known = state.num_near[centre]
