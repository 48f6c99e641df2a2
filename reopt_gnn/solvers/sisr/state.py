"""The kernel's state.

Routes are undirected linked lists of ends. Chain `i` has the ends `2i` and `2i + 1`, and each end
links to the end across the edge, so a chain is reversed just by how it is linked. Route `r` is a
ring through its own copy of the depot, whose ends are `first_depot + 2r` and the one after.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

MAX_STRINGS = 4  # Per move.
MAX_STRING = 4  # Pieces in a string.
MAX_PIECES = MAX_STRINGS * MAX_STRING
CLOSED = 2**60  # The load of a route that is not in use: nothing fits it.
ROUNDINGS = {"none": 0, "nearest": 1, "up": 2, "down": 3}

unsigned: Callable[[Any], int] = cast(Any, np.uint32)  # An index, to the type checker too.


def _record(**fields: str) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


# Indices are unsigned, which spares Numba's check for negative ones. `span` is the length of the
# edge at this end, or -inf where a tie to the depot forbids inserting there.
END = _record(link="u4", node="u4", span="f4", tied="u4")
CHAIN = _record(load="i8", route="u4", piece="u4")
ROUTE = _record(load="i8", saved_load="i8", touched_at="i8", seen_at="i8")
# A piece is a removed run of chains that is put back whole, in either direction.
PIECE = _record(head="u4", tail="u4", load="i8", chord="f8", key="f8", route="u4")
COUNTERS = _record(
    random="u8",
    iteration="i8",
    insertion="i8",
    first_depot="u4",
    capacity="i8",
    rounding="i8",
    cost="f8",
    best_cost="f8",
    distance_change="f8",
    penalty_change="f8",
    overloaded="i8",
    routes_used="i8",
    num_spare="i8",
    saved_spare="i8",
    num_pieces="i8",
    num_moved="i8",
    num_touched="i8",
    num_written="i8",
    num_unsaved="i8",
    temperature="f8",
    price="f8",  # Of one unit of overload.
    price_up="f8",
    price_down="f8",
    min_price="f8",
    max_price="f8",
    max_load="i8",
    max_spare="i8",  # With more routes unused, the rest could not carry the total demand.
    look_far="?",
)


class State(NamedTuple):
    counters: NDArray[Any]  # One COUNTERS record.
    ends: NDArray[Any]
    saved_ends: NDArray[Any]  # The ends as of the last accepted move.
    chains: NDArray[Any]
    routes: NDArray[Any]
    pieces: NDArray[Any]
    order: NDArray[np.uint32]  # Pieces, in the order of insertion.
    spare: NDArray[np.uint32]  # A stack of the routes not in use.
    moved: NDArray[np.uint32]  # Chains, routes and ends that this move changed.
    touched: NDArray[np.uint32]
    written: NDArray[np.uint32]
    candidates: NDArray[np.uint32]  # Routes that the piece in hand may join.
    best_links: NDArray[np.uint32]
    unsaved: NDArray[np.uint32]  # Ends that changed since the best solution, and their flags.
    is_unsaved: NDArray[np.bool_]
    matrix: NDArray[np.float32]  # Empty for large instances, which use `coords`.
    coords: NDArray[np.float64]
    neighbours: NDArray[np.uint32]  # [num_nodes, k] nearest clients.
    chain_of: NDArray[np.uint32]  # Per node; `num_chains` for one outside the problem.
    seeds: NDArray[np.uint32]  # Nodes to draw the centre of a ruin from.
