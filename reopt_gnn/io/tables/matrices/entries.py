"""The cells of a matrix as numbers."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from reopt_gnn.io.numbers import NO_ROAD, parse_real, plain_row, proven_mark, readings
from reopt_gnn.io.tables.cells import bare
from reopt_gnn.io.tables.workbook import check_value
from reopt_gnn.io.text import Line
from reopt_gnn.io.units import TIME, minutes, spelled_minutes
from reopt_gnn.problem.arrays import FloatArray, IntArray

_CLOSED = re.compile(rf"{NO_ROAD.pattern}|-+|\u2014", re.IGNORECASE)
SAMPLE = 20_000  # Cells that may show the decimal mark.


def is_entry(cell: str) -> bool:
    return bool(readings(cell := bare(cell)) or _CLOSED.fullmatch(cell))


class Entries:
    """`texts` are rows of cells with tabs between them. Durations come in `unit`."""

    def __init__(self, texts: Iterable[str], unit: str | None, *, is_time: bool) -> None:
        self.unit, self.is_time = unit if unit in TIME else None, is_time
        cells = (bare(cell) for text in texts if "," in text for cell in text.split("\t"))
        sample = list(islice(cells, SAMPLE))
        self.has_commas, self.mark = bool(sample), proven_mark(sample)

    def row(self, line: Line, text: str, places: IntArray) -> FloatArray:
        """The cells at `places`. Beyond its end, a row is empty."""
        values = None
        if self.mark == "," and "." not in text:
            values = plain_row(text.replace(",", "."), "\t")
        elif self.mark == "." or not self.has_commas or "." not in text:
            values = plain_row(text, "\t")
        if values is not None:
            return np.append(values, np.nan)[np.minimum(places, len(values))]
        cells: Sequence[str] = text.split("\t")
        return np.array([self.one(line, cells[i] if i < len(cells) else "") for i in places])

    def one(self, line: Line, cell: str) -> float:
        if _CLOSED.fullmatch(cell := bare(cell)):
            return math.nan
        if cell[0] == "#":
            check_value(line, cell, "in this row")
        could_be_time = self.is_time and (":" in cell or not cell[-1].isdigit() or "h" in cell)
        if could_be_time and (spelled := spelled_minutes(cell)) is not None:
            return spelled / minutes(1.0, self.unit)
        is_pointed = not self.has_commas and "," not in cell
        return parse_real(cell, line, "an entry", "." if is_pointed else self.mark)
