"""What a run draws: regret against share, the learning curves, and a day's scores."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from reopt_gnn.drawing import BLUE, GREY, ORANGE, RED, positions
from reopt_gnn.evaluation.intervals import compare
from reopt_gnn.evaluation.regret import FLOOR
from reopt_gnn.evaluation.scores import Scores
from reopt_gnn.problem.solution import route_edges

Curve = Sequence[Mapping[str, float]]  # The metrics of each epoch.
FIXED_STYLES = {"random": (GREY, ":"), "oracle": ("black", "--")}


def regret_figure(rows: pd.DataFrame) -> Figure:
    """A band is the 95% interval of its line."""
    figure = Figure(figsize=(7.5, 4.5), layout="constrained")
    axes, floor, tops = figure.subplots(), rows[rows.method == FLOOR], []
    for name, own in rows[rows.method != FLOOR].groupby("method", sort=False):
        means = compare(pd.concat([floor.assign(method=name), own]), "share").sort_index()
        color, style = FIXED_STYLES.get(name, (None, "-"))
        (line,) = axes.plot(means["mean"], style, marker="o", ms=4, color=color, label=name)
        low, high = means["mean"] - means.interval, means["mean"] + means.interval
        axes.fill_between(means.index, low, high, color=line.get_color(), alpha=0.15, lw=0)
        tops += [means["mean"].max()] * (name != "random")
    if tops and max(tops) > 0:  # Random scores would flatten the rest.
        axes.set_ylim(top=min(axes.get_ylim()[1], 1.25 * max(tops)))
        axes.set_ylim(bottom=min(0, rows.groupby(["method", "share"]).gap_percent.mean().min()))
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set(xlabel="old edges fixed to the end", ylabel="regret, % (lower is better)")
    axes.set_title(_names(rows), parse_math=False)
    axes.legend(frameon=False)
    axes.grid(alpha=0.25)
    return figure


def _names(rows: pd.DataFrame) -> str:
    return ", ".join(
        str(rows[key].iloc[0]) if rows[key].nunique() == 1 else f"{rows[key].nunique()} {key}s"
        for key in ("instance", "scenario")
    )


def learning_figure(curves: Mapping[str, Sequence[Curve]]) -> Figure:
    """A panel for each kind of model, with a line for each of its models."""
    figure = Figure(figsize=(4.5 * len(curves), 3.6), layout="constrained")
    panels = figure.subplots(1, len(curves), squeeze=False)[0]
    for axes, (name, own) in zip(panels, curves.items(), strict=True):
        tables = [pd.DataFrame(list(curve)) for curve in own]
        measure = "regret" if "val/regret" in tables[0] else "loss"
        for split, title, color in (("train", "training", BLUE), ("val", "validation", RED)):
            for number, table in enumerate(tables):
                if (column := f"{split}/{measure}") in table:
                    shown = table.dropna(subset=column)
                    label = None if number else title
                    axes.plot(shown.epoch + 1, shown[column], ".-", color=color, label=label)
        axes.set(xlabel="epoch", ylabel=measure, title=name)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        if axes.lines:
            axes.legend(frameon=False)
        axes.grid(alpha=0.25)
    return figure


def scores_figure(scores: Scores, number: int = 0) -> Figure:
    """The old edges coloured by score, beside what the day's reference keeps."""
    instance = scores.cell.depot.instance
    edges, xy = route_edges(scores.cell.depot.old.routes), positions(instance)
    figure = Figure(figsize=(12, 6), layout="constrained")
    figure.suptitle(f"{instance.name}, day {scores.cell.first_day + number}", parse_math=False)
    changed = np.flatnonzero(scores.days[number].demands != instance.demands)
    size = min(16, 3000 / instance.num_nodes)
    shown = {
        f"Scores of {scores.method.name}": scores.values[number],
        "What stayed (blue) and went (red)": scores.labels[number].astype(float),
    }
    for axes, (title, values) in zip(figure.subplots(1, 2), shown.items(), strict=True):
        # Edges to the depot are long and many, and would hide the rest.
        widths = np.where(edges.min(axis=1) == 0, 0.7, 2.5)
        lines = LineCollection(list(xy[edges]), array=values, lw=widths, cmap="coolwarm_r")
        lines.set_clim(0, 1)
        axes.add_collection(lines)
        axes.scatter(*xy[changed].T, s=5 * size, color=ORANGE, zorder=2, label="demand changed")
        axes.scatter(*xy[1:].T, s=size / 2, color="black", zorder=3)
        axes.scatter(*xy[0], s=70, marker="s", color="black", zorder=4)
        axes.set(title=title, xticks=[], yticks=[])
        axes.set_aspect("equal", adjustable="datalim")
    figure.colorbar(lines, ax=figure.axes, label="probability of staying", shrink=0.7)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", frameon=False)
    return figure


def groups_figure(means: pd.DataFrame, measure: str) -> Figure:
    """Each `method`'s `mean` and `interval` for each group of `runs`."""
    groups, methods = list(means.runs.unique()), list(means.method.unique())
    height = min(1.6 + len(groups) * (0.2 + 0.1 * len(methods)), 60)
    figure = Figure(figsize=(8.5, height), layout="constrained")
    axes = figure.subplots()
    for number, (name, own) in enumerate(means.groupby("method", sort=False)):
        places = own.runs.map(groups.index) + 0.6 * ((number + 0.5) / len(methods) - 0.5)
        color, _ = FIXED_STYLES.get(name, (None, ""))
        axes.errorbar(own["mean"], places, xerr=own.interval, fmt="o", color=color, label=name)
    axes.set_yticks(range(len(groups)), groups, parse_math=False)
    axes.set(xlabel=measure, ylim=(len(groups) - 0.5, -0.5))
    axes.grid(axis="x", alpha=0.25)
    figure.legend(loc="outside upper center", ncols=min(len(methods), 5), frameon=False)
    return figure
