"""Distances between nodes, from coordinates or a matrix, and which roads are closed."""

import re
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reopt_gnn.problem.arrays import MAX_DISTANCE, FloatArray, frozen, numbers
from reopt_gnn.problem.errors import InputError

Rounding = Literal["nearest", "up", "down", "none", "dimacs"]
# What routing programs write for "no road": the largest integer of a type, or a row of nines.
PLACEHOLDER = re.compile(r"32767|65535|21474836(4[78]|4\.7)|429496729[56]|9{4,}(\.9+)?|10{5,}")
BLOCK = 256  # Rows at a time, so that temporaries stay small.


@dataclass(frozen=True, eq=False)
class Roads:
    """Where there are both coordinates and a matrix, the matrix counts."""

    num_nodes: int
    coords: FloatArray | None
    matrix: FloatArray | None
    rounding: Rounding
    closed: NDArray[np.bool_] | None  # [num_nodes, num_nodes], if any road is.
    is_directed: bool

    def distance(self, origins: ArrayLike, destinations: ArrayLike) -> FloatArray:
        origins, destinations = np.asarray(origins), np.asarray(destinations)
        if self.matrix is not None:
            return self.matrix[origins, destinations]
        assert self.coords is not None
        x, y = self.coords.T
        dx, dy = x[origins] - x[destinations], y[origins] - y[destinations]
        return round_distances(np.sqrt(dx * dx + dy * dy), self.rounding)


def round_distances(distances: FloatArray, rounding: Rounding) -> FloatArray:
    if rounding == "nearest":
        return np.floor(distances + 0.5)  # TSPLIB rounds halves up, numpy.round to even.
    if rounding == "up":
        return np.ceil(distances)
    if rounding == "down":
        return np.floor(distances)
    if rounding == "dimacs":
        return np.floor(distances * 10 + 1e-9) / 10
    return distances


def check_roads(
    size: int,
    coords: ArrayLike | None,
    distances: ArrayLike | None,
    durations: ArrayLike | None,
    rounding: Rounding,
) -> tuple[Roads, FloatArray | None]:
    """The roads, and the durations of travel on them. Either matrix can close a road."""
    if rounding not in get_args(Rounding):
        raise InputError(f"Unknown rounding {rounding!r}. Use one of {get_args(Rounding)}.")
    if coords is None and distances is None:
        raise InputError("An instance needs coordinates, a distance matrix or both.")
    points = None if coords is None else _points(coords, size)
    matrix, travel, closed = None, None, np.zeros((1, 1), dtype=np.bool_)
    if durations is not None:
        travel, closed = _matrix(durations, size, "duration")
        travel = _with_closed(travel, closed)
    if distances is not None:
        matrix, also_closed = _matrix(distances, size, "distance")
        closed = closed | also_closed
        for row in range(0, size, BLOCK):
            matrix[row : row + BLOCK] = round_distances(matrix[row : row + BLOCK], rounding)
    elif closed.any():  # The searches know a closed road by its length.
        plane, nodes = Roads(size, points, None, rounding, None, False), np.arange(size)
        matrix = np.empty((size, size))
        for row in range(0, size, BLOCK):
            matrix[row : row + BLOCK] = plane.distance(nodes[row : row + BLOCK, None], nodes)
    matrix = None if matrix is None else _with_closed(matrix, closed)
    is_directed = matrix is not None and bool((matrix != matrix.T).any())
    any_closed = frozen(closed) if closed.any() else None
    return Roads(size, points, matrix, rounding, any_closed, is_directed), travel


def _points(coords: ArrayLike, num_nodes: int) -> FloatArray:
    array = numbers(coords, "coordinates")
    if array.shape != (num_nodes, 2):
        raise InputError(f"Expected coordinates of shape ({num_nodes}, 2), got {array.shape}.")
    if np.abs(array).max() > MAX_DISTANCE:
        raise InputError(f"Coordinates must be within {MAX_DISTANCE:g} of 0. Use a larger unit.")
    return frozen(array)


def _matrix(values: ArrayLike, num_nodes: int, what: str) -> tuple[FloatArray, NDArray[np.bool_]]:
    """A matrix with 0 for closed roads, which are given as None, NaN or infinity; and those."""
    matrix = numbers(values, f"{what}s", finite=False)
    if matrix.shape != (num_nodes, num_nodes):
        raise InputError(f"Expected a {num_nodes} x {num_nodes} matrix, got {matrix.shape}.")
    np.fill_diagonal(matrix, 0)  # Files often hold a large number there.
    closed = np.isnan(matrix) | (matrix == np.inf)
    matrix[closed] = 0
    for wrong, cause in ((matrix < 0, "negative"), (matrix > MAX_DISTANCE, "above 1e+12")):
        if wrong.any():
            i, j = np.unravel_index(wrong.argmax(), wrong.shape)
            raise InputError(f"The {what} from index {i} to {j} ({matrix[i, j]:g}) is {cause}.")
    blocks = [slice(row, row + BLOCK) for row in range(0, num_nodes, BLOCK)]
    pairs = [(matrix[one, other], matrix[other, one].T) for one in blocks for other in blocks]
    if all(np.allclose(there, back, rtol=1e-9, atol=0) for there, back in pairs):
        for there, back in pairs:
            np.minimum(there, back, out=there)
    return matrix, closed


def _with_closed(matrix: FloatArray, closed: NDArray[np.bool_]) -> FloatArray:
    """A closed road is longer than any plan on open ones, so that searches need not know of it."""
    if closed.any():
        matrix[closed] = np.ceil(4 * matrix.max(axis=1).sum() + len(matrix) * matrix[0].max() + 1)
    return frozen(matrix)
