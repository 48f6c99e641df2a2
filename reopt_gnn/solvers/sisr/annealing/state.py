"""The state of an annealing run.

Routes are undirected linked lists of ends. Item `i` has the ends `2i` and `2i + 1`, and each end
links to the end across the edge, so an item is reversed just by how it is linked. Route `r` is a
ring through its own copy of the depot, whose ends are `first_depot + 2r` and the one after.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.solvers.sisr.runtime.jit import record
from reopt_gnn.solvers.sisr.tuning import MAX_STRING, MAX_STRINGS

MAX_PIECES = MAX_STRINGS * MAX_STRING
UNUSED = 2**60  # The load of a route that is not in use: nothing fits it.

END = record(link="u4", node="u4", span="f4")  # `span` is the length of the edge at this end.
ITEM = record(load="i8", route="u4", piece="u4")
# A route's `weight` multiplies the price of its overload.
ROUTE = record(load="i8", saved_load="i8", touched_at="i8", seen_at="i8", weight="f8")
# A piece is a removed run of items that is put back whole, in either direction.
PIECE = record(head="u4", tail="u4", load="i8", chord="f8", key="f8", route="u4")
COUNTERS = record(
    random="u8",
    iteration="i8",
    insertion="i8",
    first_depot="u4",
    capacity="i8",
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
    min_spare="i8",  # The limits of the fleet, as numbers of unused routes.
    max_spare="i8",
    num_recent="i8",
    least_reach="f8",  # Shorter edges never part one cluster from another.
    look_far="?",
)


class State(NamedTuple):
    counters: NDArray[Any]  # One COUNTERS record.
    ends: NDArray[Any]
    saved_ends: NDArray[Any]  # The ends as of the last accepted move.
    items: NDArray[Any]
    routes: NDArray[Any]
    pieces: NDArray[Any]
    order: NDArray[np.uint32]  # Pieces, in the order of insertion.
    spare: NDArray[np.uint32]  # A stack of the routes not in use.
    moved: NDArray[np.uint32]  # Items, routes and ends that this move changed.
    touched: NDArray[np.uint32]
    written: NDArray[np.uint32]
    candidates: NDArray[np.uint32]  # Routes that the piece in hand may join.
    best_links: NDArray[np.uint32]
    unsaved: NDArray[np.uint32]  # Ends that changed since the best solution, and their flags.
    is_unsaved: NDArray[np.bool_]
    matrix: NDArray[np.float32]  # Between the ends' nodes, the price of new edges included.
    near: NDArray[np.uint32]  # As in `Items`.
    num_near: NDArray[np.uint32]
    recent: NDArray[np.uint32]  # A ring of the items that were last given new neighbours.
    seeds: NDArray[np.uint32]  # Items to draw the centre of a ruin from.
