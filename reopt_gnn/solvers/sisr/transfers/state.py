"""The state of the search for transfers."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.runtime.jit import record

# An exit is a way for a route to pass `amount` on to a `target`: it gives the stops from `first`
# to before `last`, and takes the target's from `its_first` to before `its_last`, or none.
EXIT = record(
    cost="f8",
    amount="i8",
    target="i4",
    bucket="i4",
    first="i4",
    last="i4",
    its_first="i4",
    its_last="i4",
)
# What is known of the exits in one row.
SHELF = record(route="i8", listed_at="i8", size="i8", ceiling="f8")
# A path that has reached the target of its last exit, which must now shed `excess`.
LABEL = record(cost="f8", excess="i8", parent="i4", opening="i4", bucket="i4")
BEST = record(cost="f8", search="i8")
# The label with the least excess that a search has extended from a route.
REACHED = record(cost="f8", excess="i8", search="i8", times="i8")
SETTINGS = record(
    bulk="i8",  # The most that a move of several items passes on, unless more is called for.
    again="f8",  # A route is searched from again by a path that is this much cheaper.
    load_unit="f8",  # The width of the first buckets.
    relief="f8",  # What shedding a unit of overload is worth.
    cure="f8",  # What shedding all of it is worth besides.
    margin="f8",  # Steps can be negative, so paths this much dearer than the best go on.
    ceiling="f8",  # On the cost of an exit.
    neighbours="i8",
    given="i8",  # The longest string that a route gives.
    max_routes="i8",
    search="i8",
    work="i8",
    num_labels="i8",
    heap_size="i8",
)


class State(NamedTuple):
    settings: NDArray[Any]  # One record.
    exits: NDArray[Any]  # [num_shelves, MAX_EXITS]: a cache, the cheapest first.
    shelves: NDArray[Any]
    slots: NDArray[Any]  # [num_routes, BUCKETS]: where on the shelf in hand such an exit may be.
    labels: NDArray[Any]  # The first is the best finished path.
    steps: NDArray[Any]  # Each label's last exit.
    heap: NDArray[Any]
    best: NDArray[Any]  # [num_routes, BUCKETS]: the cheapest label.
    reached: NDArray[Any]  # For each route.
    path: IntArray  # The labels of the path being applied, its routes, and what they become.
    numbers: IntArray
    tour: IntArray
