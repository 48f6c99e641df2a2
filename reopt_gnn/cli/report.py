"""What `reopt-gnn solve` says of a day."""

import math
from collections.abc import Collection, Iterator
from typing import Any

from reopt_gnn.io.console import printable
from reopt_gnn.io.exports.view import View
from reopt_gnn.io.exports.wording import amount, costs, short_time, troubles
from reopt_gnn.pipeline.plan import Plan
from reopt_gnn.problem.solution import StoredPlan, edges_kept, route_edges

OF_THE_OLD = ("old_cost", "old_vehicles", "old_edges", "edges_kept", "clients_moved")


def report(old: StoredPlan | None, plan: Plan, skip: Collection[int]) -> dict[str, Any]:
    instance = plan.contracted.instance

    def named(stop: int) -> int | str:
        return instance.ids[stop] if instance.ids else stop

    facts: dict[str, Any] = {"cost": plan.cost, "vehicles": len(set(plan.vehicles))}
    facts |= dict.fromkeys([*OF_THE_OLD, "new_stops", "dropped_stops"])
    if old:
        edges = route_edges(old.routes)
        kept = edges_kept(edges, plan.routes, instance.num_nodes)
        is_closed = instance.closed is not None and instance.closed[*edges.T].any()
        facts.update(old_cost=None if is_closed else old.cost, old_vehicles=len(set(old.vehicles)))
        facts.update(old_edges=len(kept), edges_kept=int(kept.sum()), clients_moved=len(plan.moved))
        new = set(range(1, instance.num_nodes)).difference(
            skip, instance.depots, plan.unserved, *old.routes
        )
        facts.update(new_stops=len(new), dropped_stops=len(old.dropped))
    fields = ("seconds", "fixed_edges", "status", "lower_bound", "scope")
    facts |= {name: getattr(plan, name) for name in fields}
    facts |= {"routes": [list(map(named, route)) for route in plan.routes]}
    facts |= {"vehicle_ids": plan.vehicles, "schedule": None}
    facts["midnight"] = instance.midnight.isoformat() if instance.midnight else None
    if instance.has_times or plan.midday:
        facts["schedule"] = [
            [
                {"stop": named(visit.stop)}
                | {
                    key: None if math.isnan(t) else t
                    for key, t in list(visit._asdict().items())[1:]
                }
                for visit in route
            ]
            for route in plan.schedule
        ]
    return facts | outcome(View.of(plan, instance, skip))


def outcome(view: View) -> dict[str, Any]:
    """What `solve` and `check` both report."""
    ids, midday = view.instance.ids, view.midday
    late = [
        {"id": ids[stop] if ids else stop, "minutes": round(minutes, 6), "vehicle": sheet.vehicle}
        | {"served": stop in sheet.route[: sheet.served]}
        for sheet in view.sheets
        for stop, minutes in sheet.late.items()
    ]
    return {
        "costs": view.costs._asdict(),
        "unserved": [ids[stop] if ids else stop for stop in view.unserved],
        "trips": list(view.trip_records()),
        "now": midday.progress.now if midday else None,
        "late": late,
        "remarks": midday.progress.remarks if midday else [],
    }


def details(view: View) -> Iterator[str]:
    """The lines under the sentence. A plain benchmark instance has none."""
    instance = view.instance
    lines = [costs(view)] if instance.fleet else []
    for trip in view.trip_records() if instance.ids or not instance.is_plain or view.midday else ():
        name = f"vehicle {trip['vehicle']}" + f", trip {trip['trip']}" * (trip["trip"] > 1)
        parts = [
            f"{trip['stops']} stop{'s' * (trip['stops'] > 1)}",
            f"length {amount(trip['length'])}",
        ]
        parts += [f"{kind} {amount(load)}" for kind, load in trip["loads"].items()]
        for word, key in (("leaves", "departure"), ("finishes", "return")):
            parts += [] if trip[key] is None else [f"{word} {short_time(instance, trip[key])}"]
        lines.append(f"{name}: {', '.join(parts)}")
    return (f"  {printable(line)}" for line in (*lines, *troubles(view)))


def sentence(facts: dict[str, Any]) -> str:
    text = "{out}: cost {cost:.10g}, {vehicles} vehicles"
    if facts["old_vehicles"] is not None:
        before = "a closed road" if facts["old_cost"] is None else "{old_cost:.10g}"
        text = (
            "{out}: cost " + before + " -> {cost:.10g}, vehicles {old_vehicles} -> {vehicles}, "
            "{edges_kept} of {old_edges} edges kept, {clients_moved} clients moved"
        )
    if facts["new_stops"] or facts["dropped_stops"]:
        text += ", {new_stops} new, {dropped_stops} dropped"
    if facts["status"] == "optimal":
        text += ", optimal for the {scope} problem"
    elif facts["status"] != "heuristic":
        text += ", not proved optimal ({status})"
    costs = {key: round(facts[key], 4) for key in ("cost", "old_cost") if facts[key] is not None}
    return (text + " ({seconds:.2f} s)").format(**facts | costs)
