"""Reading and writing `.sol` files."""

import math
import re
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import get_args

import numpy as np

from reopt_gnn.io.numbers import format_number, parse_whole, readings
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.io.text import SOLUTION_LIMIT, Line, located, quoted, read_lines
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.instance import MAX_CLIENTS, Instance
from reopt_gnn.problem.roads import Rounding, round_distances
from reopt_gnn.problem.solution import Route, Routes, Solution, route_edges, routes_cost, vehicle_of

_PADDING = " \t\n,;|\"'"
_ROUTE = re.compile(
    r"route[\s,;|_]*(?:#|no\.?|nr\.?)?\s*(?:(\d{1,9})\b[\s,;|]*[:=]?|[:=])(.*)", re.IGNORECASE
)
_COST = re.compile(r"(?:total[ _])?cost\b[\s,;|:=]*(.*)", re.IGNORECASE)
_SKIPPED = re.compile(r"skipped\b[\s,;|:=]*([\d\s,;|]*)", re.IGNORECASE)
_BETWEEN_CLIENTS = re.compile(r"(?:->|\u2192|\s-(?=\s)|(?<=\d)-(?=\d)|[\s,;|\[\]])+")


def read_solution(
    path: str | Path, instance: Instance, skip: Collection[int] = (), *, partial: bool = False
) -> Solution:
    """Read routes that visit every client once, and recompute their cost.

    Clients in `skip` or on the file's `Skipped` line may be missing; if it is `partial`, any may.
    Overloaded routes pass, as an old plan need not fit. A stated cost that differs from the
    recomputed one gives an `InputWarning`.
    """
    lines, routes, stated, skipped = _parse(path, instance)
    _check_visits(lines, routes, instance)
    with located(path):
        excused = skipped | set(skip).difference(*routes)
        solution = check_solution(
            instance, routes, skip=excused, allow_overload=True, allow_missing=partial
        )
    if (
        stated is not None
        and not _agrees(stated, solution.cost)
        and not _is_scaled(instance, stated, solution.cost)
    ):
        warnings.warn(f"{path}: {_mismatch(instance, solution, stated)}", InputWarning, 2)
    return solution


def is_solution(head: list[Line]) -> bool:
    texts = [line.text.replace('"', " ").strip(_PADDING) for line in head]
    return any(_ROUTE.match(text) or _SKIPPED.fullmatch(text) for text in texts)


def read_routes(path: str | Path, instance: Instance) -> tuple[Routes, float | None]:
    """The routes in the instance's numbering, unchecked, and the cost that the file states."""
    _, routes, stated, _ = _parse(path, instance)
    return routes, stated


def read_skipped(path: str | Path, instance: Instance) -> set[int]:
    return _parse(path, instance)[3]


def write_solution(path: str | Path, solution: Solution, skip: Collection[int] = ()) -> None:
    """`skip` names the clients that the routes leave out on purpose."""
    routes = solution.routes
    if routes and None not in (vehicles := [vehicle_of(route) for route in routes]):
        if len(driven := dict(zip(vehicles, routes, strict=True))) < len(routes):
            raise InputError(f"{path}: a .sol cannot hold a vehicle's second trip. Write a .csv.")
        routes = [
            driven.get(vehicle, []) for vehicle in range(1 + max(filter(None, driven), default=0))
        ]
    lines = [
        f"Route #{number}: {' '.join(map(str, route))}".rstrip() + "\n"
        for number, route in enumerate(routes, start=1)
    ]
    if len(skip):
        lines.append(f"Skipped: {' '.join(map(str, sorted(set(skip))))}\n")
    write_atomically(path, "".join(lines) + f"Cost {format_number(solution.cost)}\n")


def _parse(
    path: str | Path, instance: Instance
) -> tuple[list[Line], Routes, float | None, set[int]]:
    found: list[tuple[int, Line, list[int]]] = []
    costs: list[float] = []
    skipped: set[int] = set()
    room = 3 * MAX_CLIENTS  # Each client may have a route with the depot at both ends.
    for line in read_lines(path, limit=SOLUTION_LIMIT):
        text = line.text.replace('"', " ").strip(_PADDING)
        if match := _ROUTE.match(text):
            tokens = list(filter(None, _BETWEEN_CLIENTS.split(match[2].partition("#")[0])))
            if (room := room - len(tokens)) < 0:
                raise line.error(f"the routes are above the limit of {MAX_CLIENTS:,} clients.")
            clients = [parse_whole(token, line, "a client") for token in tokens]
            found.append((int(match[1] or 0), line, clients))
        elif match := _SKIPPED.fullmatch(text):
            skipped |= {parse_whole(n, line, "a client") for n in re.findall(r"\d+", match[1])}
        elif match := _COST.match(text):
            costs = list(readings(match[1].partition("#")[0].strip()).values()) or costs
        elif re.match(r"route\s*#", text, re.IGNORECASE) or (
            found and re.fullmatch(r"[\d\s,;|]+", text)
        ):
            raise line.error(f"expected a route such as 'Route #1: 3 1 2', found {quoted(text)}.")
    if (
        not found and costs != [0, 0] and not (costs and instance.fleet)
    ):  # A day on which every client cancels costs nothing.
        raise InputError(f"{path}: holds no routes. Expected lines such as 'Route #1: 3 1 2'.")
    found.sort(key=lambda entry: entry[0])
    routes = _renumbered([clients for _, _, clients in found], instance)
    if instance.fleet and instance.fleet.names:
        routes = _with_vehicles(found, routes, len(instance.fleet.names))
    if costs and all(0 < client < instance.num_nodes for route in routes for client in route):
        # The routes themselves show whether 27,591 has a decimal comma.
        actual = routes_cost(instance, routes)
        costs.sort(key=lambda cost: abs(math.log1p(abs(cost)) - math.log1p(actual)))
    return [line for _, line, _ in found], routes, costs[0] if costs else None, skipped


def _with_vehicles(found: list[tuple[int, Line, list[int]]], routes: Routes, count: int) -> Routes:
    """Route k is the k-th vehicle's."""
    numbers = [number or place for place, (number, _, _) in enumerate(found, start=1)]
    seen = set()
    for number, (_, line, route) in zip(numbers, found, strict=True):
        if route and (number > count or number in seen):
            fault = "it has a route already" if number in seen else f"the fleet has only {count}"
            raise line.error(f"this is the route of vehicle {number}, but {fault}.")
        seen.add(number)
    return [Route(route, number - 1) for number, route in zip(numbers, routes, strict=True)]


def _renumbered(routes: Routes, instance: Instance) -> Routes:
    """Drop depots written at both ends, and translate "node number minus one" where it shows."""
    shifted = (instance.node_ids - instance.node_ids.min()).tolist()
    for depot in (0, shifted[0]):
        if all(len(route) > 1 and route[0] == route[-1] == depot for route in routes if route):
            routes = [route[1:-1] for route in routes]
            break
    # With the depot elsewhere, that dialect calls the first node 0, which ours never uses.
    index_of = {number: index for index, number in enumerate(shifted) if index}
    visited = {client for route in routes for client in route}
    if 0 in visited and visited <= index_of.keys():
        return [[index_of[client] for client in route] for route in routes]
    return routes


def _check_visits(lines: list[Line], routes: Routes, instance: Instance) -> None:
    seen: dict[int, Line] = {}
    for line, route in zip(lines, routes, strict=True):
        for client in route:
            if not 0 < client < instance.num_nodes:
                raise line.error(
                    f"unknown client {client}: clients are numbered 1 to {instance.num_clients}, "
                    "and the depot is left out."
                )
            if client in seen:
                first = seen[client].number
                raise line.error(f"client {client} is visited twice, first on line {first}.")
            seen[client] = line


def _agrees(stated: float, cost: float) -> bool:
    """Whether `stated` is `cost`, to the number of decimals it was written with."""
    decimals = len(format_number(stated).partition(".")[2])
    return math.isclose(stated, cost, rel_tol=1e-9, abs_tol=10.0**-decimals if decimals else 0.5)


def _is_scaled(instance: Instance, stated: float, cost: float) -> bool:
    """PyVRP's dialect states costs in its own integers, or in a paper's unit."""
    scales = (10.0**power for power in range(-3, 4))
    return bool(instance.fleet) and any(
        math.isclose(stated, cost * s, rel_tol=1e-5) for s in scales
    )


def _mismatch(instance: Instance, solution: Solution, stated: float) -> str:
    origins, destinations = route_edges(solution.routes).T
    legs = instance.distance(origins, destinations)
    if instance.matrix is None and instance.coords is not None:
        legs = np.linalg.norm(instance.coords[origins] - instance.coords[destinations], axis=1)
    costs = {rounding: round_distances(legs, rounding).sum() for rounding in get_args(Rounding)}
    closest = min(costs, key=lambda rounding: abs(costs[rounding] - stated))
    facts = f"the stated cost is {stated:.12g}, but the routes cost {solution.cost:.12g}"
    if not instance.fleet and _agrees(stated, costs[closest]):
        return (
            f"{facts} with rounding {instance.rounding!r}. "
            f"To follow the file, set the rounding option to {closest!r}."
        )
    return f"{facts}. The file may belong to another instance, or have been edited."
