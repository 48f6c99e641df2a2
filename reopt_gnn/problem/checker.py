"""The checker that every plan passes. It shares no code with the solvers or the pipeline."""

import math
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Edge, Routes, Solution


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
    """
    instance, name = instance.with_windows(windows), instance.label
    wanted = (instance.demands if demands is None else instance.check_demands(demands)).tolist()
    skipped = set(skip)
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
            route_of[client] = number
        if not allow_overload:
            _check_load(instance, [wanted[client] for client in clients], number)
            _check_roads(instance, [0, *clients, 0], number)
            _check_times(instance, [0, *clients, 0], number)
        if clients:
            checked.append([int(client) for client in clients])
            legs.extend(pairwise([0, *checked[-1], 0]))

    missing = [c for c in range(1, len(wanted)) if c not in route_of and c not in skipped]
    if missing and not allow_missing:
        more = f", nor are {len(missing) - 1} more" if len(missing) > 1 else ""
        raise InputError(f"{name(missing[0], first=True)} is not visited{more}.")
    _check_kept(instance, list(keep), legs)
    by_first = {route[0]: route for route in checked}
    for stops in filter(None, map(list, driven)):
        if by_first.get(stops[0], [])[: len(stops)] != stops:
            raise InputError(f"No route begins with the stops driven from {name(stops[0])} on.")
    if max_vehicles is not None and len(checked) > max_vehicles:
        raise InputError(f"It has {len(checked)} routes, and the fleet is {max_vehicles}.")
    if not legs:
        return Solution([], 0.0)
    origins, destinations = zip(*legs, strict=True)
    return Solution(checked, math.fsum(instance.distance(origins, destinations).tolist()))


def _check_load(instance: Instance, loads: list[float], number: int) -> None:
    if not instance.loads.fits(loads):
        load = math.fsum(loads)
        raise InputError(
            f"Route {number} carries {instance.amount(load)}, more than the capacity of "
            f"{instance.amount(instance.capacity)}."
        )


def _check_roads(instance: Instance, nodes: list[int], number: int) -> None:
    if instance.closed is not None:
        for one, other in pairwise(nodes):
            if instance.closed[one, other]:
                road = f"from {instance.label(one)} to {instance.label(other)}"
                raise InputError(f"Route {number} drives the closed road {road}.")


def _check_times(instance: Instance, nodes: list[int], number: int) -> None:
    """Leaving at once shows whether a route is in time, and leaving last how long it must take."""
    if (timing := instance.timing) is None or len(nodes) == 2:
        return
    opens, closes = timing.opens[nodes].tolist(), timing.closes[nodes].tolist()
    steps = (timing.service[nodes[:-1]] + instance.travel(nodes[:-1], nodes[1:])).tolist()

    def is_above(value: float, limit: float) -> bool:
        return value > limit * (1 + 1e-9) + 1e-9

    now = opens[0]
    for place, step in enumerate(steps, start=1):
        if is_above(now := max(now + step, opens[place]), closes[place]):
            raise InputError(
                f"Route {number} reaches {instance.label(nodes[place])} at {instance.clock(now)}, "
                f"but it closes at {instance.clock(closes[place])}."
            )
    leaves = min(closes[-1], now + max(opens))
    for step, closing in zip(reversed(steps), reversed(closes[:-1]), strict=True):
        leaves = min(leaves - step, closing)
    now = leaves
    for step, opening in zip(steps, opens[1:], strict=True):
        now = max(now + step, opening)
    length = math.fsum(instance.distance(nodes[:-1], nodes[1:]).tolist())
    for what, value, limit in (
        ("duration", now - leaves, timing.max_duration),
        ("length", length, timing.max_distance),
    ):
        if is_above(value, limit):
            raise InputError(f"Route {number} has a {what} of {value:.10g}, above {limit:.10g}.")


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
