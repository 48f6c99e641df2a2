"""Reading a plan from a table, with a row for each stop."""

import math
import re
from collections import defaultdict
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, get_args

from reopt_gnn.io.numbers import parse_whole, readings
from reopt_gnn.io.tables.cells import as_id, bare, read_table
from reopt_gnn.io.tables.clock import read_time
from reopt_gnn.io.tables.columns import DESCRIPTIVE, Columns, candidates, normal
from reopt_gnn.io.tables.workbook import is_workbook
from reopt_gnn.io.text import Line, located, read_head
from reopt_gnn.io.vrplib.solutions import is_solution
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.fleet import Name
from reopt_gnn.problem.ids import Ids, loose
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.log import Entry, Log, Status
from reopt_gnn.problem.solution import Route, StoredPlan

VERSION = 1
COLUMNS = ("vehicle", "position", "id", "format_version")
FURTHER = ("moved", "arrival", "departure", "trip", "status")
COMPUTED = ("load", "distance", "wait", "late")  # Written, and never read.
Row = tuple[float, int, Line, dict[str, str]]  # Its position, its stop, and where they stand.


def is_plan_table(path: str | Path) -> bool:
    if is_workbook(path) or not Path(path).is_file():
        return is_workbook(path)
    head = read_head(path, 30)
    is_titled = any(_is_header(re.split(r"[,;\t|]", line.text[:2000]), None) for line in head)
    return is_titled or (Path(path).suffix.lower() == ".csv" and not is_solution(head))


def read_plan_table(path: str | Path, instance: Instance, may_be_empty: bool = False) -> StoredPlan:
    """Rows go by their position, or else as they stand. One with no vehicle is not served."""
    ids = Ids([instance.id_of(node) for node in range(instance.num_nodes)])
    table = read_table(path, _is_header, "the columns 'vehicle' and 'id'")
    found = candidates(table.titles, FURTHER)
    further = [name for name, places in found.items() if len(places) == 1]
    columns = Columns(table, (*COLUMNS, *further), ids.__contains__ if instance.ids else None)
    index_of, vehicles = columns.match(ids), _vehicles(columns)
    rows: dict[Name, list[Row]] = defaultdict(list)
    taken: dict[tuple[Name, float], Line] = {}
    seen: dict[int | str, Line] = {}
    skipped, dropped = [], []
    for line, row in columns.rows:
        if bare(row.get("format_version", "")) not in ("", str(VERSION), f"{VERSION}.0"):
            raise line.error("this plan's format needs a later release of reopt-gnn.")
        if not (name := as_id(row["id"])):
            raise line.error("the row has no id.")
        stop, vehicle = index_of.get(name), vehicles[as_id(row["vehicle"])]
        if stop == 0 or stop in instance.depots:  # It follows the vehicle's row above.
            if vehicle != "":
                place = rows[vehicle][-1][0] if rows[vehicle] else -math.inf
                given = readings(bare(row.get("position", ""))).get(".", place)
                rows[vehicle].append((given, stop or 0, line, row))
            continue
        if (first := seen.setdefault(name if stop is None else stop, line)) is not line:
            raise line.error(f"{name!r} is visited twice, first on line {first.number}.")
        if vehicle == "":
            if row.get("position"):
                raise line.error(f"{name!r} has a position, but no vehicle.")
            is_skipped = bare(row.get("moved", "")).lower() != "unserved"
            skipped += [stop] if stop is not None and is_skipped else []
            continue
        place = line.number
        if "position" in row:
            place = parse_whole(bare(row["position"]), line, "the position")
        if (other := taken.setdefault((vehicle, place), line)) is not line:
            raise line.error(f"position {place} is taken, on line {other.number}.")
        if stop is None:
            dropped.append(name)
        else:
            rows[vehicle].append((place, stop, line, row))
    unused = [
        title
        for place, title in enumerate(table.titles)
        if place not in columns.places.values()
        and normal(title) not in COMPUTED
        and not DESCRIPTIVE.fullmatch(normal(title))
    ]
    names, routes, known = [], [], {}
    for vehicle, own in rows.items():
        index, is_listed = None, bool(instance.fleet and instance.fleet.names)
        if is_listed:
            vehicle, index = _in_fleet(instance, vehicle, own[0][2])
        known[vehicle] = own
        stops = [
            one
            for one in sorted(own, key=lambda one: one[0])
            if one[1] and one[1] not in instance.depots
        ]
        for _, trip in groupby(stops, key=lambda one: _trip(*one[2:])):
            route = [stop for _, stop, _, _ in trip]
            names.append(vehicle)
            routes.append(Route(route, index) if is_listed else route)
    if dropped and not instance.ids:
        raise seen[dropped[0]].error(
            f"unknown client {dropped[0]!r}: clients are numbered 1 to {instance.num_clients}."
        )
    for name in [name for name in dropped if re.fullmatch(r"\d[.,]\d+E\+\d\d", name)][:1]:
        seen[name].warn(f"a spreadsheet seems to have cut the id {name} short. Format ids as text.")
    if not columns.rows and not may_be_empty:
        raise InputError(f"{path}: lists no stops.")
    with located(path):
        plan = check_solution(instance, routes, allow_overload=True, allow_missing=True)
    return StoredPlan(
        plan.routes,
        plan.cost,
        names,
        dropped,
        skipped,
        partial(_log, instance, known, table.header, unused),
    )


def _vehicles(columns: Columns) -> dict[str, int | str]:
    """The vehicle that each spelling means. Two that have the same position are two vehicles."""
    positions: dict[str, set[str]] = defaultdict(set)
    for _, row in columns.rows:
        positions[as_id(row["vehicle"])] |= {row.get("position", "")} - {""}
    firsts: dict[str, str] = {}
    found: dict[str, int | str] = {}
    for name, taken in positions.items():
        # 1.1 and 1.10 are the first and the tenth trip.
        key = name if re.fullmatch(r"\d+[.,]\d*[1-9]\d*", name) else loose(name)
        if (first := firsts.setdefault(key, name)) != name:
            found[name] = name if taken & positions[first] else found[first]
            positions[first] |= taken
        else:
            # A spreadsheet writes 1 as 1.0, but 007 and 1E5 are names.
            is_name = re.fullmatch(r"0\d+|\d+e\d+", name, re.IGNORECASE)
            found[name] = int(key) if re.fullmatch("[0-9]{1,9}", key) and not is_name else name
    return found


def _in_fleet(instance: Instance, name: int | str, line: Line) -> tuple[Name, int | None]:
    """A kind of vehicle that had a count of 1 may have more today, or the other way round."""
    assert instance.fleet
    for spelling in (str(name), f"{name}-1", str(name).removesuffix("-1")):
        if (vehicle := instance.fleet.lookup.find(spelling)) is not None:
            return instance.fleet.names[vehicle], vehicle
    line.warn(f"the vehicle {name!r} is not in today's fleet.")
    return name, None


def _log(instance: Instance, rows: dict[Name, list[Row]], header: Line, unused: list[str]) -> Log:
    if unused:
        header.warn(
            f"these columns are not used: {', '.join(map(repr, unused))}. Times go under one "
            "'arrival' and one 'departure'."
        )

    def time(line: Line, row: dict[str, str], column: str) -> float:
        if not (cell := bare(row.get(column, ""))):
            return math.nan
        with located(line):
            return read_time(cell, instance, f"the {column}")[0]

    log: Log = {}
    for vehicle, own in rows.items():
        for _, stop, line, row in sorted(own, key=lambda one: one[0]):
            arrival, departure = time(line, row, "arrival"), time(line, row, "departure")
            if departure < arrival:
                raise line.error("the departure is before the arrival.")
            status: Any = bare(row.get("status", "")).lower()
            status = status if status in get_args(Status) else ""
            log.setdefault(vehicle, []).append(
                Entry(stop, arrival, departure, status, _trip(line, row))
            )
    return log


def _trip(line: Line, row: dict[str, str]) -> int:
    """Only a plan with a status has trips in our sense."""
    is_ours = bare(row.get("status", "")).lower() in get_args(Status)[1:]
    if not is_ours or not (cell := bare(row.get("trip", ""))):
        return 1
    if not 1 <= (trip := parse_whole(cell, line, "the trip")) <= 1000:
        raise line.error(f"trips are numbered from 1 to 1000, not {trip}.")
    return trip


def _is_header(titles: list[str], delimiter: str | None) -> bool:
    found = candidates(titles, COLUMNS)
    return {"vehicle", "id"} <= found.keys() and (delimiter != " " or len(titles) <= 10)
