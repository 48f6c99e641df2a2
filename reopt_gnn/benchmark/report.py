"""The benchmark's tables and plots."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from reopt_gnn.evaluation.intervals import DAY, half_interval

Pair = tuple[tuple[str, float], tuple[str, float]]  # Two methods, each with a limit.

RUN = ["method", "history_days", "limit"]
MEASURES = ["gap_percent", "above_old_percent", "kept_percent", "seconds", "time_used", "auc"]
VARIANTS = r"holding|half fixed|\+ GNN"  # They would crowd the picture.
OURS = {
    "GNN + history": "#d1342f",
    "GNN": "#ee8a1c",
    "SISR, 2 threads": "#8a5bb5",
    "SISR + history": "#1f66b0",
    "SISR": "#3aa6b9",
}


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    by_day = rows.groupby(RUN + DAY, sort=False)[MEASURES].mean()
    means = by_day.groupby(RUN, sort=False).agg(
        days=("gap_percent", "size"),
        gap_percent=("gap_percent", "mean"),
        interval=("gap_percent", half_interval),
        **{name: (name, "mean") for name in MEASURES[1:]},
    )
    times = rows.groupby(RUN, sort=False)["seconds"]
    return means.assign(least_seconds=times.min(), most_seconds=times.max()).reset_index()


def paired(rows: pd.DataFrame, one: tuple[str, float], other: tuple[str, float]) -> str:
    """By how much the gap of one method and limit exceeds another's on the same days."""
    gaps = rows.groupby(["method", "limit", *DAY])["gap_percent"].mean()
    difference = (gaps[one] - gaps[other]).dropna()
    return (
        f"{one[0]} at {one[1]:g} minus {other[0]} at {other[1]:g}: "
        f"{difference.mean():+.3f} ± {half_interval(difference):.3f} points"
    )


def gap_table(means: pd.DataFrame, across: str, unit: str) -> str:
    """Gaps in percent. A time that is more than 10% off its limit stands in brackets."""

    def cell(row: pd.Series) -> str:
        is_off = abs(row.time_used - 1) > 0.1
        return f"{row.gap_percent:.3f} ± {row.interval:.3f}" + is_off * f" ({row.seconds:.2g} s)"

    cells = means.assign(cell=means.apply(cell, axis=1))
    table = cells.pivot(index="method", columns=across, values="cell").loc[means.method.unique()]
    return table.rename(columns=lambda value: f"{value:g} {unit}").fillna("").to_markdown()


def family_table(rows: pd.DataFrame) -> str:
    """Mean gaps, where a day's scenario is its family. Days count if every run found a plan."""
    rows = rows[rows.groupby(DAY).cost.transform(lambda costs: costs.notna().all())]
    table = rows.pivot_table("gap_percent", ["method", "limit"], "scenario", sort=False)
    table["all"] = rows.groupby(["method", "limit"]).gap_percent.mean()
    return table.reset_index().to_markdown(index=False, floatfmt=".3g")


def city_table(rows: pd.DataFrame) -> str:
    """For each city and on average: the cost above the old plan, and the edges kept."""
    shown = ["above_old_percent", "kept_percent", "gap_percent", "time_used"]
    by_city = rows.groupby(["method", "limit", "instance"], sort=False)[shown].mean()
    table = []
    for (method, limit), runs in by_city.groupby(["method", "limit"], sort=False):
        cities = runs.droplevel(["method", "limit"])
        if len(cities) == rows.instance.nunique():
            cities.loc["mean"] = cities.mean()
        cells = {
            name: f"{run.above_old_percent:.2f} ({run.kept_percent:.1f})"
            for name, run in cities.iterrows()
        }
        gap, used = cities.gap_percent.mean(), cities.time_used.mean()
        more = {"gap": f"{gap:.2f}", "time used": f"{used:.0%}"}
        table.append({"method": method, "ms a client": limit} | cells | more)
    return pd.DataFrame(table).fillna("").to_markdown(index=False, disable_numparse=True)


def set_report(rows: pd.DataFrame, table: str, pairs: Sequence[Pair]) -> str:
    """A set's table, and under it the AUCs, the `pairs` that ran, and the use of time."""
    scored = summary(rows).dropna(subset="auc").drop_duplicates(["method", "history_days"])
    lines = [
        f"AUC of {run.method}, {run.history_days} days: {run.auc:.3f}"
        for run in scored.itertuples()
    ]
    lines += [paired(rows, a, b) for a, b in pairs if {a[0], b[0]} <= set(rows.method)]
    for (method, limit, name), runs in rows[rows.cost.isna()].groupby(
        ["method", "limit", "instance"]
    ):
        lines.append(f"{method} at {limit:g} found no plan for {name} in {len(runs)} runs")
    ours = rows[rows.method == "SISR"].groupby(["limit", *DAY])["gap_percent"].mean()
    for limit, gaps in ours.groupby("limit"):
        lines.append(f"Worst day of SISR at {limit:g}: {gaps.max():.2f}% on {gaps.idxmax()[1]}")
    used = rows[rows.method.isin(OURS) & (rows.limit >= 0.05)].time_used
    if len(used):
        lines.append(
            f"Time used by our methods from 50 ms: {used.min():.1%} to {used.max():.1%} of the "
            f"limit; {((used - 1).abs() > 0.1).sum()} of {len(used)} runs are more than 10% off"
        )
    return "\n".join([table, "", *(f"- {line}" for line in lines)])


def time_figure(sets: dict[str, pd.DataFrame]) -> Figure:
    figure = Figure(figsize=(6 * len(sets) + 2, 5), layout="constrained")
    sets = {name: means[~means.method.str.contains(VARIANTS)] for name, means in sets.items()}
    peers = [m for means in sets.values() for m in means.method.unique() if m not in OURS]
    markers = dict(zip(dict.fromkeys(peers), "s^vD<>Xp", strict=False))
    handles = {}
    for axes, (name, means) in zip(
        figure.subplots(1, len(sets), squeeze=False)[0], sets.items(), strict=True
    ):
        for method, runs in means.groupby("method", sort=False):
            style = {"color": OURS.get(method, "#777777"), "marker": markers.get(method, "o")}
            line = "-" if method in OURS else ":"
            handles[method] = axes.errorbar(
                runs.seconds, runs.gap_percent, runs.interval, ls=line, elinewidth=0.6, **style
            )
        title = f"{name.capitalize()} set, {means.days.max()} days"
        axes.set(title=title, xscale="log", yscale="log", xlabel="seconds")
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        _finish(axes)
    figure.legend(handles.values(), handles, loc="outside right center", frameon=False)
    return figure


def history_figure(means: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for method, runs in means.groupby("method", sort=False):
        days = runs.history_days.astype(str)
        axes.errorbar(
            days,
            runs.gap_percent,
            runs.interval,
            fmt="o-",
            capsize=3,
            color=OURS[method],
            label=method,
        )
    axes.set(title="Unseen instances, 0.1 s", xlabel="days of history", ylim=(0, None))
    axes.legend(frameon=False)
    _finish(axes)
    return figure


def _finish(axes: Axes) -> None:
    axes.set_ylabel("mean gap to the reference, %")
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.25)
