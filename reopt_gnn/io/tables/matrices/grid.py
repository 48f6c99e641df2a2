"""A matrix as a square or a triangle, with ids along both sides, along one, or along none."""

import re
from itertools import islice
from typing import NamedTuple

import numpy as np

from reopt_gnn.io.tables.cells import REMARK, Table, as_id
from reopt_gnn.io.tables.matrices.base import BY_ORDER, Wanted
from reopt_gnn.io.tables.matrices.entries import Entries, is_entry
from reopt_gnn.io.text import Line
from reopt_gnn.problem.arrays import FloatArray, IntArray
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.ids import loose
from reopt_gnn.problem.instance import MAX_CLIENTS

_LEADING_TABS = re.compile(r"\t*")


class Layout(NamedTuple):
    """Where each wanted stop's entries are. A row's text is its cells with tabs between them."""

    rows: list[Line]
    columns: IntArray
    width: int  # The number of entries in a full row.
    has_labels: bool  # Whether an id comes before them.

    def text(self, line: Line) -> str:
        return line.text.partition("\t")[2] if self.has_labels else line.text


def begins_grid(cells: list[str], delimiter: str | None, wanted: Wanted) -> bool:
    """Whether this is the row of ids or, where there is none, the first row of numbers."""
    known = sum(as_id(cell) in wanted.ids for cell in cells) if len(cells) > 1 else 0
    if known > 1 and (delimiter != " " or 2 * known > min(len(cells), len(wanted))):
        return len(cells) > 2 or len(wanted) < 3
    entries = [cell for cell in cells[1:20] if cell]
    is_data = all(map(is_entry, entries)) and any(cell[-1].isdigit() for cell in entries)
    return is_data and (is_entry(cells[0]) or as_id(cells[0]) in wanted.ids)


def read_grid(table: Table, wanted: Wanted, unit: str | None, *, is_time: bool) -> FloatArray:
    layout = _layout(_rows(table), wanted)
    rows, columns, width, _ = layout
    # For each row: its cells, where the filled ones begin, and where they end.
    counts, starts, ends = np.array([_extent(layout.text(line)) for line in rows]).T
    is_lower, is_upper = (ends <= columns + 1).all(), (starts >= columns).all()
    is_packed = not is_lower and (ends == width - columns).all()  # An upper one, pushed left.
    for line, count, end in zip(rows, counts, ends, strict=True):
        is_cut = table.delimiter and count < width and not (is_lower or is_packed)
        if is_cut or (end > width and table.delimiter in (",", " ")):
            cells, full = (number + layout.has_labels for number in (count, width))
            way_out = "Is the file cut off?" if is_cut else "Quote numbers that hold commas."
            raise line.error(f"the row has {cells} cells, and should have {full}. {way_out}")
    entries = Entries(map(layout.text, rows), unit, is_time=is_time)
    matrix = np.empty((len(rows), len(rows)))
    for index, line in enumerate(rows):
        places = (columns - columns[index]) % width if is_packed else columns
        matrix[index] = entries.row(line, layout.text(line), places)
    if is_lower or is_upper or is_packed:
        _mirror(matrix, columns if is_lower else -columns)
    elif len(matrix) > 2:
        for order in (columns, -columns):  # A program fills the other half with 0 or NaN.
            if not any(
                (row[order > own] > 0).any() for row, own in zip(matrix, order, strict=True)
            ):
                _mirror(matrix, order)
                break
    return matrix


def _extent(text: str) -> tuple[int, int, int]:
    count, filled = text.count("\t") + 1, text.rstrip("\t ")
    if not filled:
        return count, MAX_CLIENTS, 0
    return count, _indent(text), count - text.count("\t", len(filled))


def _indent(text: str) -> int:
    return len(match[0]) if (match := _LEADING_TABS.match(text)) else 0


def _mirror(matrix: FloatArray, order: IntArray) -> None:
    """Each row has its entries towards the stops before it in `order`, and gets the others."""
    for index, own in enumerate(order):
        later = order > own
        matrix[index, later] = matrix[later, index]


def _rows(table: Table) -> list[Line]:
    """Without empty rows, and without the empty columns on the left."""
    rows = [line for line in islice(table.tabbed(), MAX_CLIENTS) if line.text.strip()]
    if len(rows) == MAX_CLIENTS:
        raise rows[-1].error(f"the matrix is above the limit of {MAX_CLIENTS:,} rows.")
    if margin := min(_indent(line.text) for line in rows):
        for index, line in enumerate(rows):
            rows[index] = line._replace(text=line.text[margin:])
    for line in table.above[-1:]:  # The tip of a triangle looks like a title.
        if re.fullmatch(r"\W*0([.,]0*)?\W*", line.text):
            rows.insert(0, line._replace(text="0"))
    return rows


def _layout(rows: list[Line], wanted: Wanted) -> Layout:
    """Ids can be numbers like the entries, so the counts of rows and columns decide too."""

    def known(names: list[str]) -> int:
        return len(set(wanted.ids.match(names).values()))

    def label(line: Line) -> str:
        return as_id(line.text[:1000].partition("\t")[0].strip())

    def is_remark(text: str) -> bool:
        return bool(REMARK.fullmatch(text)) and text not in wanted.ids

    rows = [rows[0], *(line for line in rows[1:] if not is_remark(label(line)))]
    first = [as_id(cell.strip()) for cell in rows[0].text.rstrip("\t ").split("\t")]
    labels, size = list(map(label, rows)), len(wanted)
    width = max(_extent(line.text)[2] for line in (*rows[:2], rows[-1]))
    has_same_sides = list(map(loose, first[1:])) == list(map(loose, labels[1:]))
    if (known(first) < size or len(rows) <= size) and all(map(is_entry, first[1:])):
        has_labels = width > len(rows) or not is_entry(first[0])
        if has_labels and known(labels) == size and not has_same_sides:  # On the left only.
            return _by_ids(rows, labels, labels, wanted, has_labels=True)
        lacks_a_stop = has_same_sides and known(first) > 1 and (len(rows) != size or not first[0])
        if is_entry(first[0]) and not lacks_a_stop:
            return _by_order(rows, first, labels, width, wanted)
    is_bare = known(labels[1:]) < size and all(map(is_entry, labels[1:]))
    if is_bare and width <= len(first) == len(rows) - 1:  # On top only.
        return _by_ids(rows, first, ["", *first], wanted, has_labels=False)
    # Some programs write no cell for the corner.
    is_id = first[0] in wanted.ids or (first[0] and first[0] in labels[1:])
    has_corner = not is_id or has_same_sides or first[0] in first[1:]
    titles = first[1:] if has_corner else first
    return _by_ids(rows, titles, ["", *labels[1:]], wanted, has_labels=True)


def _by_ids(
    rows: list[Line], titles: list[str], labels: list[str], wanted: Wanted, has_labels: bool
) -> Layout:
    places: dict[str, dict[int, int]] = {"row": {}, "column": {}}
    for side, names in (("row", labels), ("column", titles)):
        found = wanted.ids.match(names)
        for place, name in enumerate(names):
            if name in found and (first := places[side].setdefault(found[name], place)) != place:
                if side == "column":
                    raise rows[0].error(f"{name!r} has two columns.")
                raise rows[place].error(
                    f"{name!r} has a row already, on line {rows[first].number}."
                )
    for index, name in enumerate(wanted.names):
        for side in (side for side in places if index not in places[side]):
            raise InputError(f"{rows[0].path}: has no {side} for the stop {name!r}.")
    picked, columns = ([places[side][index] for index in range(len(wanted))] for side in places)
    return Layout([rows[place] for place in picked], np.array(columns), len(titles), has_labels)


def _by_order(
    rows: list[Line], first: list[str], labels: list[str], width: int, wanted: Wanted
) -> Layout:
    size, header, has_labels = len(wanted), rows[0], False
    counted = [str(number) for number in range(size + 1)]
    if len(rows) == size + 1 and first[-size:] in (counted[:-1], counted[1:]):  # As pandas saves.
        rows, has_labels = rows[1:], len(first) > size and first[1:] == labels[1:]
    if len(rows) != size or width - has_labels != size:
        raise header.error(
            f"the matrix has no ids, {len(rows)} rows and {width} columns, and there are {size} "
            "stops with the depot. Put the stops' ids above the columns and before the rows."
        )
    header.warn(BY_ORDER)
    return Layout([rows[place] for place in wanted.rows], wanted.rows, size, has_labels)
