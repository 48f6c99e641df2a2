"""A table of named stops as an instance."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from reopt_gnn.io.earth import all_great_circles, great_circles, unwrapped
from reopt_gnn.io.rounding import warn_of_rounding
from reopt_gnn.io.tables.doubts import Doubts, check_plane
from reopt_gnn.io.tables.matrices.base import Matrices, Matrix, Wanted
from reopt_gnn.io.tables.matrices.reading import read_matrices
from reopt_gnn.io.tables.stop_rows import Stop, read_stop_rows
from reopt_gnn.io.tables.vehicles import VehicleTable
from reopt_gnn.io.text import located
from reopt_gnn.io.units import Units, kilometres, parse_duration, parse_length, parse_speed, settled
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.fleet import Fleet
from reopt_gnn.problem.instance import FloatArray, Instance, check_size
from reopt_gnn.problem.roads import Rounding
from reopt_gnn.problem.timing import check_positive


def read_stops(
    path: str | Path,
    capacity: float | None = None,
    *,
    vehicles: str | Path | None = None,
    depot: str | None = None,
    depot_at: Sequence[float] | None = None,
    matrix: str | Path | None = None,
    durations: str | Path | None = None,
    speed: float | str | None = None,
    max_duration: float | str | None = None,
    max_distance: float | str | None = None,
    units: Mapping[str, str] | None = None,
    rounding: Rounding | None = None,
) -> Instance:
    """Read a CSV or `.xlsx` file with a row for each stop. The instance's times are minutes.

    Args:
        vehicles: A table of vehicles, in place of the capacity.
        depot: Its id. By default the row called depot, or else a first row that wants nothing.
        depot_at: Its latitude and longitude, or its x and y, where the table lacks them.
        matrix: Road distances, as a table or as a routing service's answer.
        durations: Travel times, likewise.
        speed: In km/h, or a text such as "20 mph". The two limits may state a unit too.
        units: Of the plain numbers in `windows`, `service`, `durations` or `distances`, such as
            `{"windows": "s"}`.
    """
    if durations and speed is not None:
        raise InputError("Give travel durations or a speed, not both.")
    if (capacity is None) == (vehicles is None):
        raise InputError(
            f"{path}: give either --capacity, a vehicle's load, or --vehicles, a table."
        )
    table = None if vehicles is None else VehicleTable(vehicles)
    stated, files = Units.of(units), [file for file in (matrix, durations) if file]
    rows = read_stop_rows(
        path,
        check_positive(capacity, "capacity"),
        None if depot is None else str(depot),
        depot_at,
        files,
        stated,
        table,
    )
    with located(path):
        check_size(len(rows.stops) - 1, matrix=bool(files or rows.is_geographic))
    listed = list(rows.stops)
    order = np.argsort([name != rows.depot for name in listed], kind="stable")
    ids = [listed[index] for index in order]
    stops = [rows.stops[name] for name in ids]
    coords = np.array([stop.point for stop in stops]) if stops[0].point else None
    wanted = Wanted(ids, order, coords if rows.is_geographic else None)
    if wanted.degrees is not None:
        _warn_of_strays(ids, stops, wanted.degrees)
    elif coords is None and not matrix:
        raise InputError(f"{path}: has neither lat and lon nor x and y. Add them, or a --matrix.")

    found = _roads(wanted, matrix, durations, speed, stated)
    lengths, times = found.get("distances"), found.get("durations")
    length = lengths.unit if lengths else None
    if not matrix:
        with located(path):
            length = settled(stated.distances, length or rows.length, "distances")
        if coords is not None and length is None:
            check_plane(path, coords)
    is_timed = max_duration is not None or any(s.opens or s.closes < math.inf for s in stops)
    is_timed |= bool(table and table.has_times)
    if is_timed and times is None and speed is None:
        raise InputError(f"{path}: windows and shifts need travel times: --speed or --durations.")
    if not is_timed and (durations or speed or any(stop.service for stop in stops)):
        message = f"{path}: with no windows and no longest duration, times only give the schedule."
        warnings.warn(message, InputWarning, stacklevel=2)
    pace = None if times or speed is None else _pace(speed, length)
    limits = parse_duration(max_duration), parse_length(max_distance, length)
    demands = [stop.demand for stop in stops]
    capacities = [one[0] for one in table.capacities()] if table else []
    with located(path):
        instance = Instance(
            demands,
            capacity or max(*demands, *capacities) or 1,
            coords,
            lengths.values if lengths else None,
            rounding=rounding or "none",
            name=Path(path).stem,
            ids=ids,
            windows=[(stop.opens, stop.closes) for stop in stops],
            service=[stop.service for stop in stops],
            durations=times.values if times else None,
            speed=pace,
            max_duration=limits[0],
            max_distance=limits[1],
        )
    instance.is_geographic, instance.is_clock = rows.is_geographic, rows.windows.is_clock
    instance.midnight = rows.windows.midnight
    instance = _with_fleet(path, instance, stops, table, length, stated)
    Doubts(
        path,
        instance,
        rows.windows.assumed,
        rows.is_service_assumed,
        durations=(durations or matrix) if times and not times.unit else None,
        distances=(matrix or path) if pace and not length else None,
        km=kilometres(length) if length else None,
        has_seconds=rows.has_seconds or bool(durations and times and times.unit == "s"),
    ).check()
    warn_of_rounding(path, instance, lengths.values if lengths else None)
    return instance


def _with_fleet(
    path: str | Path,
    instance: Instance,
    stops: list[Stop],
    table: VehicleTable | None,
    length: str | None,
    units: Units,
) -> Instance:
    prizes = np.array([stop.prize for stop in stops])
    if table:
        fleet, is_clock = table.fleet(instance, [stop.skills for stop in stops], length, units)
        fleet = replace(fleet, other_loads=np.array([stop.other_loads for stop in stops], float))
        instance.is_clock |= is_clock
    elif np.isfinite(prizes).any():
        fleet = Fleet.of([instance.kind_of([])] * instance.num_clients, instance.num_nodes)
    else:
        return instance
    with located(path):
        return instance.with_fleet(replace(fleet, prizes=prizes))


def _roads(
    wanted: Wanted,
    matrix: str | Path | None,
    durations: str | Path | None,
    speed: float | str | None,
    units: Units,
) -> Matrices:
    """The distances, unless x and y give them, and the durations, unless a speed gives them."""
    found = read_matrices(matrix, wanted, "distances", units) if matrix else {}
    if matrix and "distances" not in found:
        times = found["durations"]
        found["distances"] = Matrix(times.values * (60 if times.unit == "s" else 1))
        if times.unit == "s":
            found["distances"].values.round(9, out=found["distances"].values)
        unit = "seconds" if times.unit == "s" else "minutes"
        unused = "" if speed is None else " They are the travel times, and --speed is not used."
        message = f"{matrix}: has no distances, so plans are costed by its durations, in {unit}."
        warnings.warn(message + unused, InputWarning, stacklevel=3)
    elif speed is not None or durations:
        found.pop("durations", None)
    if durations:
        found.pop("durations", None)
        given = read_matrices(durations, wanted, "durations", units)
        if "durations" not in given:
            raise InputError(f"{durations}: has distances, but no durations.")
        found["durations"] = given.pop("durations")
    if not matrix and wanted.degrees is not None:
        found["distances"] = Matrix(all_great_circles(wanted.degrees), "km")
    return found


def _pace(speed: float | str, length: str | None) -> float:
    """The distance driven in a minute."""
    pace = parse_speed(speed, length)
    if length == "m" and not isinstance(speed, str) and speed >= 1000:
        message = f"The speed {speed:g} is taken for metres an hour. Write {speed / 1000:g}km/h."
        warnings.warn(message, InputWarning, stacklevel=3)
        return pace / 1000
    return pace


def _warn_of_strays(ids: list[str], stops: list[Stop], degrees: FloatArray) -> None:
    """A failed search for an address leaves a stop at 0, 0; a slip, with its two swapped."""
    far = great_circles(degrees, np.median(unwrapped(degrees), axis=0))
    for index in np.flatnonzero(far > max(500, 30 * np.median(far)))[:3]:
        stops[index].line.warn(
            f"stop {ids[index]!r} is {far[index]:,.0f} km from the others. Check its lat and lon."
        )
