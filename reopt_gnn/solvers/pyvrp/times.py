"""Chains with their times, in the whole numbers that PyVRP takes.

Durations round up and windows inwards, so what is in time here is in time in truth. The
unit is chosen so that decimals, seconds and other simple fractions need no rounding at all.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from reopt_gnn.problem.instance import FloatArray, IntArray
from reopt_gnn.problem.timing import Stretch
from reopt_gnn.solvers.contracted import ContractedProblem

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


class Times:
    """Index 0 is the depot, and `i + 1` is chain `i`, driven forwards."""

    def __init__(self, problem: ContractedProblem, usual_trip: float) -> None:
        instance, timing = problem.instance, problem.instance.times
        bounds = np.concatenate([timing.opens, timing.closes[:1], [timing.max_duration]])
        # A bound far beyond any route's end, as files write for "none", must not set the scale.
        horizon = min(bounds[bounds < np.inf].max(), 1e3 * usual_trip) + usual_trip
        legs = some_legs(instance.travel, instance.num_nodes)
        times = np.concatenate([bounds, timing.closes, timing.service, legs])
        self.scale = scale = exact_scale(horizon, times)
        columns = up(timing.service * scale), up(timing.opens * scale), down(timing.closes * scale)
        stops = list(map(Stretch, *(column.tolist() for column in columns)))
        stretches = [stops[0]]
        for chain in problem.chains:
            whole = stops[chain[0]]
            if len(chain) > 1:
                travels = up(instance.travel(chain[:-1], chain[1:]) * scale).tolist()
                for travel, client in zip(travels, chain[1:], strict=True):
                    whole = whole.then(travel, stops[client])
            stretches.append(whole)
        duration, earliest, latest, _ = np.array(stretches, dtype=np.int64).T
        self.duration, self.earliest = duration, earliest.clip(0)
        self.latest = np.maximum(latest, self.earliest)
        left, entered = (np.append(0, problem.ends[side::2]) for side in (1, 0))
        self.travel = up(instance.travel(left[:, None], entered) * scale)
        np.fill_diagonal(self.travel, 0)
        self.max_duration = int(down(timing.max_duration * scale))

    def of(self, index: int) -> Stretch:
        return Stretch(
            int(self.duration[index]), int(self.earliest[index]), int(self.latest[index])
        )
