"""A table of named stops as an instance."""

import math
import warnings
from pathlib import Path

import numpy as np

from reopt_gnn.io.rounding import warn_of_rounding
from reopt_gnn.io.tables.roads import Roads, great_circles, read_roads
from reopt_gnn.io.tables.stop_rows import Stop, StopRows, read_stop_rows
from reopt_gnn.io.text import Line, located
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.instance import FloatArray, Instance, check_size
from reopt_gnn.problem.roads import Rounding
from reopt_gnn.problem.timing import check_positive


def read_stops(
    path: str | Path,
    capacity: float,
    *,
    depot: str | None = None,
    matrix: str | Path | None = None,
    durations: str | Path | None = None,
    speed: float | None = None,
    max_duration: float | None = None,
    max_distance: float | None = None,
    rounding: Rounding | None = None,
) -> Instance:
    """Read a CSV or `.xlsx` file with a row for each stop. Times are in minutes.

    Args:
        depot: Its id. By default the row called depot, or else a first row that wants nothing.
        matrix: Road distances, as a table with ids along both sides or as OSRM's answer.
        durations: Travel times, likewise.
        speed: In units of distance an hour, or in km/h for degrees and for OSRM.
    """
    rows = read_stop_rows(path, check_positive(capacity, "capacity"))
    depot = _depot(path, rows, None if depot is None else str(depot), bool(matrix))
    ids, stops = list(rows.stops), list(rows.stops.values())
    is_dense = bool(matrix or durations or rows.is_geographic)
    with located(path):
        check_size(len(ids) - 1, matrix=is_dense)
    for name, stop in rows.stops.items():
        if math.isnan(stop.demand):
            raise stop.line.error(f"the demand of stop {name!r} is missing.")
    coords = np.array([stop.point for stop in stops]) if stops[0].point else None
    degrees = coords if rows.is_geographic else None
    if degrees is not None:
        _warn_of_strays(rows, degrees)
    roads = None
    if matrix:
        roads = read_roads(matrix, ids, degrees)
    elif degrees is not None:
        roads = Roads(np.array([great_circles(point, degrees) for point in degrees]))
    elif coords is None:
        raise InputError(f"{path}: has neither lat and lon nor x and y. Add them, or a --matrix.")

    is_timed = max_duration is not None or any(s.opens or s.closes < math.inf for s in stops)
    minutes, pace = _travel(path, ids, degrees, roads, durations, speed, is_timed)
    if not is_timed and (durations or speed or any(stop.service for stop in stops)):
        message = f"{path}: with no windows and no longest duration, times only give the schedule."
        warnings.warn(message, InputWarning, stacklevel=2)
    order = np.argsort(np.array(ids) != depot, kind="stable")
    square, stops = np.ix_(order, order), [stops[index] for index in order]
    distances = roads.values[square] if roads else None
    with located(path):
        instance = Instance(
            [stop.demand for stop in stops],
            capacity,
            None if coords is None else coords[order],
            distances,
            rounding=rounding or "none",
            name=Path(path).stem,
            ids=[ids[index] for index in order],
            windows=[(stop.opens, stop.closes) for stop in stops],
            service=[stop.service for stop in stops],
            durations=None if minutes is None else minutes[square],
            speed=pace,
            max_duration=max_duration,
            max_distance=max_distance,
        )
    instance.is_geographic, instance.is_clock = rows.is_geographic, rows.is_clock
    warn_of_rounding(path, instance, distances)
    return instance


def _depot(path: str | Path, rows: StopRows, given: str | None, has_matrix: bool) -> str:
    """Where no stop has a place, the depot may be in the matrix alone."""
    stops = rows.stops
    if not stops:
        raise InputError(f"{path}: lists no stops.")
    first = next(iter(stops))
    called = next((name for name in stops if name.casefold() == "depot"), None)
    name = given or called or (None if stops[first].demand > 0 else first)
    if name not in stops:
        if not has_matrix or stops[first].point:
            fault = f"has no stop {given!r}" if given else "no row is called depot"
            raise InputError(f"{path}: {fault}. Name the depot's id with --depot.")
        name = given or "depot"
        rows.stops = stops = {name: Stop(Line(path, 1, ""), 0, (), 0, math.inf, 0)} | stops
    assert name is not None
    if stops[name].demand > 0:
        raise stops[name].line.error(
            f"{name!r} is the depot and must have demand 0, not {stops[name].demand:.15g}."
        )
    stops[name].demand = 0
    return name


def _travel(
    path: str | Path,
    ids: list[str],
    degrees: FloatArray | None,
    roads: Roads | None,
    durations: str | Path | None,
    speed: float | None,
    is_timed: bool,
) -> tuple[FloatArray | None, float | None]:
    """Travel times, or else the distance driven in a minute."""
    if durations and speed is not None:
        raise InputError("Give travel durations or a speed, not both.")
    if speed is not None:
        return None, check_positive(speed, "speed") * (
            1000 if roads and roads.in_metres else 1
        ) / 60
    if durations:
        given = read_roads(durations, ids, degrees)
        if given.in_metres and given.minutes is None:
            raise InputError(f"{durations}: has distances, but no durations.")
        return given.values if given.minutes is None else given.minutes, None
    if is_timed and (roads is None or roads.minutes is None):
        raise InputError(f"{path}: windows and shifts need travel times: --speed or --durations.")
    return roads.minutes if roads else None, None


def _warn_of_strays(rows: StopRows, degrees: FloatArray) -> None:
    """A failed search for an address leaves a stop at 0, 0; a slip, with its two swapped."""
    centre = np.median(degrees, axis=0)
    far = great_circles(degrees, centre)
    for index in np.flatnonzero(far > max(500, 30 * np.median(far)))[:3]:
        name = list(rows.stops)[index]
        rows.stops[name].line.warn(
            f"stop {name!r} is {far[index]:,.0f} km from the others. Check its lat and lon."
        )
