"""One day to plan: everything that a caller says about it, checked once and then handed on."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

from numpy.typing import ArrayLike

from reopt_gnn.problem import impossible
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.problem.instance import Instance, IntArray
from reopt_gnn.problem.kept_edges import as_paths, distinct
from reopt_gnn.problem.solution import Edge, Routes, Solution, StoredPlan
from reopt_gnn.problem.vehicles import Name, named_routes


@dataclass(frozen=True, eq=False)
class DayProblem:
    """The pipeline, the solvers and the choice of the best plan all read a day from this."""

    instance: Instance  # With the day's windows, and integer loads.
    demands: IntArray  # 0 for the skipped clients.
    directed: bool  # Whether it matters which way an edge is driven.
    keep: list[Edge] = field(default_factory=list)  # With the driven edges.
    kept_paths: Routes = field(default_factory=list)  # The same, joined up.
    skip: frozenset[int] = frozenset()
    driven: Routes = field(default_factory=list)
    under_way: Mapping[int, Name] = field(default_factory=dict)  # Vehicles, by their first stop.
    max_vehicles: int | None = None
    move_cost: float = 0.0  # For each client who is not in the vehicle of its old route.

    @classmethod
    def plain(cls, instance: Instance, demands: IntArray) -> "DayProblem":
        """A day that differs only in its demands, which are integers and known to be valid."""
        return cls(instance, demands, instance.is_ordered)


def check_day(
    instance: Instance,
    demands: ArrayLike,
    keep: Iterable[Edge] = (),
    skip: Iterable[int] = (),
    driven: Solution | Iterable[Sequence[int]] = (),
    max_vehicles: int | None = None,
    move_cost: float = 0.0,
    windows: ArrayLike | None = None,
) -> DayProblem:
    """Raise `InputError`, naming the edges or clients, where no plan can serve the day."""
    wanted = instance.integer_demands(demands).copy()
    instance = instance.integral.with_windows(windows)
    skipped = frozenset(_node(instance, client, "skip", 1) for client in _listed(skip, "skip"))
    wanted[list(skipped)] = 0
    if not (isinstance(move_cost, Real) and 0 <= move_cost < math.inf):
        raise InputError(f"The move cost must be a number from 0, not {move_cost!r}.")
    named = named_routes(driven) if isinstance(driven, StoredPlan) else {}
    routes = driven.routes if isinstance(driven, Solution) else driven
    beginnings = _beginnings(instance, routes, skipped)
    directed = instance.is_ordered or bool(beginnings)
    legs = [leg for stops in beginnings for leg in pairwise([0, *stops])]
    edges = distinct([*(_edge(instance, edge) for edge in _listed(keep, "keep")), *legs], directed)

    impossible.check_edges(instance, edges, skipped)
    paths = as_paths(instance, edges, directed)
    impossible.check_stops(instance, skipped)
    for path in paths:
        impossible.check_path(instance, wanted, path, is_driven=path[:2] in map(list, legs))
    if max_vehicles is not None:
        check_count(max_vehicles, "The most vehicles", least=1)
        impossible.check_fleet(instance, wanted, paths, directed, max_vehicles)
    return DayProblem(
        instance,
        wanted,
        directed,
        keep=edges,
        kept_paths=paths,
        skip=skipped,
        driven=beginnings,
        under_way={route[0]: name for name, route in named.items()},
        max_vehicles=max_vehicles,
        move_cost=float(move_cost),
    )


def _listed(values: Any, what: str) -> list[Any]:
    if not isinstance(values, Iterable) or isinstance(values, str):
        raise InputError(f"{what} must be a list, not {values!r}.")
    return list(values)


def _node(instance: Instance, node: Any, what: str, least: int) -> int:
    """A number, or the id of a table's stop."""
    if isinstance(node, str) and instance.ids:
        if (index := instance.places.lookup.find(node)) is None or index < least:
            raise InputError(f"{what} names {node!r}, which is none of today's stops.")
        return index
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


def _edge(instance: Instance, edge: Any) -> Edge:
    nodes = [_node(instance, node, "keep", 0) for node in _listed(edge, "A kept edge")]
    if len(nodes) != 2 or nodes[0] == nodes[1]:
        raise InputError(f"A kept edge joins two different nodes, but {edge} does not.")
    return nodes[0], nodes[1]
