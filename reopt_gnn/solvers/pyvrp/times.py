"""Chains with their times, in the whole numbers that PyVRP takes.

Durations round up and windows inwards, so what is in time here is in time in truth.
"""

import math
from typing import Any

import numpy as np

from reopt_gnn.problem.instance import IntArray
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


class Times:
    """Index 0 is the depot, and `i + 1` is chain `i`, driven forwards."""

    def __init__(self, problem: ContractedProblem, usual_trip: float) -> None:
        instance, timing = problem.instance, problem.instance.times
        bounds = np.concatenate([timing.opens, timing.closes[:1], [timing.max_duration]])
        # A bound far beyond any route's end, as files write for "none", must not set the scale.
        self.scale = scale = decimal_scale(
            min(bounds[bounds < np.inf].max(), 1e3 * usual_trip) + usual_trip
        )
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
