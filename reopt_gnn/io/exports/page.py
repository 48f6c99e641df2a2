"""A plan as one web page that loads nothing and runs nothing."""

import math
from collections.abc import Iterable
from html import escape
from itertools import groupby
from pathlib import Path

from reopt_gnn.io.exports.charts import Timeline, colour, map_svg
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
    key = "Dashed: driven. Hollow: served. Red: late. " * bool(midday) + "Grey: not visited."
    drawing = f"{map_svg(view, by_vehicle)}<small>{key}</small>"
    beside = _section("vehicles", "Vehicles", _vehicles(view, by_vehicle, has_times))
    beside += _section(
        "changes", "What changed", f"<ul>{lines}</ul>" if lines else "<p>Nothing.</p>"
    )
    below = [_section("timeline", "Timeline", Timeline(view).svg(by_vehicle))] if has_times else []
    for index, own in enumerate(by_vehicle):
        heading = _swatch(index) + escape(f"Vehicle {own[0].vehicle}")
        below.append(_section(f"driver-{index}", heading, _driver(view, own, has_times)))
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>{escape(title)}</title>
<style>{Path(__file__).with_suffix(".css").read_text("utf-8")}</style></head><body>
<header><h1>{escape(title)}</h1>
<p>{len(by_vehicle)} vehicles, {stops} stops, {escape(costs(view))}.</p></header>
<div class="overview">{_section("map", "Map", drawing)}<div>{beside}</div></div>
{"".join(below)}</body></html>
"""


def _vehicles(view: View, by_vehicle: list[list[Sheet]], has_times: bool) -> str:
    instance, rows = view.instance, []
    for index, own in enumerate(by_vehicle):
        for sheet in own:
            name = escape(f"{sheet.vehicle}{f', trip {sheet.trip}' * (len(own) > 1)}")
            link = f'<a href="#driver-{index}">{_swatch(index)}{name}</a>'
            times = [short_time(instance, sheet.visits[end].departure) for end in (0, -1)]
            values = [len(sheet.route), sheet.legs(instance).sum(), *view.loads(sheet.route)]
            cells = _cells([*times * has_times, *map(amount, values)])
            rows.append(f"<tr><th>{link}</th>{cells}</tr>")
    titles = [*["leaves", "finishes"] * has_times, "stops", "length", *view.load_names]
    return _table(f"<th>vehicle</th>{_cells(titles)}", rows)


def _driver(view: View, sheets: list[Sheet], has_times: bool) -> str:
    instance, rows = view.instance, []
    for sheet in sheets:
        legs = [math.nan, *sheet.legs(instance).tolist()]
        for place, (visit, leg) in enumerate(zip(sheet.visits, legs, strict=True)):
            stop, is_stop = visit.stop, 0 < place <= len(sheet.route)
            times = [
                _window(view, stop) * is_stop,
                short_time(instance, visit.arrival) * (place > 0),
                short_time(instance, visit.departure) * (is_stop or not place),
            ]
            loads = map(amount, view.loads([stop] if is_stop else sheet.route))
            cells = _cells(
                [*times * has_times, amount(leg), *(one * (is_stop or not place) for one in loads)]
            )
            kind = "late" if stop in sheet.late else "served" if place <= sheet.served else "open"
            note = _note(view, sheet, place) if is_stop else "finish" if place else "load"
            rows.append(
                f'<tr class="{kind if is_stop else "depot"}"><td>{str(place) * is_stop}</td>'
                f"<th>{escape(instance.id_of(stop))}</th>{cells}<th>{escape(note)}</th></tr>"
            )
    titles = [*["window", "arrive", "leave"] * has_times, "leg", *view.load_names]
    return _table(f"<td></td><th>stop</th>{_cells(titles)}<th>note</th>", rows)


def _window(view: View, stop: int) -> str:
    bounds = view.instance.times.opens[stop], view.instance.times.closes[stop]
    ends = [short_time(view.instance, time) if 0 < time < math.inf else "" for time in bounds]
    return "\u2013".join(ends) if any(ends) else ""


def _note(view: View, sheet: Sheet, place: int) -> str:
    stop, notes = sheet.route[place - 1], ["served"] * (place <= sheet.served)
    if stop in sheet.late:
        notes.append(f"{sheet.late[stop]:.0f} min late")
    if view.homes and (home := view.homes.get(stop)) != sheet.vehicle:
        notes.append("new" if home is None else f"from vehicle {home}")
    return ", ".join(notes)


def _section(name: str, heading: str, content: str) -> str:
    return f'<section id="{name}"><h2>{heading}</h2>{content}</section>\n'


def _swatch(index: int) -> str:
    return f'<i style="background:{colour(index)}"></i>'


def _cells(texts: Iterable[str]) -> str:
    return "".join(f"<td>{escape(text)}</td>" for text in texts)


def _table(head: str, rows: Iterable[str]) -> str:
    table = f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody>"
    return f'<div class="wide"><table>{table}</table></div>'
