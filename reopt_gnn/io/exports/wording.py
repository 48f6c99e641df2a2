"""A plan's figures and changes in words, for the page and for the command's report."""

import math
import re
from collections.abc import Iterator

from reopt_gnn.io.exports.view import View
from reopt_gnn.problem.instance import Instance


def amount(value: float) -> str:
    return "" if math.isnan(value) else f"{round(float(value), 2):.12g}"


def short_time(instance: Instance, time: float | None) -> str:
    """To the minute, and without a date. A time that is not known is empty."""
    if time is None or math.isnan(time):
        return ""
    if not instance.is_clock:
        return amount(time)
    clock = re.search(r"(\d+:\d\d):\d\d", instance.clock(round(time)))
    return clock[1] if clock else ""


def costs(view: View) -> str:
    text = f"cost {amount(view.plan.cost)}"
    if view.instance.fleet is None:
        return text
    fixed, driving, lost = map(amount, view.costs)
    return f"{text}: {fixed} for vehicles, {driving} for driving and {lost} in lost prizes"


def troubles(view: View) -> Iterator[str]:
    """What a dispatcher must know."""
    instance, midday = view.instance, view.midday
    if view.unserved:
        yield f"Left out: {', '.join(map(instance.id_of, view.unserved))}."
    for name, van in midday.progress.vans.items() if midday else ():
        if van.is_broken:
            yield f"Vehicle {name} is out of service."
    for sheet in view.sheets:
        for stop, late in sheet.late.items():
            verb = "was" if stop in sheet.route[: sheet.served] else "will be"
            yield f"{instance.label(stop, first=True)} {verb} served {_minutes(late)} late."
        if sheet.overtime:
            yield f"Vehicle {sheet.vehicle} will finish {_minutes(sheet.overtime)} after its shift."
    yield from midday.progress.remarks if midday else ()


def changes(view: View) -> Iterator[str]:
    instance, homes = view.instance, view.homes
    ranks = {stop: rank for rank, stop in enumerate(homes)}
    yield from troubles(view)
    if view.skipped:
        yield f"Cancelled: {', '.join(map(instance.id_of, view.skipped))}."
    for sheet in view.sheets if homes else ():
        for stop in sheet.route[sheet.served :]:
            who = instance.label(stop, first=True)
            if stop not in homes:
                yield f"{who} is new, on vehicle {sheet.vehicle}."
            elif homes[stop] != sheet.vehicle:
                yield f"{who} moves from vehicle {homes[stop]} to {sheet.vehicle}."
        kept = [ranks[s] for s in sheet.route[sheet.served :] if homes.get(s) == sheet.vehicle]
        if kept != sorted(kept):
            yield f"Vehicle {sheet.vehicle} serves its stops in a new order."
    if gone := getattr(getattr(view.plan, "old", None), "dropped", None):
        yield f"No longer in the table: {', '.join(gone)}."


def _minutes(value: float) -> str:
    return f"{value:.{0 if value >= 10 else 1}f} minutes" if value >= 0.05 else "a few seconds"
