"""The last step: of the routes found and the old ones, the best that the checker passes."""

from contextlib import suppress

from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.day import DayProblem
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.solution import Routes, Solution
from reopt_gnn.problem.vehicles import match_vehicles, turned_as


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
        moved = match_vehicles(old.routes, one.routes)[1] if old and day.move_cost else []
        return one.cost + day.move_cost * len(moved)

    if old and not day.directed:
        found = [turned_as(old.routes, routes, day.instance.num_nodes) for routes in found]
    valid, faults = [], []
    for routes in found:
        try:
            valid.append(checked(routes))
        except InputError as fault:
            faults.append(fault)
    if old and (day.skip or all(old.cost <= objective(one) for one in valid)):
        with suppress(InputError):
            valid.insert(0, checked([[c for c in r if c not in day.skip] for r in old.routes]))
    if valid:
        return min(valid, key=objective)
    instance = day.instance
    if day.max_vehicles is None and instance.closed is None and instance.timing is None:
        raise faults[0]  # Some plan always exists, so the solver is at fault.
    raise InputError(
        f"No valid plan was found in the time given; one may exist. The best that was: {faults[0]}"
    )
