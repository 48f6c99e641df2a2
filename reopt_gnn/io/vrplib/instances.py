"""Reading and writing `.vrp` files."""

import math
import re
from collections.abc import Iterable
from itertools import chain, islice
from pathlib import Path
from typing import Any, get_args

import numpy as np

from reopt_gnn.io.numbers import format_number, parse_demand, parse_real, parse_whole, proven_mark
from reopt_gnn.io.rounding import warn_of_rounding
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.io.text import Line, located, quoted, read_lines
from reopt_gnn.io.vrplib.fleets import capacities, fleet_lines, has_fleet, read_fleet
from reopt_gnn.io.vrplib.keywords import FLEET_TYPES
from reopt_gnn.io.vrplib.sections import Rows, Section
from reopt_gnn.io.vrplib.solomon import HEAD, is_solomon, parse_solomon
from reopt_gnn.io.vrplib.times import read_times, time_lines
from reopt_gnn.io.vrplib.tsplib import PLANAR_TYPES, Document, parse_document
from reopt_gnn.io.vrplib.weights import CONVENTIONS, check_degrees, computed_matrix, explicit_matrix
from reopt_gnn.problem.arrays import MAX_DISTANCE
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import FloatArray, Instance, check_size
from reopt_gnn.problem.roads import Rounding

_SIGN = re.compile(r"\W*(\w+_SECTION|DIMENSION\W+\d+\W*$|EDGE_WEIGHT_TYPE)", re.IGNORECASE)


def is_instance(head: list[Line]) -> bool:
    """Whether a file that begins so is for `read_instance`, and no table."""
    return any(_SIGN.match(line.text) for line in head) or is_solomon(head)


def read_instance(path: str | Path, rounding: Rounding | None = None) -> Instance:
    """Read a VRPLIB or Solomon file. `rounding` overrides the file's convention.

    The depot moves to index 0 and the clients follow in the order of their node numbers, which
    `node_ids` records.
    """
    return parse_instance(path, read_lines(path), rounding)


def parse_instance(path: str | Path, lines: Iterable[Line], rounding: Rounding | None) -> Instance:
    lines = iter(lines)
    head = []
    for line in islice(lines, HEAD):
        head.append(line)
        if _SIGN.match(line.text):
            break
    if is_solomon(head):
        return parse_solomon(path, chain(head, lines), rounding)
    document = parse_document(path, chain(head, lines))
    rows = _demand_rows(document)
    kind = _weight_type(document)
    with located(path):
        check_size(len(rows) - 1, matrix=kind not in PLANAR_TYPES)
    nodes, depots = list(rows), _depots(document, rows)
    depot, is_fleet = depots[0], has_fleet(document, depots)
    stated = [] if is_fleet else [document.entry("CAPACITY").text]
    mark = proven_mark([*stated, *(row[0] for _, row in rows.values())])
    capacity = math.inf if is_fleet else _capacity(document, mark)
    rounding = rounding or _rounding(document, kind)
    coords, matrix = _geometry(document, kind, rows, rounding)
    demands = [
        parse_demand(tokens[0], line, f"node {node}", capacity, depot=node in depots, mark=mark)
        for node, (line, tokens) in rows.items()
    ]
    if is_fleet:
        capacity = max(*demands, *(one[0] for one in capacities(document, len(rows[depot][1]))))
    vehicles = document.whole("VEHICLES") if "VEHICLES" in document.entries else None
    order = np.argsort(np.array(nodes) != depot, kind="stable")
    nodes = np.array(nodes)[order].tolist()
    times = read_times(document, nodes, depots)
    if matrix is not None and order[0]:
        matrix = matrix[np.ix_(order, order)]
    with located(path):
        instance = Instance(
            np.array(demands)[order],
            capacity,
            None if coords is None else coords[order, :2],
            matrix,
            rounding=rounding,
            name=document.entries["NAME"].text if "NAME" in document.entries else Path(path).stem,
            vehicles=vehicles,
            node_ids=nodes,
            **times,
        )
    if is_fleet:
        fleet = read_fleet(document, rows, nodes, depots, instance)
        with located(path):
            instance = instance.with_fleet(fleet)
    warn_of_rounding(path, instance, matrix)
    return instance


def _capacity(document: Document, mark: str | None) -> float:
    line = document.entry("CAPACITY")
    if (capacity := parse_real(line.text, line, "CAPACITY", mark)) <= 0:
        raise line.error(f"CAPACITY must be above 0, not {capacity:g}.")
    return capacity


def _rounding(document: Document, kind: str) -> Any:
    """`ROUNDING` is an entry of our own, for a convention that has no weight type."""
    usual = FLEET_TYPES.get(document.word("TYPE") or "") if kind == "EUC_2D" else None
    word = (document.word("ROUNDING") or usual or CONVENTIONS[kind]).lower()
    if word not in get_args(Rounding):
        raise document.entry("ROUNDING").error(f"ROUNDING is one of {get_args(Rounding)}.")
    return word


def write_instance(path: str | Path, instance: Instance) -> None:
    """Write a VRPLIB file that reads back with the same demands, distances, times and numbering."""
    ids, fleet = _writable_ids(instance), instance.fleet
    loads = np.column_stack([instance.demands, *([fleet.other_loads] if fleet else [])])
    order = np.argsort(ids)
    planar = next((k for k in PLANAR_TYPES if CONVENTIONS[k] == instance.rounding), "EUC_2D")
    entries, sections = time_lines(instance, ids, order)
    lines = [
        f"NAME : {' '.join(instance.name.split())}",
        f"TYPE : {'VRPTW' if sections else 'ACVRP' if instance.is_directed else 'CVRP'}",
        f"DIMENSION : {instance.num_nodes}",
        f"VEHICLES : {len(fleet.vehicles)}" if fleet else f"CAPACITY : {_load(instance.capacity)}",
        *entries,
        f"EDGE_WEIGHT_TYPE : {planar if instance.matrix is None else 'EXPLICIT'}",
    ]
    if instance.vehicles is not None and not fleet:
        lines.append(f"VEHICLES : {instance.vehicles}")
    if instance.matrix is None and instance.rounding == "dimacs":
        lines.append("ROUNDING : dimacs")
    if (matrix := instance.matrix) is not None:
        matrix = matrix if instance.closed is None else np.where(instance.closed, np.nan, matrix)
        layout = "FULL_MATRIX" if instance.is_directed else "LOWER_ROW"
        lines += [f"EDGE_WEIGHT_FORMAT : {layout}", "EDGE_WEIGHT_SECTION"]
        rows = (order if instance.is_directed else order[:i] for i in range(len(order)))
        lines += [_row(matrix[i, row]) for i, row in zip(order, rows, strict=True) if len(row)]
    if instance.coords is not None:
        lines.append("NODE_COORD_SECTION")
        lines += [f"{ids[i]} {_row(instance.coords[i])}" for i in order]
    lines += [
        "DEMAND_SECTION",
        *(f"{ids[i]} {' '.join(map(_load, loads[i]))}" for i in order),
        *sections,
        *(fleet_lines(instance, ids, order.tolist()) if fleet else ()),
    ]
    lines += [
        "DEPOT_SECTION",
        *(str(ids[i]) for i in (0, *sorted(instance.depots))),
        "-1",
        "EOF",
        "",
    ]
    write_atomically(path, "\n".join(lines))


def _row(values: FloatArray) -> str:
    return " ".join(map(format_number, values.tolist())).replace("nan", "null")


def _load(value: float) -> str:
    """Never with exactly three decimals, which could pass for thousands."""
    return re.sub(r"(\.\d{3})$", r"\g<1>0", format_number(value))


def _writable_ids(instance: Instance) -> list[int]:
    """The instance's node numbers, or 1, 2, ... where a file could not keep them."""
    ids: list[int] = instance.node_ids.tolist()
    distinct = len(set(ids)) == instance.num_nodes and min(ids) >= 0
    if distinct and ids[1:] == sorted(ids[1:]) and (instance.coords is not None or _dense(ids)):
        return ids
    return list(range(1, instance.num_nodes + 1))


def _dense(nodes: list[int]) -> bool:
    return min(nodes) in (0, 1) and max(nodes) - min(nodes) + 1 == len(nodes)


def _demand_rows(document: Document) -> Rows:
    section = document.section("DEMAND_SECTION")
    # Several loads need as many capacities. Elsewhere a second number is a slip.
    is_wide = "CAPACITY_SECTION" in document.sections and bool(section.lines)
    width = max(len(next(section.tokens())[1]) - 1, 1) if is_wide else 1
    rows = section.by_node(width, "one demand" if width == 1 else f"{width} demands")
    if "DIMENSION" in document.entries and len(rows) != (size := document.whole("DIMENSION")):
        cause = f"{section.name} lists {len(rows)} nodes, but DIMENSION is {size}."
        if len(rows) < size:
            absent = next(node for node in range(1, size + 1) if node not in rows)
            cause += f" Node {absent} is missing; the file may be truncated."
        raise section.heading.error(cause)
    return rows


def _weight_type(document: Document) -> str:
    explicit = "EDGE_WEIGHT_SECTION" in document.sections
    kind = document.word("EDGE_WEIGHT_TYPE")
    if kind is None and explicit:
        return "EXPLICIT"
    if kind is None:
        raise InputError(
            f"{document.path}: EDGE_WEIGHT_TYPE is missing. "
            "Use EUC_2D for rounded distances or EXACT_2D for unrounded ones."
        )
    line = document.entry("EDGE_WEIGHT_TYPE")
    if kind not in CONVENTIONS:
        raise line.error(
            f"EDGE_WEIGHT_TYPE {quoted(kind)} is not supported. Use {', '.join(CONVENTIONS)}."
        )
    if explicit and kind != "EXPLICIT":
        raise line.error(
            f"distances are given both by {kind} and by EDGE_WEIGHT_SECTION. "
            "Write EXPLICIT, or remove the section."
        )
    return kind


def _geometry(
    document: Document, kind: str, rows: Rows, rounding: Rounding
) -> tuple[FloatArray | None, FloatArray | None]:
    """Coordinates and distance matrix, in the order of node numbers."""
    sections = document.sections
    if kind == "EXPLICIT":
        weights = document.section("EDGE_WEIGHT_SECTION")
        shown = sections.get("DISPLAY_DATA_SECTION") or sections.get("NODE_COORD_SECTION")
        if shown is None and not _dense(list(rows)):
            raise document.section("DEMAND_SECTION").heading.error(
                f"the nodes must be numbered 1 to {len(rows)}, like the rows of the matrix."
            )
        layout = document.word("EDGE_WEIGHT_FORMAT") or "FULL_MATRIX"
        matrix = explicit_matrix(weights, layout, list(rows))
        return (None if shown is None else _coords(shown, 2, rows)), matrix
    coords = _coords(document.section("NODE_COORD_SECTION"), 3 if "3D" in kind else 2, rows)
    if kind in PLANAR_TYPES:
        return coords, None
    if kind == "GEO":
        check_degrees(document.section("NODE_COORD_SECTION"), coords)
    matrix = computed_matrix(kind, coords, rounding)
    if "DISPLAY_DATA_SECTION" in sections:
        coords = _coords(sections["DISPLAY_DATA_SECTION"], 2, rows)
    return coords, matrix


def _coords(section: Section, width: int, demand_rows: Rows) -> FloatArray:
    rows = section.by_node(width, f"{width} coordinates")
    for node in sorted(rows.keys() ^ demand_rows.keys(), reverse=True):
        if node in rows:
            raise rows[node][0].error(f"node {node} is missing from DEMAND_SECTION.")
        raise demand_rows[node][0].error(f"node {node} is missing from {section.name}.")
    coords = []
    for line, tokens in rows.values():
        point = [parse_real(token, line, "a coordinate", section.decimal_mark) for token in tokens]
        if max(map(abs, point)) > MAX_DISTANCE:
            raise line.error(f"coordinates must be within {MAX_DISTANCE:g} of 0.")
        coords.append(point)
    return np.array(coords)


def _depots(document: Document, rows: Rows) -> list[int]:
    section = document.sections.get("DEPOT_SECTION")
    if section is None:
        return [min(rows)]
    depots = {
        parse_whole(token, line, "the depot"): line
        for line, tokens in section.tokens()
        for token in tokens
    }
    depots.pop(-1, None)
    if not depots:
        raise section.heading.error("DEPOT_SECTION names no depot. The file may be truncated.")
    for depot, line in depots.items():
        if depot not in rows:
            raise line.error(f"the depot is node {depot}, which is not in DEMAND_SECTION.")
    return list(depots)
