"""The rows of a table of stops: which is the depot, and the orders of one stop joined."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from pathlib import Path

from reopt_gnn.io.numbers import parse_demand, parse_real
from reopt_gnn.io.tables.cells import as_id, bare, read_table
from reopt_gnn.io.tables.columns import Columns, candidates, is_all_known
from reopt_gnn.io.tables.doubts import check_small_windows
from reopt_gnn.io.tables.matrices.reading import is_in_matrix
from reopt_gnn.io.tables.timeline import DAY
from reopt_gnn.io.tables.times import WINDOW_COLUMNS, Windows, read_service, read_windows
from reopt_gnn.io.tables.vehicles import VehicleTable, refuse_unsupported
from reopt_gnn.io.text import Line, located
from reopt_gnn.io.units import LENGTH, TIME, Units, unit_in
from reopt_gnn.problem.arrays import numbers
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.ids import Ids, loose
from reopt_gnn.problem.instance import MAX_CLIENTS, MAX_MATRIX_CLIENTS

COLUMNS = ("id", "demand", "lat", "lon", "x", "y", "service", "day", "prize", *WINDOW_COLUMNS)
SAME_DEGREES = 1e-5  # About a metre.


@dataclass
class Stop:
    line: Line
    demand: float
    point: tuple[float, ...]  # Empty, x and y, or longitude and latitude.
    opens: float = 0
    closes: float = math.inf
    service: float = 0
    other_loads: tuple[float, ...] = ()
    prize: float = math.inf
    skills: str = ""


@dataclass
class StopRows:
    stops: dict[str, Stop]  # In the order of their rows. A depot that has none comes first.
    depot: str
    is_geographic: bool
    length: str | None  # The unit of x and y.
    windows: Windows
    is_service_assumed: bool
    has_seconds: bool


def read_stop_rows(
    path: str | Path,
    capacity: float,
    depot: str | None,
    depot_at: Sequence[float] | None,
    matrices: Sequence[str | Path],
    units: Units,
    vehicles: VehicleTable | None = None,
) -> StopRows:
    """`matrices` are the files of distances and durations."""
    table = read_table(path, partial(_is_header, vehicles), "the columns 'id' and 'demand'")
    is_dense = matrices or "lat" in candidates(table.titles, ["lat"])
    # With no places in the table, only a matrix shows that a row called Total is a stop.
    is_stop = partial(is_in_matrix, matrices[0]) if matrices else None
    wanted, given, bases = list(COLUMNS), {}, Ids([])
    if vehicles:
        refuse_unsupported(table)
        first, *others = vehicles.read(table)
        given = {"demand": first} | {f"load {index}": place for index, place in enumerate(others)}
        wanted[wanted.index("demand")], bases = "skills", Ids(vehicles.depots)
    most = MAX_MATRIX_CLIENTS if is_dense else MAX_CLIENTS
    columns = Columns(table, wanted, is_stop, most, given=given)
    axes = _axes(columns)
    if not (names := [as_id(row["id"]) for _, row in columns.rows]):
        raise InputError(f"{path}: lists no stops.")
    whos, demands = [f"stop {name!r}" for name in names], []
    for name, who, (line, row) in zip(names, whos, columns.rows, strict=True):
        if not name:
            raise line.error(f"the row has nothing under {columns.title('id')!r}.")
        read = partial(parse_demand, line=line, who=who, capacity=capacity, depot=False)
        cell = bare(row["demand"])
        demands.append(read(cell, mark=columns.mark) if cell else math.nan)
    place = _depot_place(path, depot_at, axes)
    if vehicles and not depot and not place and "depot" not in map(str.casefold, names):
        depot = vehicles.depots[0] if vehicles.depots[0] in Ids(names) else None
    depot = _depot(path, names, demands, depot, bool(place), bool(matrices and not axes))
    if vehicles:
        vehicles.check_depots(Ids(list(dict.fromkeys([*names, depot]))))
    depot_row = names.index(depot) if depot in names else None
    windows = read_windows(columns, whos, depot_row, units.windows)
    _check_one_day(columns, windows)
    start = 0 if depot_row is None else windows.values[depot_row, 0]
    check_small_windows(table.header, windows.assumed, start)
    service, is_service_assumed = read_service(columns, whos, units.service)
    columns.warn_of_unused()

    stops = (
        {}
        if depot in names
        else {depot: Stop(table.header, 0, place, other_loads=(0,) * (len(given) - 1))}
    )
    joined = []
    for index, (line, row) in enumerate(columns.rows):
        name, who, demand = names[index], whos[index], demands[index]
        if (is_depot := name == depot or name in bases) and demand > 0:
            raise line.error(f"{name!r} is the depot and must have demand 0, not {demand:.15g}.")
        if not is_depot and math.isnan(demand):
            raise line.error(f"the demand of {who} is missing.")
        point = place
        if not (name == depot and place) or any(row[axis] for axis in axes):
            point = tuple(_coordinate(columns, line, row[axis], axis, who) for axis in axes)
        if name == depot and place and point != place:
            raise line.error("the depot has a place here, and another from --depot-at. Drop one.")
        opens, closes = windows.values[index].tolist()
        window = 0 if math.isnan(opens) else opens, math.inf if math.isnan(closes) else closes
        stop = Stop(line, 0 if is_depot else demand, point, *window, service[index])
        stop.other_loads = tuple(
            _other_load(columns, line, row, k, who, is_depot) for k in given if k != "demand"
        )
        if not is_depot:
            stop.prize, stop.skills = _prize(columns, line, row, who), row.get("skills", "")
        if stops.setdefault(name, stop) is not stop:
            _join(stops[name], stop, who, capacity, SAME_DEGREES * ("lat" in axes))
            joined.append(name)
    _warn_of_twins(path, stops, list(dict.fromkeys(joined)))
    timed = [columns.title(name) for name in ("service", *WINDOW_COLUMNS) if name in columns]
    has_seconds = "s" in (units.windows, units.service, *(unit_in(one, TIME) for one in timed))
    length = unit_in(columns.title("x"), LENGTH) if "x" in axes else None
    return StopRows(stops, depot, "lat" in axes, length, windows, is_service_assumed, has_seconds)


def _is_header(vehicles: VehicleTable | None, titles: list[str], delimiter: str | None) -> bool:
    found = candidates(titles, (*COLUMNS, "skills"))
    loads = {title: [0] for title in titles if vehicles and vehicles.has_load(title)}
    has_load = "demand" in found or bool(loads)
    return "id" in found and has_load and is_all_known(titles, found | loads, delimiter)


def _other_load(
    columns: Columns, line: Line, row: dict[str, str], column: str, who: str, is_depot: bool
) -> float:
    what, cell = f"the {columns.title(column)} of {who}", bare(row[column])
    load = parse_real(cell, line, what, columns.mark) if cell or not is_depot else 0.0
    if load < 0 or (is_depot and load):
        raise line.error(f"{what} is {load:g}{', but it is a depot' * is_depot}.")
    return load


def _prize(columns: Columns, line: Line, row: dict[str, str], who: str) -> float:
    if not (cell := bare(row.get("prize", "")).strip(" $\u20ac\u00a3")):
        return math.inf
    if not 0 <= (prize := columns.number(line, cell, f"the prize of {who}")) <= 1e12:
        raise line.error(f"the prize of {who} must be from 0 to 1e12. Leave it empty if required.")
    return prize


def _check_one_day(columns: Columns, windows: Windows) -> None:
    """A night shift has two dates."""
    header, opens = columns.table.header, windows.values[:, 0]
    is_night = windows.is_clock and (windows.values > DAY).any()
    if len({row["day"] for _, row in columns.rows if row.get("day")}) > 1 + is_night:
        raise header.error(
            f"the column {columns.title('day')!r} holds several days. Give one day in a table."
        )
    starts = opens[opens >= 0]
    if windows.midnight and len(starts) and starts.max() - starts.min() >= DAY:
        line = columns.rows[opens.tolist().index(starts.max())][0]
        line.warn("this window opens a day or more after the first, so a vehicle may stay out.")


def _depot(
    path: str | Path,
    names: list[str],
    demands: list[float],
    given: str | None,
    has_place: bool,
    has_matrix: bool,
) -> str:
    """It needs no row if its place is given, or if no stop has one and there is a matrix."""
    distinct = list(dict.fromkeys(names))
    if given:
        with located(path):
            index = Ids(distinct).find(given)
    else:
        index = next((i for i, name in enumerate(distinct) if name.casefold() == "depot"), None)
        is_idle = not any(d > 0 for name, d in zip(names, demands, strict=True) if name == names[0])
        index = 0 if index is None and is_idle and not has_place else index
    if index is not None:
        return distinct[index]
    if has_place or has_matrix:
        return given or "depot"
    fault = f"has no stop {given!r}" if given else "no row is called depot"
    raise InputError(
        f"{path}: {fault}. Name the depot's id with --depot, or give its position with "
        "--depot-at LAT,LON (or X,Y)."
    )


def _depot_place(
    path: str | Path, given: Sequence[float] | None, axes: tuple[str, ...]
) -> tuple[float, ...]:
    if given is None:
        return ()
    if (place := numbers(given, "depot's position")).shape != (2,):
        raise InputError(f"The depot's position is two numbers, not {given!r}.")
    if not axes:
        raise InputError(f"{path}: has no coordinates, so --depot-at is of no use. Use --depot.")
    if "lat" in axes and (abs(place[0]) > 90 or abs(place[1]) > 180):
        raise InputError("--depot-at takes a latitude within 90, and then a longitude within 180.")
    return tuple((place[::-1] if "lat" in axes else place).tolist())


def _warn_of_twins(path: str | Path, stops: dict[str, Stop], joined: list[str]) -> None:
    if joined:
        more = f" and {len(joined) - 3} more" if joined[3:] else ""
        message = f"{path}: the orders of {', '.join(map(repr, joined[:3]))}{more} are summed."
        warnings.warn(message, InputWarning, stacklevel=4)
    seen: dict[tuple[object, ...], str] = {}
    for name, stop in stops.items():
        if (twin := seen.setdefault((loose(name), stop.point), name)) != name and stop.point:
            stop.line.warn(f"{name!r} and {twin!r} are two stops. If they are one, spell it alike.")
            break


def _axes(columns: Columns) -> tuple[str, ...]:
    """Degrees come first. Any x and y beside them are then named as unused."""
    for pair in (("lon", "lat"), ("x", "y")):
        if len(given := [axis for axis in pair if axis in columns]) == 1:
            (absent,) = set(pair) - set(given)
            raise columns.table.header.error(f"there is a column {given[0]}, but no {absent}.")
        if given:
            for other in {"x", "y"} - set(pair):
                columns.places.pop(other, None)
            return pair
    return ()


def _coordinate(columns: Columns, line: Line, cell: str, axis: str, who: str) -> float:
    if axis in "xy":
        return columns.number(line, cell, f"the {axis} of {who}")
    what, limit = ("latitude", 90) if axis == "lat" else ("longitude", 180)
    cell = bare(cell).removesuffix("\u00b0")
    # No degrees are in the thousands, so any mark is a decimal one.
    value = parse_real(cell, line, f"the {what} of {who}", "," if "," in cell else ".")
    if abs(value) > limit:
        raise line.error(
            f"the {what} of {who} is {value:.10g}, not from -{limit} to {limit}. Latitude and "
            "longitude may be swapped, or a decimal mark lost."
        )
    return value


def _join(first: Stop, other: Stop, who: str, capacity: float, tolerance: float) -> None:
    """One visit delivers both orders, so it lies in both windows, and takes the longer service."""
    also = f"{who} is also on line {first.line.number}"
    if any(abs(a - b) > tolerance for a, b in zip(first.point, other.point, strict=True)):
        raise other.line.error(f"{also}, at another place. Give each place an id of its own.")
    first.demand = float(Decimal(repr(first.demand)) + Decimal(repr(other.demand)))
    if first.demand > capacity:
        raise other.line.error(
            f"{also}, and wants {first.demand:.15g} in all, more than the capacity of "
            f"{capacity:.15g}. Give the orders ids of their own."
        )
    first.opens, first.closes = max(first.opens, other.opens), min(first.closes, other.closes)
    first.other_loads = tuple(map(sum, zip(first.other_loads, other.other_loads, strict=True)))
    first.prize, first.skills = first.prize + other.prize, f"{first.skills},{other.skills}"
    first.service = max(first.service, other.service)
    if first.closes < first.opens:
        raise other.line.error(f"{also}, with a window apart. Give the orders ids of their own.")
