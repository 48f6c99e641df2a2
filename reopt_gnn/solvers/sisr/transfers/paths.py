"""The cheapest transfer chain from a route, by a best-first search over (route, excess).

A path's routes are distinct, and the stretches that two steps change in one route share no edge.
So the steps' costs add up exactly. It ends in a route with room, a new one, or its own first.
"""

from typing import Any

import numpy as np

from reopt_gnn.solvers.sisr.items import Items
from reopt_gnn.solvers.sisr.jit import step
from reopt_gnn.solvers.sisr.layout import Layout
from reopt_gnn.solvers.sisr.transfers.exits import bucket_of, list_exits
from reopt_gnn.solvers.sisr.transfers.state import MAX_EXITS, Chains

FINISHED, ORIGIN = 0, 1  # Two labels with places of their own.
MAX_RETURNS = 2


@step
def push(chains: Chains, label: int) -> None:
    settings, heap, cost = chains.settings[0], chains.heap, chains.labels[label].cost
    place = settings.heap_size
    settings.heap_size += 1
    while place and chains.labels[heap[(place - 1) >> 1]].cost > cost:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = label


@step
def pop(chains: Chains) -> int:
    settings, heap, labels = chains.settings[0], chains.heap, chains.labels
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
def worth(chains: Chains, shed: int, overload: int) -> float:
    """What the first route gains by shedding, which makes a part comparable with the whole."""
    if overload <= 0:
        return 0.0
    settings = chains.settings[0]
    return settings.relief * min(shed, overload) + settings.cure * (shed >= overload)


@step
def overlap(entered: Any, left: Any) -> bool:
    """Whether the step into a route and the step out of it change a common edge."""
    return entered.its_first <= left.last and left.first <= entered.its_last


@step
def has_reached(chains: Chains, label: int, route: int) -> bool:
    while label != ORIGIN and chains.steps[label].target != route:
        label = chains.labels[label].parent
    return label != ORIGIN


@step
def extend(chains: Chains, layout: Layout, items: Items, index: int, margin: float) -> None:
    settings, now, finished = chains.settings[0], layout.counters[0], chains.labels[FINISHED]
    label, entered, origin = chains.labels[index], chains.steps[index], chains.steps[ORIGIN].target
    overload = layout.routes[origin].load - items.capacity
    may_open = now.num_routes - now.num_spare < settings.max_routes
    row = list_exits(chains, layout, items, entered.target)
    for rank in range(chains.shelves[row].size):
        exit_ = chains.exits[row, rank]
        cost, target = label.cost + exit_.cost, exit_.target
        if index == ORIGIN:
            cost -= worth(chains, exit_.amount, overload)
        elif cost >= finished.cost + margin:
            break
        if exit_.amount < label.excess or overlap(entered, exit_):
            continue
        if target == len(layout.routes) - 1 and not may_open:
            continue
        # A route that is overloaded already need only pass on what it gets.
        excess = exit_.amount - max(items.capacity - layout.routes[target].load, 0)
        if target == origin:
            opening = chains.steps[label.opening]
            shed, excess = opening.amount - exit_.amount, 0
            if shed < min(overload, 1) or overlap(exit_, opening):
                continue
            cost += worth(chains, opening.amount, overload) - worth(chains, shed, overload)
        place, bucket = FINISHED, 0
        if excess > 0:
            place, bucket = settings.num_labels, bucket_of(chains, excess)
            best = chains.best[target, bucket]
            if cost >= finished.cost + margin or (
                best.search == settings.search and best.cost <= cost
            ):
                continue
        elif cost >= finished.cost:
            continue
        if has_reached(chains, index, target):
            continue
        new = chains.labels[place]
        new.cost, new.excess, new.parent, new.bucket = cost, excess, index, bucket
        new.opening = place if index == ORIGIN else label.opening
        chains.steps[place] = exit_
        if place != FINISHED:
            best = chains.best[target, bucket]
            best.cost, best.search = cost, settings.search
            settings.num_labels += 1
            push(chains, place)
    settings.work += 10


@step
def is_dominated(chains: Chains, index: int) -> bool:
    """Whether the search has gone on from this route with no more excess, at about this cost.

    Going on from every cheaper label would take exponential time, since steps can be negative.
    """
    settings, label, route = chains.settings[0], chains.labels[index], chains.steps[index].target
    reached = chains.reached[route]
    if chains.best[route, label.bucket].cost < label.cost:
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
def find_path(chains: Chains, layout: Layout, items: Items, origin: int, bound: float) -> bool:
    """Look for a path that costs less than `bound`, and leave its last label in FINISHED.

    From an overloaded route, it must shed load. From another, it must not overload it.
    """
    settings, finished = chains.settings[0], chains.labels[FINISHED]
    settings.search += 1
    settings.num_labels, settings.heap_size = 2, 0
    finished.cost, finished.parent = bound, -1
    label, entered = chains.labels[ORIGIN], chains.steps[ORIGIN]
    label.cost, label.excess, label.bucket = 0.0, 0, 0
    entered.target, entered.its_first, entered.its_last = origin, -1, -1
    # A cycle that gains has a first step from which every part of it gains, so it needs no margin.
    margin = settings.margin if bound == np.inf else 0.0
    push(chains, ORIGIN)
    while settings.heap_size and settings.num_labels + MAX_EXITS <= len(chains.labels):
        index = pop(chains)
        label = chains.labels[index]
        if index != ORIGIN:
            if label.cost >= finished.cost + margin:
                break
            if is_dominated(chains, index):
                continue
        extend(chains, layout, items, index, margin)
    return finished.parent >= 0
