"""What planning a day returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from reopt_gnn.problem.fleet import Name
from reopt_gnn.problem.log import Log
from reopt_gnn.problem.midday.checker import Midday
from reopt_gnn.problem.schedule import Visit, schedule
from reopt_gnn.problem.sheets import vehicle_names
from reopt_gnn.problem.solution import Costs, Solution, cost_parts, unserved
from reopt_gnn.problem.vehicles import moved_clients, name_vehicles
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
    midday: Midday | None = field(default=None, repr=False, compare=False)

    @cached_property
    def vehicles(self) -> list[Name]:
        """Each route's vehicle. Those of the old plan keep their names, or their places from 1."""
        if self.midday:
            return [sheet.vehicle for sheet in self.midday.sheets]
        if (fleet := self.contracted.instance.fleet) and fleet.names:
            return list(vehicle_names(self.contracted.instance, Solution(self.routes, self.cost)))
        return name_vehicles(self.old, self.routes, self.contracted.day.under_way)

    @property
    def moved(self) -> list[int]:
        """The clients who are in another vehicle than in the old plan."""
        return moved_clients(self.old, self.routes, self.vehicles)

    @property
    def schedule(self) -> list[list[Visit]]:
        """Each route's arrivals, waits and departures, from the depot to the depot."""
        if self.midday:
            return [sheet.visits for sheet in self.midday.sheets]
        return [schedule(self.contracted.instance, route) for route in self.routes]

    @property
    def skipped(self) -> list[int]:
        return sorted(self.contracted.day.skip)

    @property
    def unserved(self) -> list[int]:
        """The stops with a prize that are left out."""
        return unserved(self.contracted.instance, self.routes, self.contracted.day.skip)

    @property
    def costs(self) -> Costs:
        """The parts of the cost."""
        day = self.contracted.day
        return self.midday.costs if self.midday else cost_parts(day.instance, self.routes, day.skip)

    @property
    def late(self) -> dict[int, float]:
        """By how long each stop is late. Only a plan for the middle of a day has any."""
        sheets = self.midday.sheets if self.midday else []
        return {stop: late for sheet in sheets for stop, late in sheet.late.items()}

    @property
    def log(self) -> Callable[[], Log] | None:
        return self.midday.log if self.midday else None
