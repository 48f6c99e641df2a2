"""Whole numbers for PyVRP.

Durations round up and windows inwards, so what is in time there is in time in truth. The
unit is chosen so that decimals, seconds and other simple fractions need no rounding at all.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from reopt_gnn.problem.instance import FloatArray, IntArray

RESOLUTION = 1e7  # The most that the horizon becomes.
NEVER = 2**40


def up(values: Any) -> IntArray:
    return np.ceil(np.minimum(values, NEVER) - 1e-6).astype(np.int64)


def down(values: Any) -> IntArray:
    return np.floor(np.minimum(values, NEVER) + 1e-6).astype(np.int64)


def decimal_scale(largest: float, resolution: float = RESOLUTION) -> float:
    """A power of ten, so that decimals stay exact."""
    return 10.0 ** math.floor(math.log10(resolution / (largest or 1.0)))


def exact_scale(largest: float, values: FloatArray, resolution: float = RESOLUTION) -> float:
    """A scale that makes all `values` whole, if there is one within the resolution.

    Else, or if a power of ten does so, it is `decimal_scale`.
    """
    scale, most, factor = decimal_scale(largest, resolution), resolution / (largest or 1.0), 1
    values = values[values < 10 * largest]

    def fractional(by: float) -> FloatArray:
        return (scaled := values * by)[np.abs(scaled - np.rint(scaled)) > 1e-7]

    if not len(fractional(scale)):
        return scale
    while len(left := fractional(factor)):
        fraction = Fraction(left[0]).limit_denominator(max(1, int(most / factor)))
        if abs(fraction - left[0]) > 1e-10 or fraction.denominator == 1:
            return scale
        factor *= fraction.denominator
    return factor * 10.0 ** max(0, math.floor(math.log10(most / factor)))


def some_legs(leg: Callable[..., FloatArray], size: int) -> FloatArray:
    """All legs of a small instance, and those from a hundred nodes of a large one."""
    nodes = np.arange(size)
    return leg(nodes[:: 1 + size // 100, None], nodes).ravel()
