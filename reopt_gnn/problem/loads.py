"""Demands and the capacity, in the user's unit and as the integers that the solvers need."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reopt_gnn.problem.arrays import IntArray, frozen, numbers
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.places import Places

MAX_CAPACITY = 10**12
DECIMALS = 6  # That count, at least.
FINE_CAPACITY = 10**9  # What the capacity becomes, at most, to make room for more decimals.


@dataclass(frozen=True, eq=False)
class Loads:
    demands: IntArray  # The base demands. They and the capacity are floats if `has_decimals`.
    capacity: Any
    has_decimals: bool
    scale: int = 1  # How many of these units make one of the user's.

    def amount(self, load: float) -> str:
        """A load as messages give it, in the user's unit."""
        return f"{load / self.scale:.13g}"

    def check(self, demands: ArrayLike, places: Places) -> IntArray:
        """One day's demands as a read-only array, or an error that names the client."""
        values, size = numbers(demands, "demands"), self.demands.size
        if values.shape != (size,):
            raise InputError(
                f"Expected {size} demands (0 for the depot, then one for each client), "
                f"got an array of shape {values.shape}."
            )
        if values[0] != 0:
            raise InputError(f"Index 0 is the depot and must have demand 0, not {values[0]:g}.")
        for wrong, cause in (
            (values < 0, "a negative demand."),
            (values > self.capacity, f"more than the capacity of {self.capacity}. Split it."),
            (
                (values % 1 != 0) & (not self.has_decimals),
                "not a whole number like the instance's own loads. Use a smaller unit.",
            ),
        ):
            if wrong.any():
                client = int(wrong.argmax())
                who = places.label(client, first=True)
                raise InputError(f"{who} wants {values[client]:.15g}, {cause}")
        return frozen(values if self.has_decimals else values.astype(np.int64))

    def integral(self) -> "Loads":
        """The same in a unit so small that all are integers."""
        scale, capacity = self._small_unit
        return Loads(self.as_integers(self.demands), capacity, False, scale)

    def as_integers(self, demands: IntArray) -> IntArray:
        """Checked demands in the unit of `integral`.

        They round down, so that what fits a vehicle still does, as three thirds must.
        """
        if not self.has_decimals:
            return demands
        return frozen(_floor(demands * self._small_unit[0]).astype(np.int64))

    def fits(self, demands: list[float], capacity: float | None = None) -> bool:
        """Whether one vehicle carries these, to the last decimal that counts."""
        if not self.has_decimals:
            return bool(sum(demands) <= self.room(capacity))
        return bool(self.as_integers(np.array(demands)).sum() <= self.room(capacity))

    def room(self, capacity: float | None = None) -> int:
        """The capacity, or another in the user's unit, in the unit of `integral`."""
        scale, own = self._small_unit if self.has_decimals else (self.scale, self.capacity)
        return own if capacity is None else int(_floor(min(capacity * scale, 2.0**62)))

    @cached_property
    def _small_unit(self) -> tuple[int, int]:
        """How many of it make one of the user's, and the capacity in it."""
        scale = 10 ** min(DECIMALS, int(math.log10(MAX_CAPACITY / self.capacity)))
        loads = np.append(self.demands, self.capacity) * scale
        if not np.allclose(loads, _floor(loads), rtol=1e-13, atol=0):
            scale = max(scale, 10 ** max(0, int(math.log10(FINE_CAPACITY / self.capacity))))
        return scale, int(_floor(self.capacity * scale))


def _floor(values: Any) -> Any:
    return np.floor(values * (1 + 1e-14))  # In binary, 0.29 times 100 is below 29.


def check_loads(demands: ArrayLike, capacity: float, places: Places) -> Loads:
    limit, wanted = numbers(capacity, "capacity"), numbers(demands, "demands")
    if limit.ndim or not 10**-DECIMALS <= limit <= MAX_CAPACITY:
        raise InputError(
            f"The capacity must be above 0 and at most {MAX_CAPACITY:,}, not {capacity}."
        )
    has_decimals = bool(limit % 1 or (wanted % 1).any())
    loads = Loads(frozen(wanted), float(limit) if has_decimals else int(limit), has_decimals)
    return replace(loads, demands=loads.check(wanted, places))
