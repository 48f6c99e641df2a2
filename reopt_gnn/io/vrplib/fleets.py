"""PyVRP's dialect: vehicles, several depots, several loads and prizes in a `.vrp` file."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from reopt_gnn.io.numbers import format_number, parse_real, parse_whole
from reopt_gnn.io.text import Line
from reopt_gnn.io.vrplib.keywords import FLEET_SECTIONS, FLEET_TYPES
from reopt_gnn.io.vrplib.sections import Rows
from reopt_gnn.io.vrplib.tsplib import Document
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.fleet import MAX_VEHICLES, Fleet, Kind
from reopt_gnn.problem.instance import FloatArray, Instance

FIELDS = {
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "unit_cost",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "max_duration",
}


def has_fleet(document: Document, depots: list[int]) -> bool:
    is_stated = (FLEET_SECTIONS & document.sections.keys()) or (FIELDS.keys() & document.entries)
    return bool(is_stated or depots[1:] or document.word("TYPE") in FLEET_TYPES)


def capacities(document: Document, width: int) -> list[tuple[float, ...]]:
    """Each vehicle's. Without VEHICLES, there is one for each node."""
    if "CAPACITY_SECTION" in document.sections:
        if "CAPACITY" in document.entries:
            raise document.entry("CAPACITY").error("CAPACITY_SECTION gives the capacities too.")
        rows = _by_vehicle(document, "CAPACITY_SECTION", width)
    else:
        line = document.entry("CAPACITY")
        rows = [(line, [line.text] * width)] * _count(document)
    known = {
        row[0]: tuple(_amount(token, row[0], "a capacity") for token in row[1]) for row in rows
    }
    return [known[line] for line, _ in rows]


def read_fleet(
    document: Document, rows: Rows, nodes: list[int], depots: list[int], instance: Instance
) -> Fleet:
    """`nodes` are the file's numbers in the instance's order."""
    index_of, sections = {node: index for index, node in enumerate(nodes)}, document.sections
    loads = np.array([[_amount(t, rows[n][0], "a demand") for t in rows[n][1][1:]] for n in nodes])
    columns: dict[str, list[Any]] = {"capacity": capacities(document, loads.shape[1] + 1)}
    count = len(columns["capacity"])
    for key, field in FIELDS.items():
        if f"{key}_SECTION" in sections:
            given = _by_vehicle(document, f"{key}_SECTION", 1)
            columns[field] = [_amount(token, line, key) for line, (token,) in given]
        elif line := document.entries.get(key):
            columns[field] = [_amount(line.text, line, key)] * count
    if "VEHICLES_DEPOT_SECTION" in sections:
        given = _by_vehicle(document, "VEHICLES_DEPOT_SECTION", 1)
        homes = [_node(token, line, depots, "DEPOT_SECTION") for line, (token,) in given]
        columns["start"] = columns["end"] = [index_of[node] for node in homes]
    lists = {tuple(range(len(nodes))): 0}
    if "VEHICLES_ALLOWED_CLIENTS_SECTION" in sections:
        columns["access"], lists = [], {}
        for line, tokens in _by_vehicle(document, "VEHICLES_ALLOWED_CLIENTS_SECTION", None):
            open_to = sorted(index_of[_node(t, line, index_of, "DEMAND_SECTION")] for t in tokens)
            columns["access"].append(lists.setdefault(tuple(open_to), len(lists)))
    allowed = np.array([np.isin(np.arange(len(nodes)), one) for one in lists])
    vehicles = [
        Kind(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)
    ]
    return replace(
        Fleet.of(vehicles, len(nodes), range(1, count + 1)),
        other_loads=loads,
        prizes=_prizes(document, nodes, depots),
        allowed=allowed,
        depots=frozenset(index_of[node] for node in depots[1:]),
        load_names=tuple(f"load {n}" for n in range(1, loads.shape[1] + 2))
        if loads.size
        else ("load",),
    )


def fleet_lines(instance: Instance, ids: list[int], order: list[int]) -> Iterator[str]:
    """The sections. A vehicle's name becomes its number."""
    fleet = instance.fleet
    assert fleet
    for kind in fleet.kinds:
        if kind.start != kind.end or kind.opens or kind.closes < math.inf:
            raise InputError("A .vrp file cannot hold a vehicle's own hours, or an end of its own.")
    if (fleet.prizes == 0).any():
        raise InputError("A .vrp file cannot hold a prize of 0, which there means required.")
    clients = [node for node in order if node and node not in fleet.depots]
    columns: dict[str, list[Any]] = {"CAPACITY": [kind.capacity for kind in fleet.vehicles]}
    for key, field in FIELDS.items():
        if any(getattr(kind, field) != getattr(Kind(()), field) for kind in fleet.kinds):
            columns[key] = [[getattr(kind, field)] for kind in fleet.vehicles]
    if fleet.depots:
        columns["VEHICLES_DEPOT"] = [[ids[kind.start]] for kind in fleet.vehicles]
    if not fleet.allowed[:, clients].all():
        lists = [[ids[node] for node in clients if row[node]] for row in fleet.allowed]
        columns["VEHICLES_ALLOWED_CLIENTS"] = [lists[kind.access] for kind in fleet.vehicles]
    for key, table in columns.items():
        yield f"{key}_SECTION"
        yield from (" ".join(map(format_number, (n, *row))) for n, row in enumerate(table, 1))
    if np.isfinite(fleet.prizes).any():
        yield "PRIZE_SECTION"
        prizes = np.where(np.isinf(fleet.prizes), 0, fleet.prizes)
        yield from (f"{ids[node]} {format_number(prizes[node])}" for node in order)


def _count(document: Document) -> int:
    if "VEHICLES" not in document.entries:
        listed = [s for name, s in document.sections.items() if name.startswith(("VEH", "CAP"))]
        return len((listed[0] if listed else document.section("DEMAND_SECTION")).lines)
    if (count := document.whole("VEHICLES")) > MAX_VEHICLES:
        raise document.entry("VEHICLES").error(f"the limit is {MAX_VEHICLES:,} vehicles.")
    return count


def _by_vehicle(document: Document, name: str, width: int | None) -> list[tuple[Line, list[str]]]:
    section, count = document.sections[name], _count(document)
    rows = section.by_node(width, f"{width} values" if width != 1 else "one value", "vehicle")
    for number in sorted(rows.keys() ^ set(range(1, count + 1))):
        fault = f"the fleet has only {count}" if number in rows else f"{name} lacks it"
        raise section.heading.error(f"there is a vehicle {number}, but {fault}.")
    return list(rows.values())


def _amount(token: str, line: Line, what: str) -> float:
    value = math.inf if token.lower() == "inf" and "MAX" in what else parse_real(token, line, what)
    if value < 0:
        raise line.error(f"{what} is negative.")
    return value


def _node(token: str, line: Line, known: Any, section: str) -> int:
    if (node := parse_whole(token, line, "a node")) not in known:
        raise line.error(f"node {node} is not in {section}.")
    return node


def _prizes(document: Document, nodes: list[int], depots: list[int]) -> FloatArray:
    """A prize of 0 makes a client required."""
    if (section := document.sections.get("PRIZE_SECTION")) is None:
        return np.full(len(nodes), np.inf)
    rows = section.by_node(1, "a prize")
    for node in sorted(rows.keys() ^ set(nodes)):
        absent = "DEMAND_SECTION" if node in rows else section.name
        raise section.heading.error(f"node {node} is missing from {absent}.")
    prizes = [_amount(rows[n][1][0], rows[n][0], "a prize") * (n not in depots) for n in nodes]
    return np.where(prizes, prizes, np.inf)
