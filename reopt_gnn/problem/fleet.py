"""Vehicles that differ, and what stops ask of them: further loads, skills and prizes."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.arrays import FloatArray, IntArray
from reopt_gnn.problem.ids import Ids
from reopt_gnn.problem.timing import Timing

Name = int | str
OPEN = -1  # The end of a route that finishes at its last stop.
MAX_VEHICLES = 100_000


@dataclass(frozen=True)
class Kind:
    """All that a vehicle is, but for its name. Loads are in the user's units."""

    capacity: tuple[float, ...]  # For each kind of load. The first is that of the demands.
    start: int = 0
    end: int = 0
    opens: float = 0.0
    closes: float = math.inf
    max_duration: float = math.inf
    max_distance: float = math.inf
    fixed_cost: float = 0.0
    unit_cost: float = 1.0  # Of a unit of length.
    access: int = 0  # Its row of `Fleet.allowed`.

    @property
    def has_limits(self) -> bool:
        return self.opens > 0 or min(self.closes, self.max_duration, self.max_distance) < math.inf

    def within(self, times: Timing) -> "Kind":
        """With its depots' hours, and the limits that hold for all routes."""
        closing = math.inf if self.end == OPEN else float(times.closes[self.end])
        return replace(
            self,
            opens=max(self.opens, float(times.opens[self.start])),
            closes=min(self.closes, closing),
            max_duration=min(self.max_duration, times.max_duration),
            max_distance=min(self.max_distance, times.max_distance),
        )

    def path(self, route: Sequence[int]) -> list[int]:
        return [self.start, *route] if self.end == OPEN else [self.start, *route, self.end]


@dataclass(frozen=True, eq=False)
class Fleet:
    """A vehicle is its index in `vehicles`.

    Args:
        names: Empty if the vehicles are alike and nameless, as where only prizes make a fleet.
        depots: The nodes besides 0 that are no clients.
        needs: The skills that each node needs, for messages.
    """

    vehicles: tuple[Kind, ...]
    names: tuple[Name, ...]
    other_loads: FloatArray  # [num_nodes, kinds of load - 1]
    prizes: FloatArray  # Infinite where a stop is required.
    allowed: NDArray[np.bool_]  # [rows, num_nodes]
    depots: frozenset[int] = frozenset()
    load_names: tuple[str, ...] = ("load",)
    needs: tuple[frozenset[str], ...] = ()

    @classmethod
    def of(cls, vehicles: Sequence[Kind], num_nodes: int, names: Sequence[Name] = ()) -> "Fleet":
        """With one kind of load, in which any vehicle may serve any stop, and all are required."""
        ends = {node for kind in set(vehicles) for node in (kind.start, kind.end)}
        return cls(
            tuple(vehicles),
            tuple(names),
            np.zeros((num_nodes, 0)),
            np.full(num_nodes, np.inf),
            np.ones((1, num_nodes), dtype=np.bool_),
            frozenset(ends - {0, OPEN}),
        )

    @cached_property
    def kinds(self) -> list[Kind]:
        return list(dict.fromkeys(self.vehicles))

    @cached_property
    def kind_of(self) -> IntArray:
        """Each vehicle's index in `kinds`."""
        index = {kind: number for number, kind in enumerate(self.kinds)}
        return np.array([index[kind] for kind in self.vehicles], dtype=np.int64)

    @cached_property
    def lookup(self) -> Ids:
        return Ids(list(map(str, self.names)))

    def label(self, vehicle: int) -> str:
        return f"Vehicle {self.names[vehicle]!r}" if self.names else f"Route {vehicle + 1}"

    @cached_property
    def fingerprint(self) -> bytes:
        rows = [np.hstack(astuple(kind)) for kind in self.kinds]
        parts = rows, self.kind_of, self.other_loads, self.prizes, self.allowed, sorted(self.depots)
        return hashlib.sha256(b"".join(np.array(p, dtype="<f8").tobytes() for p in parts)).digest()
