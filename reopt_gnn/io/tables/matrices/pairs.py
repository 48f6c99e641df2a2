"""A matrix as a list, with a row for each pair of stops."""

import math
import re
from array import array
from itertools import chain, islice

import numpy as np

from reopt_gnn.io.tables.cells import Table, as_id
from reopt_gnn.io.tables.columns import DESCRIPTIVE, normal
from reopt_gnn.io.tables.matrices.base import Matrices, Matrix, Quantity, Wanted
from reopt_gnn.io.tables.matrices.entries import SAMPLE, Entries, is_entry
from reopt_gnn.io.tables.workbook import check_value
from reopt_gnn.io.units import LENGTH, TIME, unit_in
from reopt_gnn.problem.arrays import FloatArray
from reopt_gnn.problem.errors import InputError

_ID = r"( (stop|node|location))?( ?(id|name|no))?"
_ENDS = (f"(from|origin|source|src|start){_ID}", f"(to|destination|dest|dst|target|end){_ID}")


def begins_pairs(cells: list[str], wanted: Wanted) -> bool:
    """A header with `from` and `to`, or with no header, two stops and a number."""
    if len(cells) < 3 or len(cells) > 30:
        return False
    if _ends(cells):
        return sum(as_id(cell) in wanted.ids for cell in cells) < min(len(wanted), 3)
    is_pair = len(cells) == 3 and all(as_id(cell) in wanted.ids for cell in cells[:2])
    is_narrow = len(wanted) > 3 or not (is_entry(cells[0]) or as_id(cells[2]) in wanted.ids)
    return is_pair and is_entry(cells[2]) and is_narrow


def read_pairs(table: Table, wanted: Wanted, quantity: Quantity, unit: str | None) -> Matrices:
    """A column that says nothing of itself holds `quantity`, in `unit`."""
    if ends := _ends(table.titles):
        rows, places = table.rows, _value_columns(table, quantity)
    else:
        rows, places = chain([(table.header, table.titles)], table.rows), {quantity: (2, None)}
    ends, head = ends or [0, 1], list(islice(rows, SAMPLE))
    readers = {
        name: Entries(
            ("".join(cells[place : place + 1]) for _, cells in head),
            own or unit,
            is_time=name == "durations",
        )
        for name, (place, own) in places.items()
    }
    codes: dict[str, int] = {}  # A number for each spelling; -1 if it is of no wanted stop.
    pairs, values = array("i"), {name: array("d") for name in places}
    for line, cells in chain(head, rows):
        cells = table.padded(line, cells)
        for cell in (cells[end] for end in ends if cells[end] not in codes):
            if table.delimiter is None:
                check_value(line, cell, "in this row")
            codes[cell] = len(codes) if as_id(cell) in wanted.ids else -1
        if min(pair := (codes[cells[ends[0]]], codes[cells[ends[1]]])) >= 0:
            pairs.extend(pair)
            for name, (place, _) in places.items():
                values[name].append(readers[name].one(line, cells[place]))
    stops, is_wanted = _stops(np.asarray(pairs).reshape(-1, 2), list(map(as_id, codes)), wanted)
    return {
        name: Matrix(_filled(table, wanted, stops[is_wanted], np.asarray(column)[is_wanted]), own)
        for (name, column), (_, own) in zip(values.items(), places.values(), strict=True)
    }


def _stops(codes: np.ndarray, names: list[str], wanted: Wanted) -> tuple[np.ndarray, np.ndarray]:
    """Each row's two stops, and whether it counts.

    A row for `a` does not, if the same road has one for today's `A`: they are then two stops.
    """
    found = [wanted.ids.find(name) or 0 for name in names]
    is_exact = [wanted.names[stop] == name for stop, name in zip(found, names, strict=True)]
    stops = np.array(found, dtype=np.int32)[codes]
    exactness = np.array(is_exact, dtype=np.int8)[codes].sum(axis=1, dtype=np.int8)
    best = np.zeros((len(wanted), len(wanted)), dtype=np.int8)
    np.maximum.at(best, tuple(stops.T), exactness)
    return stops, exactness == best[*stops.T]


def _ends(titles: list[str]) -> list[int] | None:
    names = [normal(title) for title in titles]
    found = [[i for i, name in enumerate(names) if re.fullmatch(end, name)] for end in _ENDS]
    return [places[0] for places in found] if all(found) else None


def _value_columns(table: Table, quantity: Quantity) -> dict[Quantity, tuple[int, str | None]]:
    """Each one's place and unit."""
    found: dict[Quantity, tuple[int, str | None]] = {}
    others = []
    for place, title in enumerate(table.titles):
        name = normal(title)
        if any(re.fullmatch(end, name) for end in _ENDS) or DESCRIPTIVE.fullmatch(name):
            continue
        time, length = unit_in(title, TIME), unit_in(title, LENGTH)
        if re.search("time|duration", name) or (time and not length):
            kind: Quantity = "durations"
        elif re.search("dist|length", name) or length:
            kind = "distances"
        else:
            others.append(place)
            continue
        if kind in found:
            both = f"{table.titles[found[kind][0]]!r} and {title!r}"
            raise table.header.error(f"2 columns could be the {kind}: {both}. Keep one.")
        found[kind] = place, time if kind == "durations" else length
    if quantity not in found and len(others) == 1:
        found[quantity] = others.pop(), None
    if not found:
        raise table.header.error("expected a column such as 'km' or 'minutes' beside from and to.")
    if others:
        unused = ", ".join(repr(table.titles[place]) for place in others)
        table.header.warn(f"these columns are not used: {unused}.")
    return found


def _filled(table: Table, wanted: Wanted, stops: np.ndarray, values: FloatArray) -> FloatArray:
    """If no pair is listed both ways, each row serves for both. A pair with no row is closed."""
    path, names = table.header.path, wanted.names
    matrix = np.full((len(names), len(names)), math.nan)
    is_listed = np.zeros(matrix.shape, dtype=np.bool_)
    origins, destinations = stops.T
    matrix[origins, destinations], is_listed[origins, destinations] = values, True
    kept = matrix[origins, destinations]
    for one, other in stops[(kept != values) & ~(np.isnan(kept) & np.isnan(values))][:1]:
        raise InputError(
            f"{path}: has rows that differ from {names[one]!r} to {names[other]!r}. Keep one."
        )
    np.fill_diagonal(is_listed, False)
    for index in np.flatnonzero(~is_listed.any(axis=0) & ~is_listed.any(axis=1))[:1]:
        raise InputError(f"{path}: has no row for the stop {names[index]!r}.")
    if not (is_listed & is_listed.T).any():
        matrix[destinations, origins], is_listed[destinations, origins] = values, True
    np.fill_diagonal(is_listed, True)
    if count := int((~is_listed).sum()):
        one, other = divmod(int(is_listed.argmin()), len(names))
        table.header.warn(
            f"roads with no row count as closed: {count:,}, such as from {names[one]!r} to "
            f"{names[other]!r}."
        )
    return matrix
