"""A file of distances or travel times, in whichever shape it has."""

import re
import warnings
from itertools import islice
from pathlib import Path

import numpy as np

from reopt_gnn.io.earth import great_circles
from reopt_gnn.io.tables.cells import Table, as_id, read_table
from reopt_gnn.io.tables.matrices.answers import read_answer
from reopt_gnn.io.tables.matrices.base import Matrices, Matrix, Quantity, Wanted
from reopt_gnn.io.tables.matrices.closures import close_roads
from reopt_gnn.io.tables.matrices.grid import begins_grid, read_grid
from reopt_gnn.io.tables.matrices.pairs import begins_pairs, read_pairs
from reopt_gnn.io.tables.workbook import is_workbook, sheet_rows
from reopt_gnn.io.text import MATRIX_LIMIT, located, read_head, read_lines
from reopt_gnn.io.units import LENGTH, TIME, Units, kilometres, minutes, settled, unit_in
from reopt_gnn.problem.errors import InputWarning
from reopt_gnn.problem.ids import loose

_EXPECTED = "the stops' ids, or the columns 'from' and 'to'"


def read_matrices(path: str | Path, wanted: Wanted, quantity: Quantity, units: Units) -> Matrices:
    """What the file has. Unless it says otherwise, that is `quantity`.

    Durations come in minutes, but keep the name of the unit that was stated, if one was.
    """
    if not is_workbook(path) and re.match(r"\s*(\{|\[\s*[\[{])", _beginning(path)):
        found = read_answer(path, wanted, quantity, units.distances)
    else:
        found = _from_table(path, wanted, quantity, getattr(units, quantity))
    for name, matrix in found.items():
        if name == quantity or quantity not in found or not matrix.unit:
            with located(path):
                matrix.unit = settled(getattr(units, name), matrix.unit, name)
        close_roads(path, matrix.values, wanted)
        if name == "durations":
            minutes(matrix.values, matrix.unit)
        elif matrix.unit:
            _check_order(path, matrix.values, kilometres(matrix.unit), wanted)
    if len(found) > 1:  # A road that is closed in one is closed, whichever of them is used.
        is_closed = np.isnan(found["distances"].values) | np.isnan(found["durations"].values)
        for matrix in found.values():
            matrix.values[is_closed] = np.nan
    return found


def is_in_matrix(path: str | Path, name: str) -> bool:
    """Whether this id heads a row and a column, or is at both ends of a list's rows."""
    if is_workbook(path):
        rows = [cells for _, cells in islice(sheet_rows(path), 200)]
    else:
        rows = [re.split(r"[,;\t|\"]", line.text) for line in read_head(path, 20_000)]
    is_wide = any(len(cells) > 200 for cells in rows)  # Then its row may not be among these.
    cells = (cell for cells in rows for cell in cells if not cell[-1:].isdigit() or " " in cell)
    return sum(loose(as_id(cell)) == loose(name) for cell in cells) > (not is_wide)


def _beginning(path: str | Path) -> str:
    return "".join(line.text[:100] for line in read_head(path, 2))


def _from_table(path: str | Path, wanted: Wanted, quantity: Quantity, unit: str | None) -> Matrices:
    def begins(cells: list[str], delimiter: str | None) -> bool:
        return begins_pairs(cells, wanted) or begins_grid(cells, delimiter, wanted)

    lines = read_lines(path, verbatim=True, limit=MATRIX_LIMIT)
    table = read_table(path, begins, _EXPECTED, lines)
    stated = _stated_unit(table, wanted, quantity)
    if begins_pairs(table.titles, wanted):
        found = read_pairs(table, wanted, quantity, unit or stated)
        if quantity in found:
            found[quantity].unit = found[quantity].unit or stated
        return found
    values = read_grid(table, wanted, unit or stated, is_time=quantity == "durations")
    return {quantity: Matrix(values, stated)}


def _stated_unit(table: Table, wanted: Wanted, quantity: Quantity) -> str | None:
    """In the corner, or in a title such as `Travel times in seconds`."""
    kind, other = (TIME, LENGTH) if quantity == "durations" else (LENGTH, TIME)
    corner = next(filter(None, table.titles[:2]), "") if table.titles[0] else ""
    corner = "" if as_id(corner) in wanted.ids else corner
    if (own := unit_in(corner, kind)) is None and (wrong := unit_in(corner, other)):
        table.header.warn(f"is given for the {quantity}, but its corner has the unit {wrong}.")
    titles = (unit_in(line.text[:200], kind, may_end=False) for line in table.above[::-1])
    return own or next(filter(None, titles), None)


def _check_order(path: str | Path, matrix: np.ndarray, km: float, wanted: Wanted) -> None:
    """No road is shorter than the crow flies, unless it is between two other stops."""
    if (degrees := wanted.degrees) is None:
        return
    for one in range(0, len(wanted), 1 + len(wanted) // 100):
        direct = great_circles(degrees[one], degrees)
        for other in np.flatnonzero(matrix[one] * km < 0.7 * direct - 0.3)[:1]:
            message = (
                f"{path}: the road from {wanted.names[one]!r} to {wanted.names[other]!r} is "
                f"{matrix[one, other] * km:.3g} km, and they are {direct[other]:.3g} km apart. "
                "Check its unit, and that it has the stops in the order of the table."
            )
            warnings.warn(message, InputWarning, stacklevel=2)
            return
