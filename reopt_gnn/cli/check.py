"""`reopt-gnn check`."""

import json
from argparse import Namespace

from reopt_gnn.cli.inputs import midday_orders, open_day, open_instance, read_driven, stops_named
from reopt_gnn.cli.report import outcome
from reopt_gnn.io.console import printable, show
from reopt_gnn.io.exports.view import View
from reopt_gnn.io.exports.wording import costs, troubles
from reopt_gnn.io.plans import read_plan
from reopt_gnn.io.tables.demands import Changes
from reopt_gnn.io.tables.plans import is_plan_table
from reopt_gnn.io.text import located
from reopt_gnn.io.vrplib.solutions import read_skipped, read_solution
from reopt_gnn.pipeline.midday import Situation, log_of
from reopt_gnn.problem.checker import check_solution, warn_of_fleet
from reopt_gnn.problem.day import check_day
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.fleet import Name
from reopt_gnn.problem.ids import Ids
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.midday.checker import check_midday
from reopt_gnn.problem.sheets import vehicle_names
from reopt_gnn.problem.solution import Routes, Solution, StoredPlan, unserved


def run(options: Namespace) -> None:
    instance, path = open_instance(options), options.solution
    day = Changes(instance.demands, None)
    day = open_day(options.demands, options, instance) if options.demands else day
    if midday_orders(options)["now"] is None and options.old:
        raise InputError("check uses --old only with --now, to see which goods are on board.")
    plan = _read(options, instance)
    view = (_whole if options.now is None else _from_now)(options, instance, day, plan)
    skipped = [instance.ids[stop] if instance.ids else stop for stop in view.skipped]
    count = len({sheet.vehicle for sheet in view.sheets})
    if options.json:
        report = {"cost": view.plan.cost, "vehicles": count, "skipped": skipped}
        show(json.dumps({"version": 1, **report, **outcome(view)}))
        return
    note = f", without clients {' '.join(map(repr, skipped))}" if skipped else ""
    show(f"{path}: valid, cost {view.plan.cost:.10g}, {count} vehicles{note}")
    for line in [costs(view)] * bool(instance.fleet) + list(troubles(view)):
        show(f"  {printable(line)}")


def _read(options: Namespace, instance: Instance) -> StoredPlan:
    """With all that is excused as skipped."""
    path, skip = options.solution, stops_named(instance, options.skip)
    if is_plan_table(path) or path.suffix.lower() in (".geojson", ".html"):
        plan = read_plan(path, instance)
        if plan.dropped:
            raise InputError(f"{path}: visits {plan.dropped[0]!r}, which is none of the stops.")
        return StoredPlan(plan.routes, 0, plan.vehicles, [], [*skip, *plan.skipped], plan.log)
    found = read_solution(path, instance, skip)  # Only clients marked as skipped can be missing.
    missing = set(range(1, instance.num_nodes)).difference(instance.depots, *found.routes)
    missing -= set(unserved(instance, found.routes, read_skipped(path, instance)))
    return StoredPlan(found.routes, 0, list(vehicle_names(instance, found)), [], [*skip, *missing])


def _whole(options: Namespace, instance: Instance, day: Changes, plan: StoredPlan) -> View:
    excused, driven = set(plan.skipped), read_driven(options, instance).routes
    with located(options.solution):
        checked = check_day(instance, day.demands, [], excused, windows=day.windows)
        solution = check_solution(
            instance,
            plan.routes,
            day.demands,
            skip=excused,
            driven=driven,
            max_vehicles=options.max_vehicles,
            windows=day.windows,
        )
    if options.max_vehicles is None:
        warn_of_fleet(instance, plan.routes)
    named = StoredPlan(solution.routes, solution.cost, plan.vehicles, [])
    return View(named, checked.instance, checked.demands, sorted(excused))


def _from_now(options: Namespace, instance: Instance, day: Changes, plan: StoredPlan) -> View:
    """Without the old plan, each vehicle is taken to carry what this plan has it deliver."""
    old = read_plan(options.old, instance) if options.old else plan
    facts = read_driven(options, instance), plan.skipped, options.max_vehicles, day.windows
    situation = Situation.at(
        options.now, instance, day.demands, old, *facts, options.any_vehicle, options.out_of_service
    )
    progress, log = situation.progress, log_of(instance, plan)
    names = list(progress.vans)
    same = Ids(list(map(str, names))).match(map(str, log))
    trips: dict[Name, Routes] = {}
    for name, entries in log.items():
        own = trips[names[same[str(name)]] if str(name) in same else name] = []
        for entry in (
            entry for entry in entries if entry.stop and entry.stop not in instance.depots
        ):
            own += [[] for _ in range(entry.trip - len(own))]
            own[entry.trip - 1].append(entry.stop)
    with located(options.solution):
        midday = check_midday(
            situation.instance, situation.demands, progress, trips, options.max_vehicles
        )
    checked = Solution([sheet.route for sheet in midday.sheets], sum(midday.costs))
    return View(checked, situation.instance, situation.demands, sorted(progress.cancelled), midday)
