"""Planning the rest of a day: the usual search, from where the vehicles are."""

import datetime as dt
import warnings
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from reopt_gnn.io.tables.clock import read_time
from reopt_gnn.pipeline.chains import contract, paths_of
from reopt_gnn.pipeline.choice import no_valid_plan
from reopt_gnn.pipeline.plan import Plan
from reopt_gnn.pipeline.timer import Timer
from reopt_gnn.problem.day import DayProblem, Driven, check_move_cost, check_skip, driven_routes
from reopt_gnn.problem.errors import InputError, InputWarning, check_count
from reopt_gnn.problem.fleet import Name
from reopt_gnn.problem.instance import Instance, IntArray
from reopt_gnn.problem.log import Entry, Log
from reopt_gnn.problem.midday.checker import check_midday
from reopt_gnn.problem.midday.progress import Progress, progress_at
from reopt_gnn.problem.midday.rest import rest_of_day, whole_day
from reopt_gnn.problem.sheets import vehicle_names
from reopt_gnn.problem.solution import Route, Routes, Solution, StoredPlan, giant_tour
from reopt_gnn.problem.vehicles import named_routes, on_old_vehicles
from reopt_gnn.solvers.base import Solver
from reopt_gnn.solvers.contracted import ContractedProblem

Time = float | str | dt.time | dt.datetime


@dataclass(frozen=True)
class Situation:
    """A day in its middle, checked."""

    instance: Instance  # With the day's windows, and integer loads.
    demands: IntArray
    progress: Progress
    max_vehicles: int | None

    @classmethod
    def at(
        cls,
        now: Time,
        instance: Instance,
        demands: ArrayLike,
        old: Solution | None,
        driven: Driven = (),
        skip: Iterable[int] = (),
        max_vehicles: int | None = None,
        windows: ArrayLike | None = None,
        any_vehicle: bool = False,
        out_of_service: Iterable[Name] = (),
    ) -> "Situation":
        wanted, instance = (
            instance.integer_demands(demands),
            copy(instance.integral.with_windows(windows)),
        )
        if not instance.knows_travel:
            raise InputError("Planning from now on needs travel times: --speed or --durations.")
        if isinstance(out_of_service, str | int):
            raise InputError(f"out_of_service must be a list, not {out_of_service!r}.")
        if max_vehicles is not None:
            check_count(max_vehicles, "The most vehicles", least=1)
        minutes, is_clock = read_time(now, instance, "now")
        instance.is_clock |= is_clock
        reported = _reported(instance, driven, old)
        if reported and old is None and not any_vehicle:
            raise InputError(
                "Only the old plan shows which goods are on which vehicle. Give --old, or else "
                "--any-vehicle."
            )
        cancelled = check_skip(instance, skip).union(getattr(old, "skipped", ()))
        progress = progress_at(
            instance,
            minutes,
            log_of(instance, old) if old else {},
            reported,
            cancelled,
            any_vehicle=any_vehicle,
            out_of_service=out_of_service,
        )
        return cls(instance, wanted, progress, max_vehicles)

    def problem(self, move_cost: float) -> ContractedProblem:
        check_move_cost(move_cost)
        day, old = rest_of_day(
            self.instance, self.demands, self.progress, self.max_vehicles, move_cost
        )
        return contract(day, paths_of(day, giant_tour(old), None), old)

    def plan(
        self,
        problem: ContractedProblem,
        old: Solution | None,
        solver: Solver,
        timer: Timer,
        seed: int,
    ) -> Plan:
        day, instance = problem.day, self.instance
        assert day.instance.fleet and day.on_the_road
        routes: Routes = []
        if day.instance.fleet.vehicles:
            routes = problem.expand(
                solver.solve(problem, [problem.old], timer.until(1), seed).visits
            )
        routes = on_old_vehicles(day.instance.fleet, problem.old, routes, day.on_the_road.vehicles)
        trips = whole_day(self.progress, day, routes)
        try:
            midday = check_midday(instance, self.demands, self.progress, trips, self.max_vehicles)
        except InputError as fault:
            raise no_valid_plan(fault) from None
        routes = [sheet.route for sheet in midday.sheets]
        if (fleet := instance.fleet) and fleet.names:
            routes = [Route(s.route, fleet.lookup.find(str(s.vehicle))) for s in midday.sheets]
        whole = DayProblem(instance, self.demands, True, skip=self.progress.cancelled)
        return Plan(
            routes,
            sum(midday.costs),
            seconds=timer.seconds,
            fixed_edges=0,
            nodes=problem.num_nodes,
            status="heuristic",
            lower_bound=None,
            scope="whole",
            contracted=problem.but(day=whole),
            old=old,
            midday=midday,
        )


def warn_of_goods(plan: Plan) -> None:
    """With driven stops and no time of day, a plan may move stops whose goods are on a vehicle."""
    day = plan.contracted.day
    if not (day.driven and plan.old):
        return
    firsts, served = {route[0] for route in day.driven}, {s for route in day.driven for s in route}
    pairs = list(zip(plan.vehicles, plan.routes, strict=True))
    out = {name for name, route in pairs if route[0] in firsts}
    home = {stop: name for name, route in named_routes(plan.old).items() for stop in route}
    moved = [
        stop
        for name, route in pairs
        for stop in route
        if stop not in served and home.get(stop) != name and out & {name, home.get(stop)}
    ]
    if moved:
        more = f" and {len(moved) - 1} more" if moved[1:] else ""
        message = (
            f"The plan moves {day.instance.label(moved[0])}{more} to or from a vehicle that is "
            "under way. With --now, goods stay on their vehicle."
        )
        warnings.warn(message, InputWarning, stacklevel=3)


def log_of(instance: Instance, plan: Solution) -> Log:
    if log := getattr(plan, "log", None):
        return dict(log())
    named = named_routes(StoredPlan(plan.routes, 0, list(vehicle_names(instance, plan)), []))
    return {name: [Entry(stop) for stop in route] for name, route in named.items()}


def _reported(instance: Instance, driven: Driven, old: Solution | None) -> Log:
    """Lists with no names belong to the old vehicles that had most of their stops."""
    if isinstance(driven, StoredPlan):
        return log_of(instance, driven)
    lists = driven_routes(instance, driven, frozenset())
    if not isinstance(driven, Mapping):
        known = {
            name: {e.stop for e in log}
            for name, log in (log_of(instance, old) if old else {}).items()
        }
        named: dict[Any, list[int]] = {}
        for number, stops in lists.items():
            shared = {
                name: len(own.intersection(stops))
                for name, own in known.items()
                if name not in named
            }
            if old and not any(shared.values()):
                raise InputError(f"No old vehicle fits list {number} of driven. Give it by name.")
            named[max(shared, key=shared.__getitem__) if old else number] = stops
        lists = named
    return {name: [Entry(stop) for stop in stops] for name, stops in lists.items()}
