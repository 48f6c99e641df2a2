"""The rows of a table of stops, with the orders of one stop joined."""

import math
import warnings
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from reopt_gnn.io.numbers import parse_demand, parse_real
from reopt_gnn.io.tables.cells import as_id, bare, read_table
from reopt_gnn.io.tables.clock import WINDOW_COLUMNS, Times
from reopt_gnn.io.tables.columns import Columns, candidates, is_all_known
from reopt_gnn.io.text import Line
from reopt_gnn.problem.errors import InputWarning

COLUMNS = ("id", "demand", "lat", "lon", "x", "y", "service", "day", *WINDOW_COLUMNS)
SAME_DEGREES = 1e-5  # About a metre.


@dataclass
class Stop:
    line: Line
    demand: float  # NaN for an empty cell.
    point: tuple[float, ...]  # Empty, x and y, or longitude and latitude.
    opens: float
    closes: float
    service: float


@dataclass
class StopRows:
    stops: dict[str, Stop]
    is_geographic: bool
    is_clock: bool


def read_stop_rows(path: str | Path, capacity: float) -> StopRows:
    columns = Columns(read_table(path, _is_header, "the columns 'id' and 'demand'"), COLUMNS)
    times, axes = Times(columns), _axes(columns)
    if len({row["day"] for _, row in columns.rows if row.get("day")}) > 1:
        raise columns.table.header.error(
            f"the column {columns.title('day')!r} holds several days. Give one day in a table."
        )
    columns.warn_of_unused()
    stops: dict[str, Stop] = {}
    joined = []
    for line, row in columns.rows:
        if not (name := as_id(row["id"])):
            raise line.error(f"the row has nothing under {columns.title('id')!r}.")
        who, demand = f"stop {name!r}", math.nan
        if cell := bare(row["demand"]):
            demand = parse_demand(cell, line, who, capacity, depot=False, mark=columns.mark)
        point = tuple(_coordinate(columns, line, row[axis], axis, who) for axis in axes)
        opens, closes = times.window(line, row, who)
        opens, closes = (
            0 if math.isnan(opens) else opens,
            math.inf if math.isnan(closes) else closes,
        )
        stop = Stop(line, demand, point, opens, closes, times.service(line, row, who))
        if stops.setdefault(name, stop) is not stop:
            _join(stops[name], stop, who, capacity, SAME_DEGREES * ("lat" in axes))
            joined.append(name)
    times.check_units()
    if names := list(dict.fromkeys(joined)):
        more = f" and {len(names) - 3} more" if names[3:] else ""
        message = f"{path}: the orders of {', '.join(map(repr, names[:3]))}{more} are summed."
        warnings.warn(message, InputWarning, stacklevel=3)
    return StopRows(stops, "lat" in axes, times.is_clock)


def _is_header(titles: list[str], delimiter: str | None) -> bool:
    found = candidates(titles, COLUMNS)
    return {"id", "demand"} <= found.keys() and is_all_known(titles, found, delimiter)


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
    first.service = max(first.service, other.service)
    if first.closes < first.opens:
        raise other.line.error(f"{also}, with a window apart. Give the orders ids of their own.")
