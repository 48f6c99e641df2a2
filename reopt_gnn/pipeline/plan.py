"""What planning a day returns."""

from dataclasses import dataclass, field
from functools import cached_property

from reopt_gnn.problem.schedule import Visit, schedule
from reopt_gnn.problem.solution import Solution
from reopt_gnn.problem.vehicles import Name, moved_clients, name_vehicles
from reopt_gnn.solvers.base import Status
from reopt_gnn.solvers.contracted import ContractedProblem


@dataclass(frozen=True)
class Plan(Solution):
    """Checked routes for a day, and how they came about.

    An exact solver's `status` and `lower_bound` hold for the "whole" or only the "contracted"
    problem, as `scope` says.
    """

    seconds: float
    fixed_edges: int
    nodes: int
    status: Status
    lower_bound: float | None
    scope: str
    contracted: ContractedProblem = field(repr=False, compare=False)
    old: Solution | None = field(default=None, repr=False, compare=False)

    @cached_property
    def vehicles(self) -> list[Name]:
        """Each route's vehicle. Those of the old plan keep their names, or their places from 1."""
        return name_vehicles(self.old, self.routes, self.contracted.day.under_way)

    @property
    def moved(self) -> list[int]:
        """The clients who are in another vehicle than in the old plan."""
        return moved_clients(self.old, self.routes, self.vehicles)

    @property
    def schedule(self) -> list[list[Visit]]:
        """Each route's arrivals, waits and departures, from the depot to the depot."""
        return [schedule(self.contracted.instance, route) for route in self.routes]
