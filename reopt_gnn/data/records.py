"""A planner's history folder: one file for each solved day, so that writers never meet."""

import hashlib
import json
import uuid
import warnings
from collections.abc import Container
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from reopt_gnn.io.storage import write_atomically
from reopt_gnn.io.tables.demands import read_demands
from reopt_gnn.io.tables.plans import is_plan_table, read_plan_table
from reopt_gnn.io.text import RECORD_LIMIT, read_utf8
from reopt_gnn.io.vrplib.solutions import read_solution
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.ids import Ids
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.sheets import vehicle_names
from reopt_gnn.problem.solution import Day, Route, Routes, Solution

FORMAT, NUMBERED, NAMED = "reopt-gnn day", 1, 2  # The versions, by how they know the stops.
WITH_VEHICLES = 3  # Either of those, with each route's vehicle.


def record_day(folder: str | Path, instance: Instance, day: Day) -> Path:
    path = Path(folder) / f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}-{uuid.uuid4().hex[:8]}.json"
    content: dict[str, Any] = {"format": FORMAT}
    if ids := instance.ids:
        routes = [[ids[client] for client in route] for route in day.routes]
        demands = dict(zip(ids[1:], day.demands[1:].tolist(), strict=True))
        content |= {"version": NAMED, "depot": ids[0], "demands": demands, "routes": routes}
    else:
        content |= {"version": NUMBERED, "places": _places(instance)}
        content |= {"demands": day.demands.tolist(), "routes": day.routes}
    if instance.fleet and instance.fleet.names:
        names = vehicle_names(instance, Solution(day.routes, 0))
        content |= {"version": WITH_VEHICLES, "vehicles": names}
    write_atomically(path, json.dumps(content) + "\n")
    return path


def read_history(folder: str | Path, instance: Instance, besides: Container[str] = ()) -> list[Day]:
    """The recorded days, and each `.sol` that has a `.csv` or `.vrp` of its name beside it.

    For named stops, also each plan's `.csv`. Files whose names are in `besides` are no days.
    """
    try:
        paths = sorted(path for path in Path(folder).iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(f"{folder}: cannot be read as a history: {error.strerror}.") from None
    paths = [path for path in paths if path.name not in besides]
    demand_files = {path.stem: path for path in paths if path.suffix.lower() in (".csv", ".vrp")}
    days, places = [], _places(instance)
    for path in paths:
        if path.suffix.lower() == ".json":
            days.append(_read_record(path, instance, places))
        elif path.suffix.lower() == ".sol" and path.stem in demand_files:
            demands = read_demands(demand_files[path.stem], instance)
            days.append(Day(demands, read_solution(path, instance, partial=True).routes))
        elif path.suffix.lower() == ".sol":
            message = f"{path}: left out of the history, as no .csv or .vrp gives its demands."
            warnings.warn(message, InputWarning, stacklevel=2)
        elif path.suffix.lower() == ".csv" and instance.ids and is_plan_table(path):
            days.append(Day(instance.demands, read_plan_table(path, instance).routes))
    return days


def _read_record(path: Path, instance: Instance, places: str) -> Day:
    if not path.is_file():  # Reading a pipe would never end.
        raise InputError(f"{path}: not a recorded day. Move it out of the folder.")
    text = read_utf8(path, RECORD_LIMIT)
    try:
        content = json.loads(text)
        if content["format"] != FORMAT:
            raise ValueError(f"its format is {content['format']!r}")
        if content["version"] not in (NUMBERED, NAMED, WITH_VEHICLES):
            cause = f"day format {content['version']!r} needs a later release of reopt-gnn."
        elif (
            content["version"] != NUMBERED
            and "depot" in content
            and instance.ids
            and content["depot"] in Ids(instance.ids[:1])
        ):
            return _by_id(content, instance)
        elif content.get("places") != places:
            cause = f"is a day of other clients than {instance.name}'s. Use another folder."
        else:
            routes = _with_vehicles(content, content["routes"], instance)
            solution = check_solution(instance, routes, allow_overload=True, allow_missing=True)
            return Day(instance.check_demands(content["demands"]), solution.routes)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = f"not a recorded day ({str(error).rstrip('.')}). Move it out of the folder."
    raise InputError(f"{path}: {cause}")


def _by_id(content: dict[str, Any], instance: Instance) -> Day:
    """Stops that are gone drop out of the routes, and today's new ones want nothing."""
    named = [name for route in content["routes"] for name in route]
    index_of = instance.places.lookup.match([*dict.keys(content["demands"]), *named])
    routes = [[index_of[name] for name in route if name in index_of] for route in content["routes"]]
    routes = [[stop for stop in route if stop not in instance.depots] for route in routes]
    routes = _with_vehicles(content, routes, instance)
    solution = check_solution(instance, routes, allow_overload=True, allow_missing=True)
    demands = np.zeros(instance.num_nodes)
    for name, index in index_of.items():
        demands[index] = content["demands"].get(name, 0)
    demands[list(instance.depots)] = 0
    demands = np.minimum(demands if instance.has_decimals else np.ceil(demands), instance.capacity)
    return Day(instance.check_demands(demands), solution.routes)


def _with_vehicles(content: dict[str, Any], routes: Routes, instance: Instance) -> Routes:
    """A route whose vehicle is not in today's fleet has none."""
    if not (instance.fleet and instance.fleet.names):
        return routes
    names, find = content.get("vehicles", [""] * len(routes)), instance.fleet.lookup.find
    return [Route(route, find(str(name))) for route, name in zip(routes, names, strict=True)]


def _places(instance: Instance) -> str:
    """A digest of where the clients are. A history outlives the base demands and the capacity."""
    geometry = instance.matrix if instance.coords is None else instance.coords
    assert geometry is not None
    return hashlib.sha256((geometry + 0.0).astype("<f8").tobytes()).hexdigest()[:16]
