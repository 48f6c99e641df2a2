"""What a planner orders for a day: edges that must stay, stops driven or cancelled, the fleet."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

from numpy.typing import ArrayLike

from reopt_gnn.pipeline.impossible import check_fleet, check_stops
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.problem.instance import Instance, IntArray
from reopt_gnn.problem.schedule import fault_of
from reopt_gnn.problem.solution import Edge, Routes


@dataclass(frozen=True)
class Orders:
    instance: Instance  # With the day's windows, and loads in whole numbers.
    demands: IntArray  # 0 for the skipped clients.
    keep: list[Edge]  # With the driven edges.
    skip: frozenset[int]
    paths: Routes  # The kept edges, joined up, with a 0 at each end that is tied to the depot.
    driven: Routes
    max_vehicles: int | None
    move_cost: float

    @property
    def directed(self) -> bool:
        return self.instance.is_ordered or bool(self.driven)


def check_orders(
    instance: Instance,
    demands: ArrayLike,
    keep: Iterable[Edge],
    skip: Iterable[int],
    driven: Iterable[Sequence[int]] = (),
    max_vehicles: int | None = None,
    move_cost: float = 0.0,
    windows: ArrayLike | None = None,
) -> Orders:
    """Raise `InputError`, naming the edges or clients, where no plan can obey the orders."""
    wanted, instance = instance.in_whole(demands).copy(), instance.whole.with_windows(windows)
    skipped = frozenset(_node(instance, client, "skip", 1) for client in _listed(skip, "skip"))
    wanted[list(skipped)] = 0
    if not (isinstance(move_cost, Real) and 0 <= move_cost < math.inf):
        raise InputError(f"The move cost must be a number from 0, not {move_cost!r}.")
    beginnings = _beginnings(instance, driven, skipped)
    is_directed = instance.is_ordered or bool(beginnings)
    legs = [leg for stops in beginnings for leg in pairwise([0, *stops])]
    edges = _edges(instance, [*_listed(keep, "keep"), *legs], is_directed)
    for edge in edges:
        names = _names(instance, [edge])
        for client in skipped.intersection(edge):
            raise InputError(
                f"The edge {names} must stay, but {instance.id_of(client)} is skipped."
            )
        if instance.closed is not None and instance.closed[edge]:
            raise InputError(f"The edge {names} must stay, but that road is closed.")
    paths = _join(instance, edges)
    paths = _oriented(instance, paths, edges) if is_directed else paths
    check_stops(instance, skipped)
    for path in paths:
        _check_path(instance, wanted, path, is_driven=path[:2] in map(list, legs))
    if max_vehicles is not None:
        check_count(max_vehicles, "The most vehicles", least=1)
        check_fleet(instance, wanted, paths, is_directed, max_vehicles)
    return Orders(
        instance, wanted, edges, skipped, paths, beginnings, max_vehicles, float(move_cost)
    )


def _check_path(instance: Instance, wanted: IntArray, path: list[int], is_driven: bool) -> None:
    edges = f"The {'driven' if is_driven else 'kept'} edges {_names(instance, pairwise(path))}"
    if (load := int(wanted[path].sum())) > instance.capacity:
        raise InputError(
            f"{edges} join clients who want {instance.amount(load)}, more than the capacity of "
            f"{instance.amount(instance.capacity)}. Let one of them go."
        )
    if instance.closed is None and (fault := fault_of(instance, [node for node in path if node])):
        raise InputError(f"{edges} make a route that {fault}.")


def _listed(values: Any, what: str) -> list[Any]:
    if not isinstance(values, Iterable) or isinstance(values, str):
        raise InputError(f"{what} must be a list, not {values!r}.")
    return list(values)


def _node(instance: Instance, node: Any, what: str, least: int) -> int:
    """A number, or the id of a table's stop."""
    if isinstance(node, str) and instance.ids:
        if node not in instance.ids[least:]:
            raise InputError(f"{what} names {node!r}, which is none of today's stops.")
        return instance.ids.index(node)
    is_whole = isinstance(node, Integral) and not isinstance(node, bool)
    if not is_whole or not least <= node <= instance.num_clients:
        raise InputError(
            f"{what} names {node}, but clients are numbered 1 to {instance.num_clients}."
        )
    return int(node)


def _beginnings(instance: Instance, driven: Any, skipped: frozenset[int]) -> Routes:
    lists = [_listed(stops, "A vehicle's driven stops") for stops in _listed(driven, "driven")]
    found = [[_node(instance, stop, "driven", 1) for stop in stops] for stops in lists if stops]
    for client, times in Counter(client for stops in found for client in stops).items():
        if times > 1 or client in skipped:
            fault = "twice" if times > 1 else "and also skipped"
            raise InputError(f"{instance.label(client, first=True)} is listed as driven {fault}.")
    return found


def _edges(instance: Instance, keep: list[Edge], is_directed: bool) -> list[Edge]:
    """Without direction, a depot edge given twice makes a route of one client."""
    counts: Counter[Edge] = Counter()
    for edge in keep:
        nodes = [_node(instance, node, "keep", 0) for node in _listed(edge, "A kept edge")]
        if len(nodes) != 2 or nodes[0] == nodes[1]:
            raise InputError(f"A kept edge joins two different nodes, but {edge} does not.")
        one, other = nodes if is_directed else sorted(nodes)
        counts[one, other] += 1
    most = 1 if is_directed else 2
    return [edge for edge, n in counts.items() for _ in range(1 if edge[0] else min(n, most))]


def _join(instance: Instance, edges: list[Edge]) -> Routes:
    links = defaultdict(list)
    for one, other in edges:
        links[one].append(other)
        links[other].append(one)
    links.pop(0, None)
    for client, others in links.items():
        if len(others) > 2:
            names = _names(instance, ((client, other) for other in others))
            who = instance.label(client, first=True)
            raise InputError(f"{who} can keep two edges, not all of {names}.")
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
        names = _names(instance, (edge for edge in edges if edge[0] in links))
        raise InputError(f"The kept edges {names} form a loop that misses the depot.")
    return paths


def _oriented(instance: Instance, paths: Routes, edges: list[Edge]) -> Routes:
    given = set(edges)
    paths = [path if given.issuperset(pairwise(path)) else path[::-1] for path in paths]
    for path in paths:
        if not given.issuperset(pairwise(path)):
            names = _names(instance, (edge for edge in edges if set(edge) <= set(path)))
            raise InputError(
                f"The edges {names} run against each other. On this day each is driven as written."
            )
    return paths


def _names(instance: Instance, edges: Iterable[Edge]) -> str:
    return ", ".join(f"{instance.id_of(one)}-{instance.id_of(other)}" for one, other in edges)
