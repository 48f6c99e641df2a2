"""The last step: of the routes found and the old ones, the best that the checker passes."""

from contextlib import suppress

from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.day import DayProblem
from reopt_gnn.problem.errors import InputError, NoPlanError
from reopt_gnn.problem.impossible_fleet import required_stops
from reopt_gnn.problem.solution import Routes, Solution, in_place_of
from reopt_gnn.problem.vehicles import count_moved, match_vehicles, on_old_vehicles, turned_as


def best_valid(found: list[Routes], old: Solution | None, day: DayProblem) -> Solution:
    """Among equals, the old routes come first, and then the first found."""

    def checked(routes: Routes) -> Solution:
        return check_solution(
            day.instance,
            routes,
            day.demands,
            keep=day.keep,
            skip=day.skip,
            driven=day.driven,
            max_vehicles=day.max_vehicles,
        )

    def objective(one: Solution) -> float:
        if not (old and day.move_cost):
            return one.cost
        if fleet:
            return one.cost + day.move_cost * count_moved(old.routes, one.routes)
        return one.cost + day.move_cost * len(match_vehicles(old.routes, one.routes)[1])

    if fleet := day.instance.fleet:
        held = set(day.pinned.values())
        found = [on_old_vehicles(fleet, old.routes if old else [], one, held) for one in found]
    if old and not day.directed:
        found = [turned_as(old.routes, routes, day.instance.num_nodes) for routes in found]
    valid, faults = [], []
    for routes in found:
        try:
            valid.append(checked(routes))
        except InputError as fault:
            faults.append(fault)
    if old and (day.skip or fleet or all(old.cost <= objective(one) for one in valid)):
        with suppress(InputError):
            left = [in_place_of(r, [c for c in r if c not in day.skip]) for r in old.routes]
            valid.insert(0, checked(left))
    if valid:
        return min(valid, key=objective)
    instance = day.instance
    if day.max_vehicles is None and instance.closed is None and instance.is_plain:
        raise faults[0]  # Some plan always exists, so the solver is at fault.
    raise no_valid_plan(faults[0])


def no_valid_plan(fault: InputError) -> InputError:
    cause = " No vehicle had the room, the time or a road left." * (" is not visited" in str(fault))
    return NoPlanError(
        f"No valid plan was found in the time given; one may exist. The best that was: "
        f"{fault}{cause}"
    )


def lacks_stops(day: DayProblem, routes: Routes) -> bool:
    """Whether a fleet's routes leave out a required stop."""
    fleet = day.instance.fleet
    return bool(fleet and set(required_stops(fleet, day.skip).tolist()).difference(*routes))
