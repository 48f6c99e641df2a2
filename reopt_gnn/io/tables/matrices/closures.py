"""Numbers that stand for a closed road."""

import re
import warnings
from pathlib import Path

import numpy as np

from reopt_gnn.io.earth import great_circles
from reopt_gnn.io.tables.matrices.base import Wanted
from reopt_gnn.problem.arrays import MAX_DISTANCE, FloatArray
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.roads import PLACEHOLDER

FAR_ABOVE = 3  # A placeholder is this many times the largest true entry, at least.
NOISE = 1e-3  # Of the largest entry. Between two stops at one door, a service may give -0.2.
NEXT_DOOR = 2  # Kilometres, within which two stops may have been moved to one point of a road.
_ROUND = re.compile(rf"{PLACEHOLDER.pattern}|999(\.9+)?")


def close_roads(path: str | Path, matrix: FloatArray, wanted: Wanted) -> None:
    """Turn them into NaN, in place."""
    names = wanted.names

    def between(is_meant: np.ndarray) -> str:
        one, other = divmod(int(is_meant.argmax()), len(names))
        return f"from {names[one]!r} to {names[other]!r}"

    def close(is_marked: np.ndarray, mark: str) -> None:
        if is_marked.any():
            matrix[is_marked] = np.nan
            message = f"{path}: {mark} is taken for a closed road, as {between(is_marked)}."
            warnings.warn(message, InputWarning, stacklevel=3)

    np.fill_diagonal(matrix, 0)
    matrix[matrix > MAX_DISTANCE] = np.nan
    marks, largest = [], float(np.nanmax(matrix))
    while _ROUND.fullmatch(f"{largest:.15g}"):
        marks.append(largest)
        largest = float(matrix.max(where=matrix < largest, initial=0))
    marks = [mark for mark in marks if mark >= FAR_ABOVE * largest > 0]
    for mark in (*marks, -1):
        close(matrix == mark, f"{mark:.15g}")
    if (is_negative := matrix < -NOISE * largest).any():
        raise InputError(
            f"{path}: the entry {between(is_negative)} is {matrix[is_negative][0]:g}. "
            "For a closed road, leave it empty."
        )
    matrix[matrix < 0] = 0
    if wanted.degrees is not None:
        is_zero = matrix == 0
        for row, point in zip(is_zero, wanted.degrees, strict=True):
            row[row] = great_circles(point, wanted.degrees[row]) > NEXT_DOOR
        close(is_zero, "between stops that lie apart, 0")
