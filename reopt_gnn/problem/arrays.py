"""Checks of the arrays that an instance is made from."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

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


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
