"""What a planner orders for a day: edges that must stay, and clients who cancelled."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from numbers import Integral
from typing import Any

from numpy.typing import ArrayLike

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import Instance, IntArray
from reopt_gnn.problem.solution import Edge, Routes


@dataclass(frozen=True)
class Orders:
    demands: IntArray  # 0 for the skipped clients.
    keep: list[Edge]
    skip: frozenset[int]
    paths: Routes  # The kept edges, joined up, with a 0 at each end that is tied to the depot.


def check_orders(
    instance: Instance, demands: ArrayLike, keep: Iterable[Edge], skip: Iterable[int]
) -> Orders:
    """Raise `InputError`, naming the edges or clients, unless some plan can obey the orders."""
    skipped = frozenset(_node(instance, client, "skip", 1) for client in _listed(skip, "skip"))
    wanted = instance.check_demands(demands).copy()
    wanted[list(skipped)] = 0
    edges = _edges(instance, keep)
    for edge in edges:
        for client in skipped.intersection(edge):
            raise InputError(f"The edge {_names([edge])} must stay, but {client} is skipped.")
    paths = _join(edges)
    for path in paths:
        if (load := int(wanted[path].sum())) > instance.capacity:
            raise InputError(
                f"The kept edges {_names(pairwise(path))} join clients who want {load}, more than "
                f"the capacity of {instance.capacity}. Let one of them go."
            )
    return Orders(wanted, edges, skipped, paths)


def _listed(values: Any, what: str) -> list[Any]:
    if not isinstance(values, Iterable) or isinstance(values, str):
        raise InputError(f"{what} must be a list, not {values!r}.")
    return list(values)


def _node(instance: Instance, node: Any, what: str, least: int) -> int:
    is_whole = isinstance(node, Integral) and not isinstance(node, bool)
    if not is_whole or not least <= node <= instance.num_clients:
        raise InputError(
            f"{what} names {node}, but clients are numbered 1 to {instance.num_clients}."
        )
    return int(node)


def _edges(instance: Instance, keep: Iterable[Edge]) -> list[Edge]:
    """A depot edge given twice makes a route of one client; other repeats mean nothing more."""
    counts: Counter[Edge] = Counter()
    for edge in _listed(keep, "keep"):
        nodes = sorted(_node(instance, node, "keep", 0) for node in _listed(edge, "A kept edge"))
        if len(nodes) != 2 or nodes[0] == nodes[1]:
            raise InputError(f"A kept edge joins two different nodes, but {edge} does not.")
        counts[nodes[0], nodes[1]] += 1
    return [edge for edge, count in counts.items() for _ in range(1 if edge[0] else min(count, 2))]


def _join(edges: list[Edge]) -> Routes:
    links = defaultdict(list)
    for one, other in edges:
        links[one].append(other)
        links[other].append(one)
    links.pop(0, None)
    for client, others in links.items():
        if len(others) > 2:
            names = _names((client, other) for other in others)
            raise InputError(f"Client {client} can keep two edges, not all of {names}.")
    paths = []
    for start in sorted(links):
        if start in links and (len(links[start]) == 1 or 0 in links[start]):
            path = [0, start] if len(links[start]) == 2 else [start]
            while onward := links.pop(path[-1], None):
                if len(path) > 1:
                    onward.remove(path[-2])
                path += onward
            paths.append(path)
    if links:
        names = _names(edge for edge in edges if edge[0] in links)
        raise InputError(f"The kept edges {names} form a loop that misses the depot.")
    return paths


def _names(edges: Iterable[Edge]) -> str:
    return ", ".join(f"{one}-{other}" for one, other in edges)
