"""A plan as its drivers see it: a sheet for each trip."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from reopt_gnn.problem.fleet import Name
from reopt_gnn.problem.instance import FloatArray, Instance
from reopt_gnn.problem.schedule import Visit, schedule
from reopt_gnn.problem.solution import Solution, vehicle_of


@dataclass(frozen=True)
class Sheet:
    """A time that has passed and was not reported is NaN."""

    vehicle: Name
    route: list[int]
    visits: list[Visit]  # From the start, and to the end if the trip has one.
    trip: int = 1
    served: int = 0  # How many of its first stops.
    late: dict[int, float] = field(default_factory=dict)  # By how long, for the stops that are.
    overtime: float = 0.0  # How long after its shift the vehicle finishes.

    @property
    def nodes(self) -> list[int]:
        return [visit.stop for visit in self.visits]

    def legs(self, instance: Instance) -> FloatArray:
        nodes = np.array(self.nodes)
        return instance.distance(nodes[:-1], nodes[1:])


def vehicle_names(instance: Instance, plan: Solution) -> Sequence[Name]:
    """Each route's: the plan's own, or else the fleet's, or else its number."""
    if (names := getattr(plan, "vehicles", None)) is not None:
        return list(names)
    known = instance.fleet.names if instance.fleet else ()
    vehicles = enumerate(map(vehicle_of, plan.routes), start=1)
    return [known[v] if known and v is not None else number for number, v in vehicles]


def sheets_of(plan: Solution, instance: Instance) -> list[Sheet]:
    """In the order of the routes."""

    def visits(route: list[int]) -> list[Visit]:
        if instance.has_times:
            return schedule(instance, route)
        return [Visit(node, *[math.nan] * 3) for node in instance.kind_of(route).path(route)]

    pairs = zip(vehicle_names(instance, plan), plan.routes, strict=True)
    return [Sheet(name, route, visits(route)) for name, route in pairs]
