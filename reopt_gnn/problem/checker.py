"""The checker that every plan passes. It shares no code with the solvers or the pipeline."""

import math
import warnings
from collections import Counter
from collections.abc import Collection, Iterable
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
    allow_overload: bool = False,
    allow_missing: bool = False,
) -> Solution:
    """Validate and cost routes for `demands` (by default the instance's own).

    Every client outside `skip` must be visited once, no vehicle overloaded, and every edge in
    `keep` driven. Raises `InputError` at the first fault. Empty routes are dropped.
    """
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
                    f"Client {client} is visited twice, in routes {route_of[client]} and {number}."
                )
            if client in skipped:
                raise InputError(f"Route {number} visits client {client}, who is to be skipped.")
            route_of[client] = number
        load = sum(wanted[client] for client in clients)
        if load > instance.capacity and not allow_overload:
            raise InputError(
                f"Route {number} carries {load}, more than the capacity of {instance.capacity}."
            )
        if clients:
            checked.append([int(client) for client in clients])
            legs.extend(pairwise([0, *checked[-1], 0]))

    missing = [c for c in range(1, len(wanted)) if c not in route_of and c not in skipped]
    if missing and not allow_missing:
        more = f", nor are {len(missing) - 1} more" if len(missing) > 1 else ""
        raise InputError(f"Client {missing[0]} is not visited{more}.")
    if required := Counter((min(edge), max(edge)) for edge in keep):
        for edge in required - Counter((min(leg), max(leg)) for leg in legs):
            raise InputError(f"The edge {edge} must be kept, but no route drives it.")
    if not legs:
        return Solution([], 0.0)
    origins, destinations = zip(*legs, strict=True)
    return Solution(checked, math.fsum(instance.distance(origins, destinations).tolist()))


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
