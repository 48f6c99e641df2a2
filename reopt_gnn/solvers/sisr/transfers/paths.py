"""The cheapest transfer from a route, by a best-first search over (route, excess).

A path's routes are distinct, and the stretches that two steps change in one route share no edge.
So the steps' costs add up exactly. It ends in a route with room, a new one, or its own first.
"""

from typing import Any

import numpy as np

from reopt_gnn.solvers.sisr.model.items import Items
from reopt_gnn.solvers.sisr.model.layout import Layout
from reopt_gnn.solvers.sisr.runtime.jit import step
from reopt_gnn.solvers.sisr.transfers.exits import bucket_of, list_exits
from reopt_gnn.solvers.sisr.transfers.state import State
from reopt_gnn.solvers.sisr.tuning import LABEL_WORK, MAX_EXITS, MAX_RETURNS

FINISHED, ORIGIN = 0, 1  # Two labels with places of their own.


@step
def push(state: State, label: int) -> None:
    settings, heap, cost = state.settings[0], state.heap, state.labels[label].cost
    place = settings.heap_size
    settings.heap_size += 1
    while place and state.labels[heap[(place - 1) >> 1]].cost > cost:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = label


@step
def pop(state: State) -> int:
    settings, heap, labels = state.settings[0], state.heap, state.labels
    settings.heap_size -= 1
    cheapest, last, place = heap[0], heap[settings.heap_size], 0
    while 2 * place + 1 < settings.heap_size:
        child = 2 * place + 1
        if child + 1 < settings.heap_size:
            child += labels[heap[child + 1]].cost < labels[heap[child]].cost
        if labels[heap[child]].cost >= labels[last].cost:
            break
        heap[place] = heap[child]
        place = child
    heap[place] = last
    return cheapest


@step
def worth(state: State, shed: int, overload: int) -> float:
    """What the first route gains by shedding, which makes a part comparable with the whole."""
    if overload <= 0:
        return 0.0
    settings = state.settings[0]
    return settings.relief * min(shed, overload) + settings.cure * (shed >= overload)


@step
def overlap(entered: Any, left: Any) -> bool:
    """Whether the step into a route and the step out of it change a common edge."""
    return entered.its_first <= left.last and left.first <= entered.its_last


@step
def has_reached(state: State, label: int, route: int) -> bool:
    while label != ORIGIN and state.steps[label].target != route:
        label = state.labels[label].parent
    return label != ORIGIN


@step
def extend(state: State, layout: Layout, items: Items, index: int, margin: float) -> None:
    settings, now, finished = state.settings[0], layout.counters[0], state.labels[FINISHED]
    label, entered, origin = state.labels[index], state.steps[index], state.steps[ORIGIN].target
    overload = layout.routes[origin].load - items.capacity
    may_open = now.num_routes - now.num_spare < settings.max_routes
    row = list_exits(state, layout, items, entered.target)
    for rank in range(state.shelves[row].size):
        exit_ = state.exits[row, rank]
        cost, target = label.cost + exit_.cost, exit_.target
        if index == ORIGIN:
            cost -= worth(state, exit_.amount, overload)
        elif cost >= finished.cost + margin:
            break
        if exit_.amount < label.excess or overlap(entered, exit_):
            continue
        if target == len(layout.routes) - 1 and not may_open:
            continue
        # A route that is overloaded already need only pass on what it gets.
        excess = exit_.amount - max(items.capacity - layout.routes[target].load, 0)
        if target == origin:
            opening = state.steps[label.opening]
            shed, excess = opening.amount - exit_.amount, 0
            if shed < min(overload, 1) or overlap(exit_, opening):
                continue
            cost += worth(state, opening.amount, overload) - worth(state, shed, overload)
        place, bucket = FINISHED, 0
        if excess > 0:
            place, bucket = settings.num_labels, bucket_of(state, excess)
            best = state.best[target, bucket]
            if cost >= finished.cost + margin or (
                best.search == settings.search and best.cost <= cost
            ):
                continue
        elif cost >= finished.cost:
            continue
        if has_reached(state, index, target):
            continue
        new = state.labels[place]
        new.cost, new.excess, new.parent, new.bucket = cost, excess, index, bucket
        new.opening = place if index == ORIGIN else label.opening
        state.steps[place] = exit_
        if place != FINISHED:
            best = state.best[target, bucket]
            best.cost, best.search = cost, settings.search
            settings.num_labels += 1
            push(state, place)
    settings.work += LABEL_WORK


@step
def is_dominated(state: State, index: int) -> bool:
    """Whether the search has gone on from this route with no more excess, at about this cost.

    Going on from every cheaper label would take exponential time, since steps can be negative.
    """
    settings, label, route = state.settings[0], state.labels[index], state.steps[index].target
    reached = state.reached[route]
    if state.best[route, label.bucket].cost < label.cost:
        return True
    if reached.search != settings.search:
        reached.search, reached.times = settings.search, 0
    elif label.excess >= reached.excess:
        if reached.times >= MAX_RETURNS or label.cost >= reached.cost - settings.again:
            return True
        reached.times += 1
    reached.cost, reached.excess = label.cost, label.excess
    return False


@step
def find_path(state: State, layout: Layout, items: Items, origin: int, bound: float) -> bool:
    """Look for a path that costs less than `bound`, and leave its last label in FINISHED.

    From an overloaded route, it must shed load. From another, it must not overload it.
    """
    settings, finished = state.settings[0], state.labels[FINISHED]
    settings.search += 1
    settings.num_labels, settings.heap_size = 2, 0
    finished.cost, finished.parent = bound, -1
    label, entered = state.labels[ORIGIN], state.steps[ORIGIN]
    label.cost, label.excess, label.bucket = 0.0, 0, 0
    entered.target, entered.its_first, entered.its_last = origin, -1, -1
    # A cycle that gains has a first step from which every part of it gains, so it needs no margin.
    margin = settings.margin if bound == np.inf else 0.0
    push(state, ORIGIN)
    while settings.heap_size and settings.num_labels + MAX_EXITS <= len(state.labels):
        index = pop(state)
        label = state.labels[index]
        if index != ORIGIN:
            if label.cost >= finished.cost + margin:
                break
            if is_dominated(state, index):
                continue
        extend(state, layout, items, index, margin)
    return finished.parent >= 0
