"""`reopt-gnn check`."""

import json
from argparse import Namespace

from reopt_gnn.cli.output import show
from reopt_gnn.io.tables.demands import read_demands
from reopt_gnn.io.text import located
from reopt_gnn.io.vrplib.instances import read_instance
from reopt_gnn.io.vrplib.solutions import read_solution
from reopt_gnn.pipeline.orders import check_orders
from reopt_gnn.problem.checker import check_solution, warn_of_fleet


def run(options: Namespace) -> None:
    instance = read_instance(options.instance, options.rounding)
    demands = read_demands(options.demands, instance) if options.demands else instance.demands
    skip = check_orders(instance, demands, [], options.skip).skip
    routes = read_solution(options.solution, instance, skip).routes
    # Reading has made sure that only clients marked as skipped are missing.
    with located(options.solution):
        solution = check_solution(instance, routes, demands, skip=skip, allow_missing=True)
    warn_of_fleet(instance, routes)
    skipped = sorted(set(range(1, instance.num_nodes)).difference(*routes))
    if options.json:
        report = {"cost": solution.cost, "vehicles": len(routes), "skipped": skipped}
        show(json.dumps({"version": 1, **report}))
    else:
        note = f", without clients {' '.join(map(str, skipped))}" if skipped else ""
        show(f"{options.solution}: valid, cost {solution.cost:.10g}, {len(routes)} vehicles{note}")
