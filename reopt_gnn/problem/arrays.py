"""Checks of the arrays that an instance is made from."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reopt_gnn.problem.errors import InputError

IntArray = NDArray[np.int64]
FloatArray = NDArray[np.float64]

MAX_DISTANCE = 1e12


def numbers(values: Any, what: str, finite: bool = True) -> FloatArray:
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The {what} must be numeric: {error}") from None
    if finite and not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0].tolist()
        raise InputError(f"The {what} must be finite, but the value at index {place} is not.")
    return array


def points(coords: ArrayLike, num_nodes: int) -> FloatArray:
    array = numbers(coords, "coordinates")
    if array.shape != (num_nodes, 2):
        raise InputError(f"Expected coordinates of shape ({num_nodes}, 2), got {array.shape}.")
    if np.abs(array).max() > MAX_DISTANCE:
        raise InputError(f"Coordinates must be within {MAX_DISTANCE:g} of 0. Use a larger unit.")
    return frozen(array)


def roads(
    values: ArrayLike, num_nodes: int, what: str = "distance"
) -> tuple[FloatArray, NDArray[np.bool_]]:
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
    if np.allclose(matrix, matrix.T, rtol=1e-9, atol=0):
        matrix = np.minimum(matrix, matrix.T)
    return matrix, closed


def with_closed(matrix: FloatArray, closed: NDArray[np.bool_]) -> FloatArray:
    """A closed road is longer than any plan on open ones, so that searches need not know of it."""
    if closed.any():
        matrix[closed] = np.ceil(4 * matrix.max(axis=1).sum() + len(matrix) * matrix[0].max() + 1)
    return frozen(matrix)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
