"""The checker that every plan passes. It shares no code with the solvers or the pipeline."""

import math
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.fleet import Fleet
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.route_checks import check_access, check_load, check_roads, check_times
from reopt_gnn.problem.solution import Edge, Route, Routes, Solution, vehicle_of


def check_solution(
    instance: Instance,
    routes: Iterable[Iterable[int]],
    demands: ArrayLike | None = None,
    *,
    keep: Iterable[Edge] = (),
    skip: Collection[int] = (),
    driven: Iterable[Sequence[int]] = (),
    max_vehicles: int | None = None,
    windows: ArrayLike | None = None,
    allow_overload: bool = False,
    allow_missing: bool = False,
) -> Solution:
    """Validate and cost routes for `demands` (by default the instance's own).

    Every client outside `skip` must be visited once, no vehicle overloaded or late, no closed road
    driven, every edge in `keep` driven, and each list in `driven` must begin a route. Raises
    `InputError` at the first fault. Empty routes are dropped. `allow_overload` lets pass whatever
    may have changed since an old plan was made: loads, times and closed roads.

    In a fleet, the k-th of plain lists is the k-th vehicle's, and a stop with a prize may be left
    out at that cost.
    """
    instance, name = instance.with_windows(windows), instance.label
    wanted = (instance.demands if demands is None else instance.check_demands(demands)).tolist()
    skipped, fleet, depots = set(skip), instance.fleet, instance.depots
    used: set[int] = set()
    route_of: dict[int, int] = {}
    checked: Routes = []
    legs: list[Edge] = []
    for number, route in enumerate(_listed(routes, "The routes"), start=1):
        clients = _listed(route, f"Route {number}")
        for client in clients:
            if not isinstance(client, int | np.integer) or not 0 < client < len(wanted):
                raise InputError(
                    f"Route {number} visits {client!r}, but clients are numbered "
                    f"1 to {instance.num_clients}."
                )
            client = int(client)
            if client in route_of:
                raise InputError(
                    f"{name(client, first=True)} is visited twice, in routes {route_of[client]} "
                    f"and {number}."
                )
            if client in skipped:
                raise InputError(f"Route {number} visits {name(client)}, who is to be skipped.")
            if client in depots:
                raise InputError(f"Route {number} visits {name(client)}, which is a depot.")
            route_of[client] = number
        if not clients:
            continue
        stops, who = [int(client) for client in clients], f"Route {number}"
        if fleet:
            stops = Route(stops, vehicle := _vehicle(fleet, route, number, used, allow_overload))
            who = who if vehicle is None else fleet.label(vehicle)
        if not allow_overload:
            check_load(instance, kind := instance.kind_of(stops), stops, wanted, who)
            check_access(instance, kind, stops, who)
            check_roads(instance, kind.path(stops), who)
            check_times(instance, kind, stops, who)
        checked.append(stops)
        legs.extend(pairwise([0, *stops, 0]))

    skipped |= depots
    left_out = [c for c in range(1, len(wanted)) if c not in route_of and c not in skipped]
    missing = [c for c in left_out if not fleet or fleet.prizes[c] == math.inf]
    if missing and not allow_missing:
        more = f", nor are {len(missing) - 1} more" if len(missing) > 1 else ""
        raise InputError(f"{name(missing[0], first=True)} is not visited{more}.")
    _check_kept(instance, list(keep), legs)
    by_first = {route[0]: route for route in checked}
    for served in filter(len, driven):
        if (begun := by_first.get(served[0], []))[: len(served)] != list(served):
            raise InputError(f"No route begins with the stops driven from {name(served[0])} on.")
        if fleet and fleet.names and vehicle_of(served) not in (None, vehicle_of(begun)):
            raise InputError(f"{name(served[0], first=True)} was served by another vehicle.")
    if max_vehicles is not None and len(checked) > max_vehicles:
        raise InputError(f"It has {len(checked)} routes, and the fleet is {max_vehicles}.")
    if fleet:
        return Solution(checked, _fleet_cost(instance, checked, left_out))
    if not legs:
        return Solution([], 0.0)
    origins, destinations = zip(*legs, strict=True)
    return Solution(checked, math.fsum(instance.distance(origins, destinations).tolist()))


def _vehicle(fleet: Fleet, route: Any, number: int, used: set[int], is_old: bool) -> int | None:
    """A route that does not know its vehicle has that of its number."""
    vehicle = route.vehicle if isinstance(route, Route) else number - 1
    if vehicle is None or vehicle >= len(fleet.vehicles):
        if is_old:
            return None
        raise InputError(f"Route {number} has none of the fleet's {len(fleet.vehicles)} vehicles.")
    if vehicle in used and not is_old:
        raise InputError(f"{fleet.label(vehicle)} drives two routes.")
    used.add(vehicle)
    return vehicle


def _fleet_cost(instance: Instance, routes: Routes, left_out: list[int]) -> float:
    assert instance.fleet
    parts = [prize for prize in instance.fleet.prizes[left_out].tolist() if prize < math.inf]
    for route in routes:
        kind = instance.kind_of(route)
        nodes = kind.path(route)
        length = math.fsum(instance.distance(nodes[:-1], nodes[1:]).tolist())
        parts += [kind.fixed_cost, kind.unit_cost * length]
    return math.fsum(parts)


def _check_kept(instance: Instance, keep: list[Edge], legs: list[Edge]) -> None:
    def counted(edges: list[Edge]) -> Counter[Edge]:
        if instance.is_ordered:
            return Counter({(one, other) for one, other in edges})
        return Counter((min(edge), max(edge)) for edge in edges)

    for edge in counted(keep) - counted(legs) if keep else ():
        ends = ", ".join(instance.id_of(n) if 0 <= n < instance.num_nodes else str(n) for n in edge)
        raise InputError(f"The edge ({ends}) must be kept, but no route drives it.")


def warn_of_fleet(instance: Instance, routes: Routes) -> None:
    if instance.vehicles is not None and len(routes) > instance.vehicles:
        message = (
            f"The plan needs {len(routes)} vehicles, but {instance.name} states "
            f"VEHICLES {instance.vehicles}. The fleet is not limited."
        )
        warnings.warn(message, InputWarning, stacklevel=4)


def _listed(values: Iterable, what: str) -> list:
    try:
        return list(values)
    except TypeError:
        raise InputError(f"{what} must be a list, not {values!r}.") from None
