"""`reopt-gnn check`."""

import json
from argparse import Namespace

from reopt_gnn.cli.inputs import open_day, open_instance, read_driven, stops_named
from reopt_gnn.io.console import show
from reopt_gnn.io.plans import read_plan
from reopt_gnn.io.tables.plans import is_plan_table
from reopt_gnn.io.text import located
from reopt_gnn.io.vrplib.solutions import read_solution
from reopt_gnn.problem.checker import check_solution, warn_of_fleet
from reopt_gnn.problem.day import check_day
from reopt_gnn.problem.errors import InputError


def run(options: Namespace) -> None:
    instance, path = open_instance(options), options.solution
    demands, windows = instance.demands, None
    if options.demands:
        demands, windows = open_day(options.demands, options, instance)
    skip = stops_named(instance, options.skip)
    if is_plan_table(path) or path.suffix.lower() == ".geojson":
        plan = read_plan(path, instance)
        if plan.dropped:
            raise InputError(f"{path}: visits {plan.dropped[0]!r}, which is none of the stops.")
        routes, excused = plan.routes, {*skip, *plan.skipped}
    else:  # Reading makes sure that only clients marked as skipped are missing.
        routes = read_solution(path, instance, skip).routes
        excused = set(range(1, instance.num_nodes)).difference(*routes).union(skip)
    with located(path):
        check_day(instance, demands, [], excused, windows=windows)
        solution = check_solution(
            instance,
            routes,
            demands,
            skip=excused,
            driven=read_driven(options, instance).routes,
            max_vehicles=options.max_vehicles,
            windows=windows,
        )
    if options.max_vehicles is None:
        warn_of_fleet(instance, routes)
    skipped = [instance.ids[stop] if instance.ids else stop for stop in sorted(excused)]
    if options.json:
        report = {"cost": solution.cost, "vehicles": len(routes), "skipped": skipped}
        show(json.dumps({"version": 1, **report}))
    else:
        note = f", without clients {' '.join(map(repr, skipped))}" if skipped else ""
        show(f"{path}: valid, cost {solution.cost:.10g}, {len(routes)} vehicles{note}")
