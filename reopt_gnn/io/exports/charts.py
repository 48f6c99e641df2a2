"""The page's two drawings, as SVG: a map, and a timeline."""

import math
from collections.abc import Iterator
from html import escape

import numpy as np

from reopt_gnn.io.exports.positions import positions
from reopt_gnn.io.exports.view import View
from reopt_gnn.io.exports.wording import short_time
from reopt_gnn.problem.sheets import Sheet

COLOURS = ("#1f66b0", "#d9730d", "#2e8b57", "#8a5bb5", "#0f8b9c", "#b5487f", "#7a6a1f", "#56606b")
RED, GREY = "#b3261e", "#8a8a8a"
WIDTH, MARGIN, MOST_NAMED = 560, 45, 60
LEFT, RIGHT, ROW = 110, 1090, 15  # Of the timeline. A row holds a window.
MOST_LANES = 8


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def map_svg(view: View, by_vehicle: list[list[Sheet]]) -> str:
    """What has been driven is dashed."""
    instance, xy = view.instance, positions(view.instance) * [1, -1]
    xy = MARGIN + (xy - xy.min(axis=0)) * (WIDTH - 2 * MARGIN) / (np.ptp(xy, axis=0).max() or 1)
    xy[:, 0] += (WIDTH - MARGIN - xy[:, 0].max()) / 2
    is_named, lines, marks = instance.num_nodes <= MOST_NAMED, [], []
    radius = 4.5 if is_named else 2

    def mark(node: int, style: str, note: str = "") -> str:
        (x, y), name = xy[node], instance.id_of(node)
        shape = f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" {style}>'
        label = f'<text x="{x:.1f}" y="{y - 8:.1f}" text-anchor="middle">{escape(name[:18])}</text>'
        return f"{shape}<title>{escape(name + note)}</title></circle>{label * is_named}"

    for index, own in enumerate(by_vehicle):
        for sheet in own:
            nodes, ink = sheet.nodes, colour(index)
            for part, dashes in (
                (nodes[: sheet.served + 1], "4 4"),
                (nodes[sheet.served :], "none"),
            ):
                points = " ".join(f"{x:.1f},{y:.1f}" for x, y in xy[part])
                lines.append(
                    f'<polyline points="{points}" fill="none" stroke="{ink}" stroke-width="{radius / 2.5}" stroke-dasharray="{dashes}"/>'
                )
            for place, stop in enumerate(sheet.route):
                fill = RED if stop in sheet.late else "white" if place < sheet.served else ink
                marks.append(
                    mark(stop, f'fill="{fill}" stroke="{ink}"', f", vehicle {sheet.vehicle}")
                )
    for stops, note in ((view.skipped, ", cancelled"), (view.unserved, ", left out")):
        marks += [mark(stop, f'fill="#d8d8d8" stroke="{GREY}"', note) for stop in stops]
    for depot in (0, *instance.depots):
        x, y = xy[depot]
        marks.append(
            f'{mark(depot, "")}<rect x="{x - 6:.1f}" y="{y - 6:.1f}" width="12" height="12"/>'
        )
    box = f"0 0 {WIDTH} {xy[:, 1].max() + MARGIN:.0f}"
    return f'<svg viewBox="{box}" role="img" aria-label="Map of the routes">{"".join(lines + marks)}</svg>'


def timeline_svg(view: View, by_vehicle: list[list[Sheet]]) -> str:
    """A line for each trip with a block for each stop, and under it the stops' windows."""
    instance, now = view.instance, view.midday.progress.now if view.midday else math.nan
    times = [
        t for own in by_vehicle for s in own for v in s.visits for t in (v.arrival, v.departure)
    ]
    times = [time for time in (*times, now) if not math.isnan(time)] or [0.0]
    step = _step(max(times) - min(times), instance.is_clock)
    first, last = math.floor(min(times) / step) * step, (math.floor(max(times) / step) + 1) * step

    def x(time: float) -> float:
        return LEFT + (RIGHT - LEFT) * (min(max(time, first), last) - first) / (last - first)

    def bar(
        begin: float, end: float, top: float, height: float, style: str, title: str = ""
    ) -> str:
        width = max(x(end) - x(begin), 2)
        box = f'x="{x(begin):.1f}" y="{top}" width="{width:.1f}" height="{height}"'
        return f"<rect {box} {style}><title>{escape(title)}</title></rect>"

    def trip(sheet: Sheet, top: int, ink: str, lanes: list[float]) -> Iterator[str]:
        known = [t for visit in sheet.visits for t in visit[1::2] if not math.isnan(t)]
        if known:
            yield bar(min(known), max(known), top + 6, 2, f'fill="{ink}"')
        for place, (stop, arrival, wait, departure) in enumerate(
            sheet.visits[1 : len(sheet.route) + 1]
        ):
            opens, closes, service = (
                float(a[stop])
                for a in (instance.times.opens, instance.times.closes, instance.times.service)
            )
            begin = departure - service if math.isnan(arrival) else arrival + wait
            if math.isnan(begin):
                continue
            name, fill = instance.id_of(stop), RED if stop in sheet.late else ink
            title = f"{name}, {short_time(instance, begin)}"
            style = f'fill="{fill}" opacity="{0.45 if place < sheet.served else 1}"'
            yield bar(
                begin,
                begin + service if math.isnan(departure) else departure,
                top,
                14,
                style,
                title,
            )
            if opens > first or closes < last:
                lane = next(
                    (i for i, end in enumerate(lanes) if end <= x(opens)), len(lanes) % MOST_LANES
                )
                lanes[lane : lane + 1], y = (
                    [max(x(closes), x(begin) + 70) + 4],
                    top + 18 + ROW * lane,
                )
                yield bar(
                    opens, closes, y, ROW - 2, f'fill="{ink}" opacity="0.14"', f"{name}: window"
                )
                yield bar(begin, begin, y, ROW - 2, f'fill="{fill}"')
                yield f'<text x="{x(begin) + 5:.1f}" y="{y + 10.5}" font-size="10.5">{escape(name[:12])}</text>'
            elif len(sheet.route) <= 12:
                lanes[:1] = lanes[:1] or [0.0]
                yield f'<text x="{x(begin):.1f}" y="{top - 3}" font-size="10.5">{escape(name[:9])}</text>'

    top, parts = 38, []
    for index, own in enumerate(by_vehicle):
        lanes: list[float] = []
        parts.append(f'<text x="0" y="{top + 11}">{escape(str(own[0].vehicle)[:16])}</text>')
        parts += [part for sheet in own for part in trip(sheet, top, colour(index), lanes)]
        top += 34 + ROW * len(lanes)
    grid = [
        f'<line x1="{x(t):.1f}" x2="{x(t):.1f}" y1="18" y2="{top}" stroke="#e4e4e4"/>'
        f'<text x="{x(t):.1f}" y="12" text-anchor="middle">{short_time(instance, t)}</text>'
        for t in np.arange(first, last + step / 2, step).tolist()
    ]
    if not math.isnan(now):
        parts.append(
            f'<line x1="{x(now):.1f}" x2="{x(now):.1f}" y1="18" y2="{top}" stroke="black" stroke-dasharray="3 3"/>'
            f'<text x="{x(now):.1f}" y="{top + 12}" text-anchor="middle">now</text>'
        )
    return f'<svg viewBox="0 0 {RIGHT + 30} {top + 16}" role="img" aria-label="Timeline">{"".join(grid + parts)}</svg>'


def _step(span: float, is_clock: bool) -> float:
    """Between two ticks."""
    if is_clock and span <= 2880:
        return next(step for step in (15, 30, 60, 120, 240) if span <= 12 * step)
    power = 10.0 ** math.floor(math.log10(span or 1) - 1)
    return next(factor * power for factor in (1, 2, 5, 10) if span <= 12 * factor * power)
