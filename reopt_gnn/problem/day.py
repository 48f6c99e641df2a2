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
from reopt_gnn.problem.fleet import Name
from reopt_gnn.problem.impossible_fleet import check_room, check_servable, required_stops
from reopt_gnn.problem.instance import Instance, IntArray
from reopt_gnn.problem.kept_edges import as_paths, distinct
from reopt_gnn.problem.solution import Edge, Route, Routes, Solution, StoredPlan, vehicle_of
from reopt_gnn.problem.vehicles import named_routes

Driven = Solution | Mapping[Name, Sequence[Any]] | Iterable[Sequence[Any]]


@dataclass(frozen=True)
class OnTheRoad:
    """Vehicles that start in the middle of a route. On such a day, stops may be served late."""

    vehicles: frozenset[int]
    are_sealed: bool  # Whether they take only the stops that are pinned to them,
    reloads: Mapping[int, int]  # until they have been back to their depot here.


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
    pinned: Mapping[int, int] = field(default_factory=dict)  # Clients that have their vehicle.
    on_the_road: OnTheRoad | None = None

    @classmethod
    def plain(cls, instance: Instance, demands: IntArray) -> "DayProblem":
        """A day that differs only in its demands, which are integers and known to be valid."""
        return cls(instance, demands, instance.is_ordered)


def check_day(
    instance: Instance,
    demands: ArrayLike,
    keep: Iterable[Edge] = (),
    skip: Iterable[int] = (),
    driven: Driven = (),
    max_vehicles: int | None = None,
    move_cost: float = 0.0,
    windows: ArrayLike | None = None,
) -> DayProblem:
    """Raise `InputError`, naming the edges or clients, where no plan can serve the day."""
    wanted = instance.integer_demands(demands).copy()
    instance = instance.integral.with_windows(windows)
    skipped = check_skip(instance, skip)
    wanted[list(skipped)] = 0
    check_move_cost(move_cost)
    named = driven_routes(instance, driven, skipped)
    beginnings = list(named.values())
    has_names = isinstance(driven, StoredPlan | Mapping)
    if beginnings and instance.fleet and instance.fleet.names:
        if not has_names:
            raise InputError("With a table of vehicles, give driven by vehicle: {'van': [3, 7]}.")
        beginnings = [Route(stops, vehicle_named(instance, name)) for name, stops in named.items()]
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
    if instance.fleet:
        check_servable(instance, wanted, stops := required_stops(instance.fleet, skipped))
        check_room(instance, wanted, stops, max_vehicles)
    elif max_vehicles is not None:
        impossible.check_fleet(instance, wanted, paths, directed, max_vehicles)
    return DayProblem(
        instance,
        wanted,
        directed,
        keep=edges,
        kept_paths=paths,
        skip=skipped,
        driven=beginnings,
        under_way={route[0]: name for name, route in named.items() if has_names},
        pinned={r[0]: vehicle for r in beginnings if (vehicle := vehicle_of(r)) is not None},
        max_vehicles=max_vehicles,
        move_cost=float(move_cost),
    )


def check_skip(instance: Instance, skip: Iterable[int | str]) -> frozenset[int]:
    return frozenset(_node(instance, client, "skip", 1) for client in _listed(skip, "skip"))


def check_move_cost(move_cost: object) -> None:
    if not (isinstance(move_cost, Real) and 0 <= float(move_cost) < math.inf):
        raise InputError(f"The move cost must be a number from 0, not {move_cost!r}.")


def vehicle_named(instance: Instance, name: Name) -> int:
    assert instance.fleet
    if (vehicle := instance.fleet.lookup.find(str(name))) is None:
        known = ", ".join(map(repr, instance.fleet.names[:4]))
        raise InputError(f"There is no vehicle {name!r}. The fleet has names such as {known}.")
    return vehicle


def _listed(values: Any, what: str) -> list[Any]:
    if not isinstance(values, Iterable) or isinstance(values, str):
        raise InputError(f"{what} must be a list, not {values!r}.")
    return list(values)


def _node(instance: Instance, node: Any, what: str, least: int) -> int:
    """A number, or the id of a table's stop."""
    if isinstance(node, str) and instance.ids:
        if (index := instance.places.lookup.find(node)) is None or index < least:
            raise InputError(f"{what} names {node!r}, which is none of today's stops.")
        node = index
    if isinstance(node, Integral) and node in instance.depots:
        if least:
            raise InputError(f"{what} names {instance.label(int(node))}, which is a depot.")
        raise InputError(f"{what} names a further depot. Write 0, or the first, for a route's own.")
    is_whole = isinstance(node, Integral) and not isinstance(node, bool)
    if not is_whole or not least <= node <= instance.num_clients:
        raise InputError(
            f"{what} names {node}, but clients are numbered 1 to {instance.num_clients}."
        )
    return int(node)


def driven_routes(
    instance: Instance, driven: Driven, skipped: frozenset[int]
) -> dict[Name, list[int]]:
    """By their vehicles' names, or else numbered."""
    given: Any = named_routes(driven) if isinstance(driven, Solution) else driven
    given = given if isinstance(given, Mapping) else dict(enumerate(_listed(given, "driven"), 1))
    lists = {name: _listed(stops, "A vehicle's driven stops") for name, stops in given.items()}
    found = {
        name: [_node(instance, stop, "driven", 1) for stop in stops]
        for name, stops in lists.items()
        if stops
    }
    for client, times in Counter(client for stops in found.values() for client in stops).items():
        if times > 1 or client in skipped:
            fault = "twice" if times > 1 else "and also skipped"
            raise InputError(f"{instance.label(client, first=True)} is listed as driven {fault}.")
    return found


def _edge(instance: Instance, edge: Any) -> Edge:
    nodes = [_node(instance, node, "keep", 0) for node in _listed(edge, "A kept edge")]
    if len(nodes) != 2 or nodes[0] == nodes[1]:
        raise InputError(f"A kept edge joins two different nodes, but {edge} does not.")
    return nodes[0], nodes[1]
