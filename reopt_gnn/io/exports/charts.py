"""The page's two drawings, as SVG: a map, and a timeline."""

import math
from collections.abc import Iterator
from html import escape
from typing import Any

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


def tag(name: str, text: str = "", title: str = "", **attributes: object) -> str:
    """An element. Its text, its title and its attributes stay text, whatever they hold."""
    values = {
        k.replace("_", "-"): f"{v:.1f}" if isinstance(v, float) else str(v)
        for k, v in attributes.items()
    }
    listed = "".join(f' {key}="{escape(value)}"' for key, value in values.items())
    return (
        f"<{name}{listed}>{f'<title>{escape(title)}</title>' * bool(title)}{escape(text)}</{name}>"
    )


def _svg(width: float, height: float, label: str, parts: list[str]) -> str:
    box = f"0 0 {width:.0f} {height:.0f}"
    return f'<svg viewBox="{box}" role="img" aria-label="{label}">{"".join(parts)}</svg>'


def map_svg(view: View, by_vehicle: list[list[Sheet]]) -> str:
    """What has been driven is dashed."""
    instance, xy = view.instance, positions(view.instance) * [1, -1]
    xy = MARGIN + (xy - xy.min(axis=0)) * (WIDTH - 2 * MARGIN) / (np.ptp(xy, axis=0).max() or 1)
    xy[:, 0] += (WIDTH - MARGIN - xy[:, 0].max()) / 2
    is_named, lines, marks = instance.num_nodes <= MOST_NAMED, [], []
    radius = 4.5 if is_named else 2

    def mark(node: int, fill: str, stroke: str, note: str = "") -> str:
        (x, y), name = xy[node], instance.id_of(node)
        dot = tag("circle", title=name + note, cx=x, cy=y, r=radius, fill=fill, stroke=stroke)
        return dot + tag("text", name[:18], x=x, y=y - 9, text_anchor="middle") * is_named

    for index, own in enumerate(by_vehicle):
        for sheet in own:
            nodes, ink, served = sheet.nodes, colour(index), sheet.served
            style: dict[str, Any] = {"fill": "none", "stroke": ink, "stroke_width": radius / 2.5}
            for part, dashes in ((nodes[: served + 1], "4 4"), (nodes[served:], "none")):
                points = " ".join(f"{x:.1f},{y:.1f}" for x, y in xy[part])
                lines.append(tag("polyline", points=points, stroke_dasharray=dashes, **style))
            for place, stop in enumerate(sheet.route):
                fill = RED if stop in sheet.late else "white" if place < served else ink
                marks.append(mark(stop, fill, ink, f", vehicle {sheet.vehicle}"))
    for stops, note in ((view.skipped, ", cancelled"), (view.unserved, ", left out")):
        marks += [mark(stop, "#d8d8d8", GREY, note) for stop in stops]
    for depot in (0, *instance.depots):
        x, y = xy[depot] - 6
        marks += [mark(depot, "black", "black"), tag("rect", x=x, y=y, width=12, height=12)]
    return _svg(WIDTH, xy[:, 1].max() + MARGIN, "Map of the routes", lines + marks)


class Timeline:
    """A line for each trip with a block for each stop, and under it the stops' windows."""

    def __init__(self, view: View) -> None:
        self.instance, self.now = (
            view.instance,
            view.midday.progress.now if view.midday else math.nan,
        )
        times = [time for sheet in view.sheets for time in _known(sheet)]
        times = [*times, *([self.now] if view.midday else [])] or [0.0]
        self.step = step = _step(max(times) - min(times), view.instance.is_clock)
        self.first, self.last = min(times) // step * step, (max(times) // step + 1) * step

    def svg(self, by_vehicle: list[list[Sheet]]) -> str:
        top, parts, grid = 38, [], []
        for index, own in enumerate(by_vehicle):
            lanes: list[float] = []  # Where the last window in each row ends.
            parts.append(tag("text", str(own[0].vehicle)[:16], x=0, y=top + 11))
            parts += [part for one in own for part in self._trip(one, top, colour(index), lanes)]
            top += 34 + ROW * len(lanes)
        for time in np.arange(self.first, self.last + self.step / 2, self.step).tolist():
            x, label = self._x(time), short_time(self.instance, time)
            grid.append(tag("line", x1=x, x2=x, y1=18, y2=top, stroke="#e4e4e4"))
            grid.append(tag("text", label, x=x, y=12, text_anchor="middle"))
        if not math.isnan(self.now):
            x = self._x(self.now)
            parts.append(tag("line", x1=x, x2=x, y1=18, y2=top, stroke="black", stroke_dasharray=3))
            parts.append(tag("text", "now", x=x, y=top + 12, text_anchor="middle"))
        return _svg(RIGHT + 30, top + 16, "Timeline", grid + parts)

    def _trip(self, sheet: Sheet, top: int, ink: str, lanes: list[float]) -> Iterator[str]:
        times = self.instance.times
        if known := _known(sheet):
            yield self._bar(min(known), max(known), y=top + 6, height=2, fill=ink)
        for place, (stop, arrival, wait, departure) in enumerate(
            sheet.visits[1 : len(sheet.route) + 1]
        ):
            opens, closes, service = times.opens[stop], times.closes[stop], times.service[stop]
            begin = departure - service if math.isnan(arrival) else arrival + wait
            if math.isnan(begin):
                continue
            name, fill = self.instance.id_of(stop), RED if stop in sheet.late else ink
            end = begin + service if math.isnan(departure) else departure
            title, opacity = (
                f"{name}, {short_time(self.instance, begin)}",
                0.5 if place < sheet.served else 1,
            )
            yield self._bar(begin, end, title=title, y=top, height=14, fill=fill, opacity=opacity)
            if opens > self.first or closes < self.last:
                free = (
                    lane for lane, taken in enumerate(lanes) if taken <= self._x(min(opens, begin))
                )
                lane = next(free, len(lanes) % MOST_LANES)
                lanes[lane : lane + 1] = [max(self._x(closes), self._x(begin) + 70) + 4]
                row: dict[str, Any] = {"y": top + 18 + ROW * lane, "height": ROW - 2}
                yield self._bar(
                    opens, closes, title=f"{name}: window", fill=ink, opacity="0.14", **row
                )
                yield self._bar(begin, begin, fill=fill, **row)
                yield tag(
                    "text", name[:12], x=self._x(begin) + 5, y=row["y"] + 10.5, font_size=10.5
                )
            elif len(sheet.route) <= 12:
                yield tag("text", name[:9], x=self._x(begin), y=top - 3, font_size=10.5)

    def _x(self, time: float) -> float:
        share = (min(max(time, self.first), self.last) - self.first) / (self.last - self.first)
        return float(LEFT + (RIGHT - LEFT) * share)

    def _bar(self, begin: float, end: float, **attributes: Any) -> str:
        width = max(self._x(end) - self._x(begin), 2.0)
        return tag("rect", x=self._x(begin), width=width, **attributes)


def _known(sheet: Sheet) -> list[float]:
    times = (time for visit in sheet.visits for time in (visit.arrival, visit.departure))
    return [time for time in times if not math.isnan(time)]


def _step(span: float, is_clock: bool) -> float:
    """Between two ticks."""
    if is_clock and span <= 2880:
        return next(step for step in (15, 30, 60, 120, 240) if span <= 12 * step)
    power = 10.0 ** math.floor(math.log10(span or 1) - 1)
    return next(factor * power for factor in (1, 2, 5, 10) if span <= 12 * factor * power)
