"""What `reopt-gnn solve` says of a day."""

from collections.abc import Collection
from typing import Any

from reopt_gnn.pipeline.plan import Plan
from reopt_gnn.problem.solution import StoredPlan, edges_kept, route_edges

OF_THE_OLD = ("old_cost", "old_vehicles", "old_edges", "edges_kept", "clients_moved")


def report(old: StoredPlan | None, plan: Plan, skip: Collection[int]) -> dict[str, Any]:
    instance = plan.contracted.instance

    def named(stop: int) -> int | str:
        return instance.ids[stop] if instance.ids else stop

    facts: dict[str, Any] = {"cost": plan.cost, "vehicles": len(plan.routes)}
    facts |= dict.fromkeys([*OF_THE_OLD, "new_stops", "dropped_stops"])
    if old:
        edges = route_edges(old.routes)
        kept = edges_kept(edges, plan.routes, instance.num_nodes)
        is_closed = instance.closed is not None and instance.closed[*edges.T].any()
        facts.update(old_cost=None if is_closed else old.cost, old_vehicles=len(old.routes))
        facts.update(old_edges=len(kept), edges_kept=int(kept.sum()), clients_moved=len(plan.moved))
        new = set(range(1, instance.num_nodes)).difference(skip, *old.routes)
        facts.update(new_stops=len(new), dropped_stops=len(old.dropped))
    fields = ("seconds", "fixed_edges", "status", "lower_bound", "scope")
    facts |= {name: getattr(plan, name) for name in fields}
    facts |= {"routes": [list(map(named, route)) for route in plan.routes]}
    facts |= {"vehicle_ids": plan.vehicles, "schedule": None}
    facts["midnight"] = instance.midnight.isoformat() if instance.midnight else None
    if instance.has_times:
        facts["schedule"] = [
            [visit._asdict() | {"stop": named(visit.stop)} for visit in route]
            for route in plan.schedule
        ]
    return facts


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
