"""The state of a search.

A route is a row of stops: its vehicle's start, its items, and the vehicle's end. A changed route
is written to scratch space, so that undoing a move only restores its record. Each stop knows the
stretch up to it and the one from it on, which prices an insertion in constant time.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.instance import FloatArray
from reopt_gnn.solvers.sisr.runtime.jit import record

LEFT_OUT, IN_HAND, ELSEWHERE = -1, -2, -3  # In place of an item's route. The last is for threads.

# Stops in a row, as one (Vidal et al. 2013). `warp` is how far the clock must be put back.
_STRETCH = {"duration": "f8", "warp": "f8", "earliest": "f8", "latest": "f8"}
# Items are the chains, and then each kind's start, end and gate. An `entry` of -1 is nowhere.
_SHAPE = {"entry_x": "f8", "entry_y": "f8", "exit_x": "f8", "exit_y": "f8", "entry": "i4"}
_SHAPE |= {"exit": "i4", **_STRETCH, "length": "f8", "load": "f8", "prize": "f8", "trip": "f8"}
_SHAPE |= {"pin": "i4", "is_first": "?", "is_last": "?"}
# An item pays its `fee` in any kind of vehicle but its `home`.
ITEM = record(**_SHAPE, fee="f8", home="i4", route="i4", best_next="i4")
# A piece is a removed run of items that is put back whole. They stand in `moved` from `first` on.
PIECE = record(**_SHAPE, first="i4", count="i4", key="f8")
STOP = record(
    item="u4",
    span="f8",  # The length of the leg that leads here.
    **{f"head_{name}": kind for name, kind in _STRETCH.items()},
    **{f"tail_{name}": kind for name, kind in _STRETCH.items()},
)
KIND = record(
    capacity="f8",
    fixed_cost="f8",
    unit_cost="f8",
    max_duration="f8",
    max_distance="f8",
    start="u4",  # Its item. The next is its end, and the one after that its gate.
    access="u4",
    first_alike="i4",  # The range of the kinds that differ from it only in size and costs.
    last_alike="i4",
    count="i4",
    spare="i4",
    route="i4",  # The last that was given this kind.
    is_out="?",  # It is on the road, so it has a route even with no item.
    is_sealed="?",  # Before its gate, where it loads again, it takes only items pinned to it.
)
# `over` is in mean demands, and holds all excess but that of time, which is `late`.
ROUTE = record(
    start="i8",
    size="i4",  # Of stops; 0 if it is not in use.
    kind="i4",
    gate="i4",  # Its position, or 0.
    load="f8",
    length="f8",
    fee="f8",
    cost="f8",
    over="f8",
    late="f8",
)
# What a move does not undo.
SLOT = record(
    touched_at="i8",
    seen_at="i8",
    home="i8",  # Its place among the stops, and how many fit there.
    room="i4",
    best_first="i4",
    best_kind="i4",  # -1 if the best plan does not use it.
    is_unsaved="?",
)
_TOTALS = {"cost": "f8", "faults": "i8", "excess": "f8", "late": "f8"}
COUNTERS = record(
    # The problem
    **dict.fromkeys(("num_items", "num_slots", "num_out", "max_routes"), "i8"),
    **dict.fromkeys(("is_timed", "is_soft", "is_restricted", "has_fees", "has_prizes"), "?"),
    **dict.fromkeys(("round_by", "round_at", "round_back", "pace", "closed", "tolerance"), "f8"),
    **dict.fromkeys(("per_load", "per_length", "per_time", "fine"), "f8"),
    # The run
    random="u8",
    **dict.fromkeys(("temperature", "price_up", "price_down"), "f8"),
    **dict.fromkeys(("over_price", "late_price", "usual_over_price", "usual_late_price"), "f8"),
    **_TOTALS,
    **{f"best_{name}": kind for name, kind in _TOTALS.items()},
    **dict.fromkeys(("num_over", "num_late", "used", "num_free", "num_unsaved"), "i8"),
    **dict.fromkeys(("top", "limit", "scratch", "main", "num_recent"), "i8"),
    # The move
    **dict.fromkeys(("iteration", "insertion", "saved_free", "saved_used", "scratch_top"), "i8"),
    **dict.fromkeys(("num_pieces", "num_moved", "num_touched", "best_route", "best_gap"), "i8"),
    change="f8",
    least="f8",
)


class State(NamedTuple):
    counters: NDArray[Any]  # One record.
    items: NDArray[Any]
    kinds: NDArray[Any]
    routes: NDArray[Any]  # The slots' routes, and then an empty one of each kind.
    slots: NDArray[Any]
    stops: NDArray[Any]  # The empty routes', scratch space, and two halves of which one is in use.
    pieces: NDArray[Any]
    saved: NDArray[Any]  # The touched routes as they were.
    # Further kinds of load, in their mean demands. `routes.py` says which row is whose.
    loads: FloatArray
    touched: NDArray[np.int32]
    moved: NDArray[np.int32]  # [2, num_items]: items that this move took, and from which route.
    order: NDArray[np.int32]  # Pieces, in the order of insertion.
    sequence: NDArray[np.uint32]  # The items of the route that is being written.
    free: NDArray[np.int32]  # A stack of the slots not in use.
    unsaved: NDArray[np.int32]  # Slots that changed since the best plan.
    recent: NDArray[np.int32]  # A ring of the items that were last moved to some effect.
    near: NDArray[np.int32]  # [num_items, NEIGHBOURS], ended by -1.
    allowed: NDArray[np.bool_]
    distances: FloatArray  # Between nodes. Empty where they are computed,
    durations: FloatArray  # or follow from the distances.
