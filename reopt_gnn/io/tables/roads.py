"""Distances and travel times between named stops: a CSV matrix, an OSRM table, great circles."""

import json
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from reopt_gnn.io.numbers import NO_ROAD, parse_real, proven_mark
from reopt_gnn.io.tables.cells import REMARK, Row, Table, as_id, bare, read_table
from reopt_gnn.io.tables.workbook import is_workbook
from reopt_gnn.io.text import read_lines
from reopt_gnn.problem.arrays import MAX_DISTANCE
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.instance import FloatArray

EARTH_KM = 6371.0088
SNAP_KM = 1.0  # How far OSRM's point may be from a stop, beyond what it says that it moved it.


class Roads(NamedTuple):
    """NaN is a closed road. OSRM also gives `minutes`."""

    values: FloatArray
    minutes: FloatArray | None = None
    in_metres: bool = False


def great_circles(origins: FloatArray, destinations: FloatArray) -> FloatArray:
    """Kilometres between points of longitude and latitude, with broadcasting."""
    one, other = np.radians(origins), np.radians(destinations)
    east, north = (np.sin((one[..., i] - other[..., i]) / 2) ** 2 for i in (0, 1))
    chord = north + np.cos(one[..., 1]) * np.cos(other[..., 1]) * east
    return 2 * EARTH_KM * np.arcsin(np.sqrt(chord.clip(0, 1)))


def read_roads(path: str | Path, ids: Sequence[str], degrees: FloatArray | None) -> Roads:
    """Between `ids`, which are in the order of the table's rows, as OSRM's must be."""
    if is_workbook(path) or not next(read_lines(path)).text.lstrip().startswith("{"):
        roads = Roads(_from_table(path, ids))
    else:
        roads = _from_osrm(path, ids, degrees)
    for matrix in (one for one in roads[:2] if one is not None):
        np.fill_diagonal(matrix, 0)
        matrix[matrix > MAX_DISTANCE] = np.nan
        for i, j in np.argwhere(matrix < 0)[:1]:
            raise InputError(
                f"{path}: the entry from {ids[i]!r} to {ids[j]!r} is {matrix[i, j]:g}. "
                "For a closed road, leave it empty."
            )
    return roads


def _from_table(path: str | Path, ids: Sequence[str]) -> FloatArray:
    wanted = {name: index for index, name in enumerate(ids)}

    def is_header(titles: list[str], delimiter: str | None) -> bool:
        known = sum(as_id(title) in wanted for title in titles[1:])
        return known > (delimiter == " ") and len(titles) > 2 - (len(ids) < 3)

    table = read_table(path, is_header, "the stops' ids, after a first cell for the corner")
    rows: dict[str, Row] = {}
    for line, cells in table.rows:
        cells = cells[1:] if table.delimiter == "|" and not cells[0] else cells
        if (name := as_id(cells[0])) in rows and not REMARK.fullmatch(name):
            raise line.error(f"{name!r} has a row already, on line {rows[name][0].number}.")
        if name in wanted:
            rows[name] = line, cells
    # Some programs write no cell for the corner.
    first = as_id(table.titles[0])
    has_corner = first not in wanted or first in map(as_id, table.titles[1:])
    table.titles = table.titles if has_corner else ["", *table.titles]
    if table.delimiter == "|" and table.header.text.lstrip().startswith("|"):
        table.titles = table.titles[1:]
    places = _places(table, wanted)
    for name in ids:
        if name not in rows or name not in places:
            side = "column" if name in rows else "row"
            raise InputError(f"{path}: has no {side} for the stop {name!r}.")
    picked = [places[name] for name in ids]
    tokens = [(rows[n][0], _pick(table, rows[n], picked)) for n in ids]
    return _numbers(tokens)


def _places(table: Table, wanted: dict[str, int]) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, name in enumerate(map(as_id, table.titles)):
        if place and name in wanted and places.setdefault(name, place) != place:
            raise table.header.error(f"{name!r} has two columns.")
    return places


def _pick(table: Table, row: Row, places: list[int]) -> list[str]:
    line, cells = row
    if table.delimiter and len(cells) < len(table.titles):
        is_cut = line.text.count(table.delimiter) < len(table.titles) - 1 or table.delimiter == " "
        if is_cut:  # Else its last cells are there, and empty.
            raise line.error(f"the row has {len(cells)} cells, and the header {len(table.titles)}.")
    cells = table.padded(line, cells)
    return [cells[place] for place in places]


def _numbers(rows: list[Row]) -> FloatArray:
    has_commas = any("," in "".join(cells) for _, cells in rows)
    mark = proven_mark(bare(cell) for _, cells in rows for cell in cells) if has_commas else "."
    matrix = np.empty((len(rows), len(rows)))
    for index, (line, cells) in enumerate(rows):
        if not has_commas:
            with suppress(ValueError):  # The slow way names the cell.
                matrix[index] = np.array(cells, dtype=np.float64)
                continue
        matrix[index] = [
            np.nan if NO_ROAD.fullmatch(cell) else parse_real(cell, line, "an entry", mark)
            for cell in map(bare, cells)
        ]
    return matrix


def _from_osrm(path: str | Path, ids: Sequence[str], degrees: FloatArray | None) -> Roads:
    text = "".join(line.text for line in read_lines(path, verbatim=True))
    try:
        content = json.loads(text)
        if (code := content.get("code", "Ok")) != "Ok":
            raise ValueError(f"its code is {code!r}")
        found = {k: np.array(content[k], float) for k in ("distances", "durations") if k in content}
        if not found:
            raise ValueError("it has neither distances nor durations")
        ends = [content[key] for key in ("sources", "destinations") if content.get(key)]
        points = [_waypoints(one) for one in ends if len(one) == len(ids)]
    except (ValueError, TypeError, LookupError, RecursionError, OverflowError) as error:
        raise InputError(f"{path}: is not the answer of OSRM's table service ({error}).") from None
    for name, matrix in found.items():
        if matrix.shape != (len(ids), len(ids)):
            raise InputError(
                f"{path}: its {name} have the shape {matrix.shape}, and there are {len(ids)} "
                "stops. Ask OSRM for each stop once, the depot too, in the order of the table."
            )
    for places, moved in points if degrees is not None else ():
        assert degrees is not None
        for index in np.flatnonzero(great_circles(places, degrees) > moved + SNAP_KM)[:1]:
            raise InputError(
                f"{path}: its point {index + 1} is not where {ids[index]!r} is. Ask OSRM for the "
                "stops in the order of the table, each as longitude,latitude."
            )
    if "distances" not in found:
        message = f"{path}: has no distances, so plans are costed by its durations, in seconds."
        warnings.warn(message, InputWarning, stacklevel=5)
    minutes = found["durations"] / 60 if "durations" in found else None
    return Roads(next(iter(found.values())), minutes, "distances" in found)


def _waypoints(points: list[Any]) -> tuple[FloatArray, FloatArray]:
    places = np.array([point.get("location", [np.nan] * 2) for point in map(dict, points)], float)
    moved = np.array([point.get("distance", 0) for point in points], float)
    return places.reshape(len(points), 2), moved / 1000
