"""Applying transfers: to repair overloaded routes, and to shorten a plan."""

from typing import Any

import numpy as np

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.model.items import Items, length
from reopt_gnn.solvers.sisr.model.layout import Layout, replace_routes
from reopt_gnn.solvers.sisr.runtime.jit import entry, step
from reopt_gnn.solvers.sisr.transfers.paths import FINISHED, ORIGIN, find_path
from reopt_gnn.solvers.sisr.transfers.state import State


@step
def copy_stops(state: State, layout: Layout, size: int, first: int, last: int, flip: bool) -> int:
    for index in range(last - first):
        visit = layout.stops[last - 1 - index if flip else first + index].visit
        state.tour[size + index] = visit ^ flip
    return size + last - first


@step
def rewrite(state: State, layout: Layout, items: Items, size: int, route: Any, edits: Any) -> int:
    """Add a route to the tour. Each edit swaps a range of its stops for a range of another's."""
    stops, price, done = layout.stops, layout.counters[0].price, route.start + 1
    for first, last, its_first, its_last in edits:
        if first < 0:
            continue
        size = copy_stops(state, layout, size, done, first, False)
        done = last
        if its_last > its_first:
            left, right = stops[first - 1].visit ^ 1, stops[last].visit
            head, tail = stops[its_first].visit, stops[its_last - 1].visit ^ 1
            forwards = length(items, left, head, price) + length(items, tail, right, price)
            backwards = length(items, left, tail, price) + length(items, head, right, price)
            size = copy_stops(state, layout, size, its_first, its_last, backwards < forwards)
    size = copy_stops(state, layout, size, done, route.start + route.size + 1, False)
    state.tour[size] = -1
    return size + 1


@step
def ranges(state: State, layout: Layout, label: int) -> tuple[int, int, int, int]:
    """The stops that a step gives and those that it takes; -1 where there is no step."""
    if label < 0:
        return -1, -1, -1, -1
    exit_ = state.steps[label]
    ours = layout.routes[state.steps[state.labels[label].parent].target].start
    theirs = layout.routes[exit_.target].start
    return ours + exit_.first, ours + exit_.last, theirs + exit_.its_first, theirs + exit_.its_last


@step
def apply_path(state: State, layout: Layout, items: Items) -> None:
    is_cycle = state.steps[FINISHED].target == state.steps[ORIGIN].target
    count, label = 0, np.int64(FINISHED)
    while label != ORIGIN:
        state.path[count] = label
        count, label = count + 1, state.labels[label].parent
    size, changed = 0, 0
    for index in range(count, 0 if is_cycle else -1, -1):
        inward = state.path[index] if index < count else FINISHED if is_cycle else -1
        number = state.steps[inward if index < count else ORIGIN].target
        given = ranges(state, layout, state.path[index - 1] if index else -1)
        its_first, its_last, first, last = ranges(state, layout, inward)
        taken = first, last, its_first, its_last
        edits = (given, taken) if given[0] < first else (taken, given)
        size = rewrite(state, layout, items, size, layout.routes[number], edits)
        state.numbers[changed] = number
        changed += number != len(layout.routes) - 1
    replace_routes(layout, items, state.numbers[:changed], state.tour[:size])


@entry
def run_transfers(
    state: State, layout: Layout, items: Items, origins: IntArray, gain: float, work: int
) -> tuple[int, int]:
    """Transfer from each origin in turn, for about `work`. Returns the origins and work done.

    They go on while it is overloaded, and then while they shorten the plan by more than `gain`.
    """
    settings = state.settings[0]
    settings.work = 0
    for index in range(len(origins)):
        route = layout.routes[origins[index]]
        while route.size and (route.load > items.capacity or gain < np.inf):
            if settings.work >= work:
                return index, settings.work
            bound = np.inf if route.load > items.capacity else -gain
            if not find_path(state, layout, items, origins[index], bound):
                break
            apply_path(state, layout, items)
    return len(origins), settings.work
