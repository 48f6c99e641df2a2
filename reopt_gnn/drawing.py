"""One day through the pipeline, in the manner of the paper's Figure 1."""

import warnings
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from reopt_gnn.io.exports.positions import positions
from reopt_gnn.io.storage import atomic_path
from reopt_gnn.pipeline.plan import Plan
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.solution import Edge, Routes, Solution, edges_kept, route_edges

GREY, BLUE, RED, ORANGE, PURPLE = "#9a9a9a", "#1f66b0", "#d1342f", "#ee9b1c", "#8a5bb5"
FORMATS = ("png", "pdf", "svg")


def day_figure(old: Solution | None, plan: Plan) -> Figure:
    """The old plan, the new plan, and any fixed edges with the contracted problem."""
    problem = plan.contracted
    instance, xy = problem.instance, positions(problem.instance)
    rows = 2 if plan.fixed_edges else 1
    figure = Figure(figsize=(12, 6 * rows) if old else (8, 8), layout="constrained")
    figure.suptitle(_printable(instance.name), parse_math=False)
    size, is_named = min(16, 3000 / instance.num_nodes), instance.num_nodes <= 40
    depots = [0, *instance.depots]

    def legs(routes: Routes) -> np.ndarray:
        found = [leg for route in routes for leg in pairwise(instance.kind_of(route).path(route))]
        return np.array(found, dtype=np.int64).reshape(-1, 2)

    def lines(axes: Axes, edges: Iterable[Edge] | np.ndarray, label: str, **style: Any) -> None:
        pairs = np.array(list(edges), dtype=np.int64).reshape(-1, 2)
        # Edges to the depot are long and many, and would hide the rest.
        widths = np.where(np.isin(pairs, depots).any(axis=1), 0.5, 1.5) if len(pairs) else 1.5
        axes.add_collection(LineCollection(list(xy[pairs]), lw=widths, label=label, **style))

    def mark(axes: Axes, nodes: Any, label: str, color: str) -> None:
        if len(nodes):
            axes.scatter(xy[nodes, 0], xy[nodes, 1], s=5 * size, color=color, zorder=2, label=label)

    def finish(axes: Axes, title: str, nodes: Any = slice(1, None)) -> None:
        axes.scatter(xy[nodes, 0], xy[nodes, 1], s=size / 2, color="black", zorder=3)
        axes.scatter(xy[depots, 0], xy[depots, 1], s=70, marker="s", color="black", zorder=5)
        for name, point in zip(instance.ids or (), xy, strict=False) if is_named else ():
            style: Any = {"xytext": (4, 4), "textcoords": "offset points", "parse_math": False}
            axes.annotate(_printable(name)[:16], point, fontsize=7, **style)
        axes.update_datalim(xy)
        axes.margins(0.08)
        axes.autoscale()
        axes.set(title=title, xticks=[], yticks=[])
        axes.set_aspect("equal", adjustable="datalim")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False)

    new_edges = legs(plan.routes)
    new_title = f"New plan: {len(plan.routes)} routes, cost {plan.cost:,.0f}"
    if old is None:
        lines(axes := figure.subplots(), new_edges, "routes", color=BLUE)
        mark(axes, plan.unserved, "left out", PURPLE)
        finish(axes, new_title)
        return figure
    before, after, *others = figure.subplots(rows, 2).flat

    rooms = [instance.loads.room(instance.kind_of(route).capacity[0]) for route in old.routes]
    is_over = [problem.demands[r].sum() > room for r, room in zip(old.routes, rooms, strict=True)]
    for wanted, label, color in ((False, "still fits", GREY), (True, "now overloaded", RED)):
        routes = [route for route, over in zip(old.routes, is_over, strict=True) if over == wanted]
        lines(before, legs(routes), label, color=color)
    mark(before, np.flatnonzero(problem.demands != instance.demands), "demand changed", ORANGE)
    finish(before, f"Old plan: {len(old.routes)} routes, cost {old.cost:,.0f}")

    was_there = edges_kept(
        np.where(np.isin(new_edges, depots), 0, new_edges), old.routes, instance.num_nodes
    )
    lines(after, new_edges[was_there], "kept edge", color=GREY)
    lines(after, new_edges[~was_there], "new edge", color=RED)
    mark(after, plan.moved, "changed vehicle", ORANGE)
    mark(after, sorted(set().union(*plan.routes).difference(*old.routes)), "new stop", BLUE)
    mark(after, plan.unserved, "left out", PURPLE)
    finish(after, new_title)
    if not others:
        return figure

    fixed, contracted = others
    ties = [(0, client) for client in problem.ends[problem.tied]]
    paths = [*problem.chains, *([0, *route, 0] for route in problem.closed)]
    lines(fixed, route_edges(old.routes), "free", color=GREY, linestyle=":")
    lines(fixed, [*ties, *(edge for path in paths for edge in pairwise(path))], "fixed", color=BLUE)
    finish(fixed, f"Fixed edges: {problem.num_fixed} of {len(route_edges(old.routes))}")

    chords = [(chain[0], chain[-1]) for chain in problem.chains if len(chain) > 1]
    lines(contracted, [*chords, *ties], "chain, or tie to the depot", color=BLUE)
    finish(contracted, f"Contracted: {plan.nodes} of {instance.num_nodes} nodes", problem.ends)
    return figure


def _printable(text: str) -> str:
    """XML has no way to hold a control character."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def picture_format(path: str | Path) -> str:
    if (kind := Path(path).suffix[1:].lower()) not in FORMATS:
        raise InputError(f"{path}: a picture's name must end in one of .{', .'.join(FORMATS)}.")
    return kind


def save_figure(path: str | Path, figure: Figure) -> None:
    with atomic_path(path) as temporary, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # An id in a script that the font lacks.
        figure.savefig(temporary, format=picture_format(path), dpi=100)
