"""Saved answers of routing services: OSRM, openrouteservice, Valhalla and Google."""

import codecs
import json
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from reopt_gnn.io.numbers import json_row
from reopt_gnn.io.tables.matrices.base import BY_ORDER, Matrices, Matrix, Quantity, Wanted
from reopt_gnn.io.tables.matrices.points import match_points
from reopt_gnn.io.text import MATRIX_LIMIT, Limit, read_utf8
from reopt_gnn.io.units import LENGTH, unit_named
from reopt_gnn.problem.arrays import FloatArray, IntArray
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.instance import MAX_MATRIX_CLIENTS

# Of all but its rows of numbers. An object for each pair takes ten times as much in memory.
OBJECT_LIMIT = Limit(2**26)
QUANTITIES: tuple[Quantity, ...] = ("distances", "durations")
_TABLE = re.compile(rb'(?:"(?:distances|durations)"\s*:|\A(?:\xef\xbb\xbf)?)\s*(\[)\s*(?=\[)')
_BETWEEN_ROWS = re.compile(rb"\s*(?:(\])|,\s*(?=\[))")
Span = tuple[int, int]


@dataclass
class Answer:
    """A table is an array, or for each row where the file has it."""

    tables: dict[Quantity, Any]
    length: str | None  # The unit of its distances. Durations are seconds.
    ends: list[FloatArray] = field(default_factory=list)  # Sources, and destinations.


def read_answer(path: str | Path, wanted: Wanted, quantity: Quantity, unit: str | None) -> Matrices:
    """A bare list of rows holds `quantity`. `unit` is what the caller says of the distances."""
    content = read_utf8(path, MATRIX_LIMIT)
    try:
        rest, spans = _without_tables(path, content)
        parsed = json.loads(rest.removeprefix(codecs.BOM_UTF8).decode(errors="replace"))
        is_bare = isinstance(parsed, int) and bool(spans)
        answer = Answer({quantity: spans[0]}, None) if is_bare else _answer(parsed, spans, unit)
        if isinstance(parsed, dict) and parsed.get("fallback_speed_cells"):
            message = f"{path}: where OSRM found no road, its estimates as the crow flies are used."
            warnings.warn(message, InputWarning, stacklevel=2)
        if is_bare:
            warnings.warn(f"{path}: {BY_ORDER}", InputWarning, stacklevel=2)
        found: Matrices = {}
        matched = _matched(path, answer, wanted)
        for name, table in answer.tables.items():
            own = None if is_bare else answer.length if name == "distances" else "s"
            found[name] = Matrix(_picked(path, content, table, matched, wanted), own)
        return found
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:120]
    except RecursionError:
        cause = "it is nested too deeply"
    raise InputError(
        f"{path}: is not the answer of OSRM, openrouteservice, Valhalla or Google to a request "
        f"for a matrix ({' '.join(cause.split())})."
    )


def _without_tables(path: str | Path, content: bytes) -> tuple[bytes, list[list[Span]]]:
    """The JSON with a number in place of each list of rows, and where those rows are.

    Read a row at a time, a large matrix needs a quarter of the memory.
    """
    tables: list[list[Span]] = []
    parts, done = [], 0
    while match := _TABLE.search(content, done, done + OBJECT_LIMIT.size):
        parts += [content[done : match.start(1)], b"%d" % len(tables)]
        rows: list[Span] = []
        done = match.end()
        while len(rows) <= 4 * MAX_MATRIX_CLIENTS:
            rows.append((done, end := content.find(b"]", done) + 1))
            if not end or not (after := _BETWEEN_ROWS.match(content, end)):
                raise ValueError("a table is cut off")
            done = after.end()
            if after[1]:
                break
        else:
            raise InputError(f"{path}: is above the limit of {4 * MAX_MATRIX_CLIENTS:,} points.")
        tables.append(rows)
    if sum(map(len, parts)) + len(content) - done > OBJECT_LIMIT.size:
        raise OBJECT_LIMIT.exceeded(path)
    return b"".join([*parts, content[done:]]), tables


def _answer(parsed: Any, spans: list[list[Span]], unit: str | None) -> Answer:
    first = parsed[0] if isinstance(parsed, list) else parsed
    if error := first.get("error") or first.get("error_message"):
        raise ValueError(
            f"it reports {error.get('message') if isinstance(error, dict) else error!r}"
        )
    if isinstance(parsed, list):
        return _google_routes(parsed)
    if "rows" in parsed:
        return _google_distance_matrix(parsed)
    if (code := parsed.get("code", "Ok")) != "Ok":
        raise ValueError(f"its code is {code!r}")
    holder = parsed.get("sources_to_targets", parsed)
    if isinstance(holder, list):  # Valhalla's verbose form.
        cells = [cell for row in holder for cell in (row if isinstance(row, list) else [row])]
        tables = _tables((c["from_index"], c["to_index"], c["distance"], c["time"]) for c in cells)
    else:
        tables = {name: spans[holder[name]] for name in QUANTITIES if holder.get(name) is not None}
    if not tables:
        raise ValueError("it has neither distances nor durations")
    if holder is not parsed:
        word = parsed.get("units", "km")
    elif "metadata" in parsed:  # openrouteservice repeats the request.
        word = parsed["metadata"].get("query", {}).get("units", "m")
    else:
        word = "m" if "code" in parsed else unit or "m"
    if (length := unit_named(word, LENGTH)) is None:
        raise ValueError(f"its unit is {word!r}")
    ends = [parsed.get(key) for key in ("sources", "destinations", "targets")]
    return Answer(tables, length, [_points(points) for points in ends if points])


def _google_routes(elements: list[dict[str, Any]]) -> Answer:
    """They come in any order, and a field that is 0 may be left out."""

    def cell(element: dict[str, Any]) -> tuple[int, int, Any, Any]:
        pair = element.get("originIndex", 0), element.get("destinationIndex", 0)
        if (status := element.get("status") or {}).get("code"):
            raise ValueError(f"from {pair[0]} to {pair[1]} it reports {status.get('message')!r}")
        duration = element.get("duration", element.get("staticDuration"))
        is_bare = duration is None and "distanceMeters" not in element
        if element.get("condition") == "ROUTE_NOT_FOUND" or (
            is_bare and "condition" not in element
        ):
            return *pair, None, None
        return *pair, element.get("distanceMeters", 0), (duration or "0s").removesuffix("s")

    keys = {key for element in elements for key in element}
    tables = _tables(map(cell, elements))
    if "distanceMeters" not in keys:
        del tables["distances"]
    if not keys & {"duration", "staticDuration"}:
        del tables["durations"]
    if not tables:
        raise ValueError("it has neither distanceMeters nor duration")
    return Answer(tables, "m")


def _google_distance_matrix(parsed: dict[str, Any]) -> Answer:
    """The older service. Its values are metres, whichever unit its texts have."""
    if parsed.get("status", "OK") != "OK":
        raise ValueError(f"its status is {parsed['status']!r}")
    cells = (
        (i, j, *(element.get(key, {}).get("value") for key in ("distance", "duration")))
        for i, row in enumerate(parsed["rows"])
        for j, element in enumerate(row["elements"])
    )
    return Answer(_tables(cells), "m")


def _tables(cells: Iterable[tuple[Any, ...]]) -> dict[Quantity, Any]:
    """From each pair's origin, destination, distance and duration."""
    listed = np.array(list(cells), dtype=np.float64)
    pairs = listed[:, :2].astype(np.int64)
    shape = pairs.max(axis=0) + 1
    others = np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)
    if pairs.min() < 0 or len(others) < np.prod(shape, dtype=float) - shape.min():
        raise ValueError("some pairs of its points are missing")
    if len(pairs) > shape.prod():
        raise ValueError("some pairs of its points are there twice")
    tables = np.zeros((2, *shape))
    tables[:, *pairs.T] = listed[:, 2:].T
    return dict(zip(QUANTITIES, tables, strict=True))


def _points(points: list[Any]) -> FloatArray:
    """Longitude, latitude, and the kilometres by which the service moved each to a road."""
    points = points[0] if len(points) == 1 and isinstance(points[0], list) else points
    found = [
        (
            *(point.get("location") or (point.get("lon"), point.get("lat"))),
            point.get("distance", point.get("snapped_distance")),
        )
        for point in (point or {} for point in points)
    ]
    values = np.array(found, dtype=np.float64).reshape(len(points), 3)
    return np.where(np.isfinite(values), values, np.nan) / [1, 1, 1000]


def _matched(path: str | Path, answer: Answer, wanted: Wanted) -> list[tuple[IntArray, int]]:
    """For the rows and for the columns: each stop's place, and how many there must be."""
    ends = [points for points in answer.ends if not np.isnan(points[:, 0]).all()]
    if wanted.degrees is None or not ends:
        return [(wanted.rows, len(wanted))] * 2
    sources = match_points(path, ends[0], wanted), len(ends[0])
    if np.array_equal(ends[0], ends[-1], equal_nan=True):
        return [sources] * 2
    return [sources, (match_points(path, ends[-1], wanted), len(ends[-1]))]


def _picked(
    path: str | Path,
    content: bytes,
    table: Any,
    matched: list[tuple[IntArray, int]],
    wanted: Wanted,
) -> FloatArray:
    (rows, height), (columns, width) = matched
    matrix = np.empty((len(wanted), len(wanted)))
    for index, place in enumerate(rows):
        row = table[min(place, len(table) - 1)]
        row = _row(content[slice(*row)]) if isinstance(row, tuple) else row
        if (len(table), *row.shape) != (height, width):
            raise InputError(
                f"{path}: its matrix is {len(table)} by {row.size}, and there are {len(wanted)} "
                "stops. Ask for each stop once, the depot too, in the order of the table."
            )
        matrix[index] = row[columns]
    return matrix


def _row(text: bytes) -> FloatArray:
    try:
        return json_row(text)
    except json.JSONDecodeError:  # Python writes NaN and Infinity, which JSON lacks.
        return np.array(json.loads(text), dtype=np.float64)
