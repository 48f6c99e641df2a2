"""Ruin: take strings, blocks, tails or whole routes out near one item."""

import numpy as np

from reopt_gnn.solvers.sisr.fleets.moves import touch
from reopt_gnn.solvers.sisr.fleets.routes import (
    ITEM_ROWS,
    NO_LOAD,
    PIECE_ROWS,
    joined,
    leg,
    set_loads,
    settle,
    stretch_of,
)
from reopt_gnn.solvers.sisr.fleets.state import IN_HAND, LEFT_OUT, State
from reopt_gnn.solvers.sisr.fleets.tuning import (
    BLOCK_RATE,
    MAX_BLOCK,
    MAX_EMPTIED,
    MAX_PIECES,
    MAX_STRING,
    MAX_STRINGS,
    PICKUPS,
    ROUTE_RATE,
    SPLIT_RATE,
    TAIL_RATE,
)
from reopt_gnn.solvers.sisr.runtime.draws import below, uniform
from reopt_gnn.solvers.sisr.runtime.jit import routine, step, unsigned

STRING, BLOCK, HEAD, TAIL, WHOLE, EMPTIED = range(6)  # What is taken from a route.


@step
def begin_piece(state: State, index: int) -> None:
    now, item = state.counters[0], state.items[unsigned(index)]
    piece = state.pieces[now.num_pieces]
    piece.entry, piece.entry_x, piece.entry_y = item.entry, item.entry_x, item.entry_y
    piece.duration, piece.warp, piece.earliest, piece.latest = stretch_of(item)
    piece.length = piece.load = piece.prize = 0.0
    piece.trip, piece.pin, piece.is_first = item.trip, -1, item.is_first
    piece.first, piece.count = now.num_moved, 0
    set_loads(state, PIECE_ROWS + now.num_pieces, NO_LOAD, NO_LOAD)
    now.num_pieces += 1


@step
def add_to_piece(state: State, index: int) -> None:
    now, item = state.counters[0], state.items[unsigned(index)]
    piece, row = state.pieces[now.num_pieces - 1], PIECE_ROWS + now.num_pieces - 1
    if piece.count:
        length, travel = leg(state, piece, item)
        whole = joined(stretch_of(piece), travel, stretch_of(item))
        piece.duration, piece.warp, piece.earliest, piece.latest = whole
        piece.length += length
    piece.exit, piece.exit_x, piece.exit_y = item.exit, item.exit_x, item.exit_y
    piece.length, piece.load = piece.length + item.length, piece.load + item.load
    piece.prize, piece.pin = piece.prize + item.prize, max(piece.pin, item.pin)
    piece.is_last, piece.count = item.is_last, piece.count + 1
    set_loads(state, row, row, ITEM_ROWS + index)
    state.moved[0, now.num_moved], state.moved[1, now.num_moved] = index, item.route
    now.num_moved, item.route = now.num_moved + 1, IN_HAND


@routine
def pick_up(state: State, index: int) -> None:
    """Make a piece of an item that is left out."""
    now = state.counters[0]
    begin_piece(state, index)
    add_to_piece(state, index)
    piece = state.pieces[now.num_pieces - 1]
    piece.prize = min(piece.prize, now.fine)
    now.change -= piece.prize


@routine
def take(
    state: State, number: int, first: int, last: int, kept: tuple[int, int], is_whole: bool
) -> None:
    """Remove the stops from `first` to `last` but for the range `kept`, singly or as one piece."""
    now, route, count = state.counters[0], state.routes[unsigned(number)], 0
    touch(state, number)
    is_tied = state.items[state.stops[route.start + first].item].is_first
    is_tied |= state.items[state.stops[route.start + last].item].is_last
    is_turned = is_whole and not is_tied and uniform(state) < (0.15 if now.is_timed else 0.5)
    for position in range(1, route.size - 1):
        is_taken = first <= position <= last and not kept[0] <= position < kept[1]
        place = first + last - position if is_turned and is_taken else position
        item = state.stops[np.uint64(route.start + place)].item
        if is_taken and (is_whole or now.num_pieces < MAX_PIECES - MAX_STRINGS):
            if position == first or not is_whole:
                begin_piece(state, item)
            add_to_piece(state, item)
        else:
            count += 1
            state.sequence[unsigned(count)] = item
    settle(state, number, count, True)


@step
def remove_string(state: State, item: int, shape: int) -> None:
    number = state.items[item].route
    route, position = state.routes[number], 1
    while state.stops[np.uint64(route.start + position)].item != item:
        position += 1
    first, last = 1, route.size - 2
    if route.gate:
        first, last = (1, route.gate - 1) if position < route.gate else (route.gate + 1, last)
    size, kept = last - first + 1, (0, 0)
    if shape == HEAD:
        last = max(position - below(state, 2), first)
    elif shape == TAIL:
        first = min(position + below(state, 2), last)
    elif shape <= BLOCK:
        count = 1 + below(state, min(MAX_BLOCK if shape == BLOCK else MAX_STRING, size))
        is_split = shape == STRING and 1 < count < size and uniform(state) < SPLIT_RATE
        gap = 1 + below(state, min(size - count, MAX_BLOCK)) if is_split else 0
        first = max(first, min(position - below(state, count + gap), last + 1 - count - gap))
        last, cut = first + count + gap - 1, first + 1 + below(state, count - 1)
        kept = cut, cut + gap
    is_single = shape == STRING or (shape == EMPTIED and size <= MAX_EMPTIED)
    take(state, number, first, last, kept, not is_single)


@step
def choose_shape(state: State) -> int:
    draw = uniform(state)
    if draw < TAIL_RATE:
        return HEAD + below(state, 2)
    if draw < TAIL_RATE + BLOCK_RATE:
        return BLOCK
    if draw < TAIL_RATE + BLOCK_RATE + ROUTE_RATE:
        return WHOLE if len(state.kinds) > 1 and uniform(state) < 0.6 else EMPTIED
    return STRING


@step
def ruin(state: State, centre: int) -> None:
    """One string from each of the routes nearest to `centre`, and some items that are left out."""
    now, shape = state.counters[0], choose_shape(state)
    strings = 1 + (shape in (HEAD, TAIL)) + below(state, MAX_STRINGS - (shape != STRING))
    pickups = 1 + int(uniform(state) ** 2 * PICKUPS) if now.has_prizes or now.faults else 0
    for rank in range(-1, state.near.shape[1] + 2):
        item = centre if rank < 0 else below(state, now.num_items)
        if 0 <= rank < state.near.shape[1]:
            item = state.near[centre, rank]
        if item < 0:
            continue
        number = state.items[unsigned(item)].route
        if number == LEFT_OUT and pickups and now.num_pieces < MAX_PIECES - MAX_STRINGS:
            pick_up(state, item)
            pickups -= 1
        elif number >= 0 and strings and state.slots[number].touched_at != now.iteration:
            remove_string(state, item, shape)
            strings -= 1
            # Most big pieces fit only with small changes around them.
            if shape == EMPTIED or (shape != STRING and now.num_touched > 1):
                shape = STRING
            elif shape in (HEAD, TAIL) and not now.is_timed:
                shape = HEAD + below(state, 2)
            elif shape == WHOLE:
                shape = (STRING, WHOLE, TAIL)[below(state, 3)]
        if not strings and (not pickups or rank > PICKUPS):
            return
