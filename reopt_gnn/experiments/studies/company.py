"""A company's days in a row, each from the plan of the day before, at several move costs."""

import csv
from collections.abc import Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from tqdm import tqdm

from reopt_gnn.api import Reoptimizer
from reopt_gnn.data.jobs import run_jobs
from reopt_gnn.io.plans import read_plan, write_plan
from reopt_gnn.io.tables.stops import read_stops
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.vehicles import match_vehicles

SCRATCH = "from scratch"


def days_in_a_row(folder: Path, move_costs: Sequence[float], iterations: int) -> pd.DataFrame:
    """Means of all days but the first. `folder` has `orders.csv` and `matrix.csv`."""
    if not (folder / "orders.csv").is_file():
        raise InputError(f"{folder}: holds no orders.csv.")
    jobs = [partial(_run, folder, cost, iterations) for cost in (None, *move_costs)]
    rows = [row for run in tqdm(run_jobs(jobs, -1), "Move costs", len(jobs)) for row in run[1:]]
    return pd.DataFrame(rows).groupby("move_cost", sort=False).mean().reset_index()


def _run(folder: Path, move_cost: float | None, iterations: int) -> list[dict[str, Any]]:
    """Through the files that a planner would use."""
    orders, rows = csv.DictReader((folder / "orders.csv").read_text().splitlines()), []
    with TemporaryDirectory() as work:
        stops, saved = Path(work, "stops.csv"), Path(work, "plan.csv")
        for _, group in groupby(orders, key=lambda order: order["day"]):
            day = list(group)
            stops.write_text("id,demand\n" + "".join(f"{o['id']},{o['demand']}\n" for o in day))
            instance = read_stops(stops, float(day[0]["capacity"]), matrix=folder / "matrix.csv")
            old = read_plan(saved, instance) if saved.exists() else None
            start = None if move_cost is None else old
            price = (move_cost or 0.0) if start else 0.0
            plan = Reoptimizer(instance, start).solve(
                instance.demands, iterations=iterations, move_cost=price
            )
            write_plan(saved, plan, instance)
            moved = match_vehicles(old.routes if old else [], plan.routes)[1]
            name = SCRATCH if move_cost is None else f"{move_cost:g}"
            facts = {"distance": plan.cost, "moved": len(moved), "vehicles": len(plan.routes)}
            rows.append({"move_cost": name, **facts})
    return rows


def trade_figure(means: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(6.5, 4), layout="constrained")
    axes, is_cold = figure.subplots(), means.move_cost == SCRATCH
    axes.plot("moved", "distance", "o-", data=means[~is_cold], label="from yesterday's plan")
    axes.plot("moved", "distance", "s", data=means[is_cold], color="#d1342f", label=SCRATCH)
    for name, *point in means[~is_cold][["move_cost", "moved", "distance"]].to_numpy():
        axes.annotate(name, tuple(point), xytext=(5, 5), textcoords="offset points")
    axes.set(xlabel="stops that change vehicle, a day", ylabel="distance, a day")
    axes.set_title("Each point is labelled with its move cost")
    axes.margins(y=0.1)
    axes.legend(frameon=False)
    axes.grid(alpha=0.25)
    return figure
