"""A plan as one web page that loads nothing and runs nothing."""

import math
from collections.abc import Iterable, Sequence
from html import escape
from itertools import groupby
from pathlib import Path

from reopt_gnn.io.exports.charts import colour, map_svg, timeline_svg
from reopt_gnn.io.exports.view import View
from reopt_gnn.io.exports.wording import amount, changes, costs, short_time
from reopt_gnn.problem.sheets import Sheet

POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def plan_page(view: View) -> str:
    instance, midday = view.instance, view.midday
    title = f"Plan for {instance.name}"
    title += f" at {short_time(instance, midday.progress.now)}" if midday else ""
    by_vehicle = [list(own) for _, own in groupby(view.sheets, key=lambda sheet: sheet.vehicle)]
    stops = sum(len(sheet.route) for sheet in view.sheets)
    lines = "".join(f"<li>{escape(line)}</li>" for line in changes(view))
    has_times = instance.has_times or midday is not None
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>{escape(title)}</title>
<style>{Path(__file__).with_suffix(".css").read_text("utf-8")}</style></head><body>
<header><h1>{escape(title)}</h1>
<p>{len(by_vehicle)} vehicles, {stops} stops, {escape(costs(view))}.</p></header>
<div class="overview"><section id="map"><h2>Map</h2>{map_svg(view, by_vehicle)}</section>
<div><section id="vehicles"><h2>Vehicles</h2>{_vehicles(view, by_vehicle, has_times)}</section>
<section id="changes"><h2>What changed</h2>{f"<ul>{lines}</ul>" if lines else "<p>Nothing.</p>"}
</section></div></div>
{f'<section id="timeline"><h2>Timeline</h2>{timeline_svg(view, by_vehicle)}</section>' * has_times}
{"".join(_driver(view, own, index, has_times) for index, own in enumerate(by_vehicle))}
</body></html>
"""


def _vehicles(view: View, by_vehicle: list[list[Sheet]], has_times: bool) -> str:
    instance, rows = view.instance, []
    for index, own in enumerate(by_vehicle):
        for sheet in own:
            name = f"{sheet.vehicle}{f', trip {sheet.trip}' * (len(own) > 1)}"
            link = f'<a href="#driver-{index}"><i style="background:{colour(index)}"></i>{escape(name)}</a>'
            times = (short_time(instance, sheet.visits[end].departure) for end in (0, -1))
            values = [len(sheet.route), sheet.legs(instance).sum(), *view.loads(sheet.route)]
            rows.append(
                f"<tr><th>{link}</th>{_cells([*(times if has_times else ()), *map(amount, values)])}</tr>"
            )
    titles = ["vehicle", *["leaves", "finishes"] * has_times, "stops", "length", *view.load_names]
    return _table(titles, rows)


def _driver(view: View, sheets: list[Sheet], index: int, has_times: bool) -> str:
    instance, times, rows = view.instance, view.instance.times, []
    for sheet in sheets:
        legs = [math.nan, *sheet.legs(instance).tolist()]
        for place, (visit, leg) in enumerate(zip(sheet.visits, legs, strict=True)):
            stop, is_stop = visit.stop, 0 < place <= len(sheet.route)
            note = "load and leave" if not place else "finish"
            if is_stop:
                notes = ["served"] * (place <= sheet.served)
                notes += [f"{sheet.late[stop]:.0f} min late"] if stop in sheet.late else []
                home = view.homes.get(stop)
                if view.homes and home != sheet.vehicle:
                    notes.append("new" if home is None else f"from vehicle {home}")
                note = ", ".join(notes)
            cells = []
            if has_times:
                window = [
                    short_time(instance, t) if 0 < t < math.inf else ""
                    for t in (times.opens[stop], times.closes[stop])
                ]
                cells += ["\u2013".join(window) if is_stop and any(window) else ""]
                cells += [short_time(instance, visit.arrival) if place else ""]
                cells += [short_time(instance, visit.departure) if is_stop or not place else ""]
            loads = view.loads([stop] if is_stop else sheet.route)
            cells += [
                amount(leg),
                *(amount(load) if is_stop or not place else "" for load in loads),
            ]
            kind = (
                "late"
                if stop in sheet.late
                else "served"
                if is_stop and place <= sheet.served
                else ""
                if is_stop
                else "depot"
            )
            rows.append(
                f'<tr class="{kind}"><td>{place if is_stop else ""}</td><th>{escape(instance.id_of(stop))}</th>'
                f"{_cells(cells)}<th>{escape(note)}</th></tr>"
            )
    titles = [
        "",
        "stop",
        *["window", "arrive", "leave"] * has_times,
        "leg",
        *view.load_names,
        "note",
    ]
    heading = f'<h2><i style="background:{colour(index)}"></i>Vehicle {escape(str(sheets[0].vehicle))}</h2>'
    return f'<section class="driver" id="driver-{index}">{heading}{_table(titles, rows)}</section>'


def _cells(texts: Iterable[str]) -> str:
    return "".join(f"<td>{escape(text)}</td>" for text in texts)


def _table(titles: Sequence[str], rows: Iterable[str]) -> str:
    head = "".join(
        f"<th>{title}</th>" if title in ("vehicle", "stop", "note") else f"<td>{escape(title)}</td>"
        for title in titles
    )
    return f'<div class="wide"><table><thead><tr>{head}</tr></thead><tbody>{"".join(rows)}</tbody></table></div>'
