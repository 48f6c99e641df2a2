"""Time windows, service times and the longest route."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reopt_gnn.problem.arrays import FloatArray, frozen, numbers
from reopt_gnn.problem.errors import InputError

SLACK = 1e-9  # Relative: what sums of decimals may be off by.


class Stretch(NamedTuple):
    """Stops in a row, as one (Vidal et al. 2013). Fields are numbers, or arrays of them.

    Begun from `earliest` to `latest`, it takes `duration`. Begun sooner, it waits until `earliest`.
    """

    duration: Any
    earliest: Any
    latest: Any
    lateness: Any = 0  # Above 0 if no beginning meets all windows.

    def then(self, travel: Any, other: "Stretch") -> "Stretch":
        most, least = (np.maximum, np.minimum) if isinstance(travel, np.ndarray) else (max, min)
        reach = self.duration + travel
        wait = most(other.earliest - reach - self.latest, 0)
        return Stretch(
            reach + wait + other.duration,
            most(other.earliest - reach, self.earliest) - wait,
            least(other.latest - reach, self.latest),
            self.lateness + other.lateness + most(self.earliest + reach - other.latest, 0),
        )


@dataclass(frozen=True, eq=False)
class Timing:
    """Service at a node begins from `opens` to `closes`. The depot's bound every route."""

    opens: FloatArray
    closes: FloatArray
    service: FloatArray
    durations: FloatArray | None  # Of travel. Without them it takes distance over `speed`.
    speed: float
    max_duration: float
    max_distance: float

    @property
    def binds(self) -> bool:
        limit = min(self.max_duration, self.max_distance, self.closes.min())
        return bool(limit < math.inf or self.opens.any())

    def stretch(self, nodes: Sequence[int], travels: Sequence[float]) -> Stretch:
        columns = (
            values[list(nodes)].tolist() for values in (self.service, self.opens, self.closes)
        )
        joined, *others = map(Stretch, *columns)
        for travel, other in zip(travels, others, strict=True):
            joined = joined.then(travel, other)
        return joined


def check_windows(
    windows: ArrayLike | None, num_nodes: int, label: Callable[[int], str]
) -> tuple[FloatArray, FloatArray]:
    """When each node opens and closes. None or NaN stands for no bound."""
    given = [(0, math.inf)] * num_nodes if windows is None else windows
    array = numbers(given, "windows", finite=False)
    if array.shape != (num_nodes, 2):
        raise InputError(f"Expected windows of shape ({num_nodes}, 2), got {array.shape}.")
    opens, closes = np.where(np.isnan(array), [0, math.inf], array).T.copy()
    for node in np.flatnonzero((opens < 0) | (opens > 1e12)).tolist():
        raise InputError(f"The window of {label(node)} opens at {opens[node]:g}. Count from 0.")
    for node in np.flatnonzero(closes < opens).tolist():
        raise InputError(
            f"The window of {label(node)} closes at {closes[node]:g}, before it opens at "
            f"{opens[node]:g}."
        )
    return frozen(opens), frozen(closes)


def check_service(service: ArrayLike, num_nodes: int, label: Callable[[int], str]) -> FloatArray:
    """One number stands for every client."""
    array = numbers(service, "service times")
    array = array * (np.arange(num_nodes) > 0) if array.ndim == 0 else array
    if array.shape != (num_nodes,):
        raise InputError(f"Expected {num_nodes} service times, got shape {array.shape}.")
    for node in np.flatnonzero(array < 0).tolist():
        raise InputError(f"The service time of {label(node)} is negative.")
    return frozen(array)


def check_positive(value: float | None, what: str, default: float = math.inf) -> float:
    if value is None:
        return default
    if (number := numbers(value, what, finite=False)).ndim or not number > 0:
        raise InputError(f"The {what} must be a number above 0, not {value!r}.")
    return float(number)
