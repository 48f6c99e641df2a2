"""The kernel's primitives: distances, and changes that can be undone."""

import numpy as np

from reopt_gnn.solvers.sisr.annealing.state import State
from reopt_gnn.solvers.sisr.runtime.jit import step


@step
def distance(state: State, origin: int, destination: int) -> np.float32:
    return state.matrix[origin, destination]


@step
def between(state: State, end: int, other: int) -> float:
    return np.float64(distance(state, state.ends[end].node, state.ends[other].node))


@step
def chord(state: State, head: int, tail: int) -> float:
    """The distance between a piece's ends, by the depot if a tie or a closed road forbids it."""
    first, last = state.ends[head].node, state.ends[tail].node
    around = distance(state, 0, first) + distance(state, 0, last)
    return np.float64(min(distance(state, first, last), around))


@step
def is_depot(state: State, end: int) -> bool:
    return end >= state.counters[0].first_depot


@step
def join(state: State, end: int, other: int) -> float:
    """Link two ends, and return the length of the new edge."""
    now, first, second = state.counters[0], state.ends[end], state.ends[other]
    length = between(state, end, other)
    first.link, second.link = other, end
    first.span = second.span = length
    state.written[now.num_written] = end
    state.written[now.num_written + 1] = other
    now.num_written += 2
    return length


@step
def touch(state: State, route: int) -> None:
    """Note that this move changes `route`."""
    now = state.counters[0]
    if state.routes[route].touched_at != now.iteration:
        state.routes[route].touched_at = now.iteration
        state.touched[now.num_touched] = route
        now.num_touched += 1


@step
def add_load(state: State, route: int, load: int) -> None:
    now, record = state.counters[0], state.routes[route]
    before = max(record.load - now.capacity, 0)
    record.load += load
    added = max(record.load - now.capacity, 0) - before
    now.penalty_change += now.price * record.weight * added


@step
def open_route(state: State) -> int:
    now = state.counters[0]
    now.num_spare -= 1
    route = state.spare[now.num_spare]
    now.routes_used = max(now.routes_used, route + 1)
    state.routes[route].load = 0
    touch(state, route)
    return route


@step
def begin_move(state: State) -> None:
    now = state.counters[0]
    now.iteration += 1
    now.saved_spare = now.num_spare
    now.distance_change = now.penalty_change = 0.0
    now.num_pieces = now.num_moved = now.num_touched = now.num_written = 0
