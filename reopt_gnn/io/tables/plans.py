"""A plan as a table, with a row for each stop."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import accumulate
from pathlib import Path
from typing import Any

from reopt_gnn.io.numbers import parse_whole
from reopt_gnn.io.tables.cells import as_id, as_text, bare, read_table
from reopt_gnn.io.tables.columns import Columns, candidates
from reopt_gnn.io.tables.workbook import is_workbook
from reopt_gnn.io.text import Line, located, read_head
from reopt_gnn.io.vrplib.solutions import is_solution
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.ids import Ids, loose
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.schedule import schedule
from reopt_gnn.problem.solution import Solution, StoredPlan

VERSION = 1
COLUMNS = ("vehicle", "position", "id", "format_version")


def is_plan_table(path: str | Path) -> bool:
    if is_workbook(path) or not Path(path).is_file():
        return is_workbook(path)
    head = read_head(path, 30)
    is_titled = any(_is_header(re.split(r"[,;\t|]", line.text[:2000]), None) for line in head)
    return is_titled or (Path(path).suffix.lower() == ".csv" and not is_solution(head))


def read_plan_table(path: str | Path, instance: Instance) -> StoredPlan:
    """Rows go by their position, or else as they stand. One with no vehicle is not served."""
    ids = Ids([instance.id_of(node) for node in range(instance.num_nodes)])
    table = read_table(path, _is_header, "the columns 'vehicle' and 'id'")
    columns = Columns(table, COLUMNS, ids.__contains__ if instance.ids else None)
    index_of, vehicles = columns.match(ids), _vehicles(columns)
    visits: dict[int | str, dict[int, tuple[Line, str]]] = defaultdict(dict)
    seen: dict[int | str, Line] = {}
    skipped = []
    for line, row in columns.rows:
        if bare(row.get("format_version", "")) not in ("", str(VERSION), f"{VERSION}.0"):
            raise line.error("this plan's format needs a later release of reopt-gnn.")
        if not (name := as_id(row["id"])):
            raise line.error("the row has no id.")
        if index_of.get(name) == 0:
            continue
        if (first := seen.setdefault(index_of.get(name, name), line)) is not line:
            raise line.error(f"{name!r} is visited twice, first on line {first.number}.")
        if not (vehicle := as_id(row["vehicle"])):
            if row.get("position"):
                raise line.error(f"{name!r} has a position, but no vehicle.")
            skipped += [index_of[name]] if name in index_of else []
            continue
        route = visits[vehicles[vehicle]]
        place = line.number
        if "position" in row:
            place = parse_whole(bare(row["position"]), line, "the position")
        if place in route:
            raise line.error(f"position {place} is taken, on line {route[place][0].number}.")
        route[place] = line, name
    dropped = [
        name for route in visits.values() for _, name in route.values() if name not in index_of
    ]
    routes = {
        vehicle: [index_of[name] for _, (_, name) in sorted(route.items()) if name in index_of]
        for vehicle, route in visits.items()
    }
    routes = {vehicle: route for vehicle, route in routes.items() if route}
    if dropped and not instance.ids:
        raise seen[dropped[0]].error(
            f"unknown client {dropped[0]!r}: clients are numbered 1 to {instance.num_clients}."
        )
    for name in [name for name in dropped if re.fullmatch(r"\d[.,]\d+E\+\d\d", name)][:1]:
        seen[name].warn(f"a spreadsheet seems to have cut the id {name} short. Format ids as text.")
    if not columns.rows:
        raise InputError(f"{path}: lists no stops.")
    with located(path):
        plan = check_solution(instance, routes.values(), allow_overload=True, allow_missing=True)
    return StoredPlan(plan.routes, plan.cost, list(routes), dropped, skipped)


def _vehicles(columns: Columns) -> dict[str, int | str]:
    """The vehicle that each spelling means. Two that have the same position are two vehicles."""
    positions: dict[str, set[str]] = defaultdict(set)
    for _, row in columns.rows:
        positions[as_id(row["vehicle"])] |= {row["position"]} if "position" in row else set()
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


def stop_records(plan: Solution, instance: Instance, demands: Any) -> Iterator[dict[str, Any]]:
    """What is known of each visit, in driving order. `demands` are in the instance's unit."""
    old, moved = getattr(plan, "old", None), set(getattr(plan, "moved", ()))
    known = {client for route in old.routes for client in route} if old else set()
    vehicles = getattr(plan, "vehicles", range(1, len(plan.routes) + 1))
    in_order = sorted(zip(vehicles, plan.routes, strict=True), key=lambda pair: _rank(pair[0]))
    for vehicle, route in in_order:
        loads = accumulate(demands[route].tolist())
        lengths = accumulate(instance.distance([0, *route[:-1]], route).tolist())
        visits = schedule(instance, route)[1:] if instance.has_times else []
        for place, (stop, load, length) in enumerate(zip(route, loads, lengths, strict=True)):
            record = {
                "vehicle": vehicle,
                "position": place + 1,
                "id": instance.id_of(stop),
                "load": round(load / instance.load_scale, 8),
                "distance": round(length, 6),
                "moved": "yes" if stop in moved else "new" if old and stop not in known else "no",
            }
            if visits:
                _, arrival, wait, departure = (round(value, 6) for value in visits[place])
                record |= {"arrival": arrival, "wait": wait, "departure": departure}
            yield record


def plan_csv(plan: Solution, instance: Instance, demands: Any, skip: Collection[int]) -> str:
    records = list(stop_records(plan, instance, demands))
    titles = [*(records[0] if records else ("vehicle", "position", "id", "moved")), COLUMNS[-1]]
    records += [{"id": instance.id_of(stop), "moved": "skipped"} for stop in sorted(set(skip))]
    text = io.StringIO()
    writer = csv.DictWriter(text, titles, lineterminator="\n")
    writer.writeheader()
    for record in records:
        cells = {key: _cell(key, value, instance) for key, value in record.items()}
        writer.writerow(cells | {"format_version": VERSION})
    # Without the mark, Excel takes the file for one in a local code page.
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()


def _cell(key: str, value: Any, instance: Instance) -> str:
    if isinstance(value, str):
        return as_text(value)
    if key in ("arrival", "departure"):
        return instance.clock(value)
    return f"{round(value, 1) if key == 'wait' and instance.is_clock else value:.13g}"


def _rank(vehicle: int | str) -> tuple[bool, int | str]:
    return isinstance(vehicle, str), vehicle


def _is_header(titles: list[str], delimiter: str | None) -> bool:
    found = candidates(titles, COLUMNS)
    return {"vehicle", "id"} <= found.keys() and (delimiter != " " or len(titles) <= 10)
