"""Partition crossover (Whitley, Hains and Howe 2009), for routes.

The edges in which two plans differ fall into connected groups. Each group can be taken from either
plan, as long as no route overflows or misses the depot.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.model.items import Items, depot_end, is_plain, length
from reopt_gnn.solvers.sisr.model.tours import num_routes
from reopt_gnn.solvers.sisr.runtime.jit import entry, record, step

MEMBER = record(root="i8", following="i8", walked_at="i8", gain="f8")


def merged(items: Items, base: IntArray, other: IntArray) -> IntArray:
    """The feasible `base` with each part of `other`, which may be any tour, that shortens it.

    If there is none, the result is `base` itself.
    """
    size = len(items.loads)
    links, tour = np.empty((2, 2 * size), dtype=np.int64), np.empty(2 * size, dtype=np.int64)
    count = _merge(items, base, other, links, np.empty(size, dtype=MEMBER), tour)
    if not count:
        return base
    is_limited = items.max_routes < size
    if is_limited and num_routes(tour[:count]) > max(items.max_routes, num_routes(base)):
        return base
    return tour[:count]


@step
def _name(items: Items, end: int) -> int:
    """An item that is the same both ways goes by its first end."""
    return end & ~1 if is_plain(items, end >> 1) else end


@step
def _link(items: Items, tour: IntArray, links: IntArray) -> None:
    for end in range(len(links)):
        links[end] = -1
    last = depot_end(items)
    for visit in tour:
        if visit >= 0:
            links[visit] = _name(items, last)
        if last < depot_end(items):
            links[last] = _name(items, visit) if visit >= 0 else depot_end(items)
        last = visit ^ 1 if visit >= 0 else depot_end(items)


@step
def _root(members: NDArray[Any], item: int) -> int:
    while members[item].root != item:
        members[item].root = members[members[item].root].root
        item = members[item].root
    return item


@step
def _onward(items: Items, links: IntArray, left: int) -> int:
    """The end at which the item after the end `left` is entered."""
    visit = links[left]
    is_turned = visit < len(links) and is_plain(items, visit >> 1)
    return visit ^ (is_turned and links[visit] != _name(items, left))


@step
def _is_sound(items: Items, links: IntArray, members: NDArray[Any], root: int) -> bool:
    """Whether the routes through a group reach the depot both ways, and fit."""
    item = root
    while item >= 0:
        if members[item].walked_at != root:
            members[item].walked_at, load = root, items.loads[item]
            for side in range(2):
                visit = _onward(items, links, 2 * item + side)
                while visit < len(links):
                    load += items.loads[visit >> 1]
                    if members[visit >> 1].walked_at == root or load > items.capacity:
                        return False
                    members[visit >> 1].walked_at = root
                    visit = _onward(items, links, visit ^ 1)
        item = members[item].following
    return True


@step
def _swap(links: IntArray, members: NDArray[Any], item: int) -> None:
    while item >= 0:
        for end in range(2 * item, 2 * item + 2):
            links[0, end], links[1, end] = links[1, end], links[0, end]
        item = members[item].following


@step
def _copy(links: IntArray, members: NDArray[Any], item: int) -> None:
    while item >= 0:
        for end in range(2 * item, 2 * item + 2):
            links[1, end] = links[0, end]
        item = members[item].following


@step
def _group(items: Items, by_route: bool, links: IntArray, members: NDArray[Any]) -> None:
    """List each group's members from its root, which holds what taking it would gain."""
    for item in range(len(members)):
        members[item].root, members[item].following, members[item].walked_at = item, -1, -1
        members[item].gain = 0.0
    for item in range(len(members)):
        head, tail = 2 * item, 2 * item + 1
        is_turned = links[0, head] == links[1, tail] or links[0, tail] == links[1, head]
        if is_turned and is_plain(items, item):
            links[1, head], links[1, tail] = links[1, tail], links[1, head]
        for end in range(head, tail + 1):
            differs = links[0, end] != links[1, end]
            for plan in range(2 if differs or by_route else 0):
                other = links[plan, end]
                if other < 0:
                    members[item].gain = -np.inf
                    continue
                if other < depot_end(items):
                    members[_root(members, other >> 1)].root = _root(members, item)
                if differs and other > end:
                    members[item].gain += (1 - 2 * plan) * length(items, end, other, items.epsilon)
    for item in range(len(members)):
        root = members[_root(members, item)]
        if root.root != item:
            root.gain += members[item].gain
            members[item].following, root.following = root.following, item


@entry
def _merge(
    items: Items,
    base: IntArray,
    other: IntArray,
    links: IntArray,
    members: NDArray[Any],
    tour: IntArray,
) -> int:
    _link(items, base, links[0])
    _link(items, other, links[1])
    taken = 0
    for turn in range(2):  # Then groups that share a route go together, so that loads can cancel.
        _group(items, turn == 1, links, members)
        for item in range(len(members)):
            if members[item].root == item and members[item].gain > items.epsilon / 2:
                _swap(links, members, item)
                if _is_sound(items, links[0], members, item):
                    taken += 1
                    _copy(links, members, item)
                else:
                    _swap(links, members, item)
    if not taken:
        return 0
    size = 0
    for first in base:  # In the order of the base, so that routes keep their places and directions.
        for visit in (first, first ^ 1):
            if visit < 0 or links[0, visit] < depot_end(items) or members[visit >> 1].root < 0:
                continue
            while visit < depot_end(items):
                tour[size], members[visit >> 1].root = visit, -1
                size, visit = size + 1, _onward(items, links[0], visit ^ 1)
            tour[size] = -1
            size += 1
    return size
