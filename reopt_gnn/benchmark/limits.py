"""The solver from scratch, growth with size, and a very large day."""

import multiprocessing
import re
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from reopt_gnn.api import Reoptimizer
from reopt_gnn.benchmark.cases import beside_data
from reopt_gnn.data.depots import open_depot
from reopt_gnn.io.benchmarks import PAPER_INSTANCES
from reopt_gnn.io.tables.stops import read_stops
from reopt_gnn.problem.errors import InputWarning
from reopt_gnn.problem.generator import generate_instance
from reopt_gnn.problem.scenarios import Scenario
from reopt_gnn.problem.solution import Routes, edges_kept, route_edges

RIO = {"day-0": 498.3, "day-3": 388.3}  # The best that any long search of ours has found.


def from_scratch(seconds: float = 5.0) -> pd.DataFrame:
    rows = []
    for depot in map(open_depot, tqdm(PAPER_INSTANCES, desc="From scratch")):
        cost = Reoptimizer(depot.instance, None).solve(depot.instance.demands, seconds).cost
        gap = 100 * (cost / depot.old.cost - 1)
        rows.append({"instance": depot.instance.name, "cost": cost, "gap_percent": gap})
    mean = {"instance": "mean", "gap_percent": np.mean([row["gap_percent"] for row in rows])}
    return pd.DataFrame([*rows, mean])


def rio(seconds: float = 1.0, seeds: int = 8) -> pd.DataFrame:
    """Two days of parcels in clusters (LoggiBUD), with no old plan."""
    rows = []
    for name, best in tqdm(RIO.items(), desc="Rio"):
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # Ids occur twice.
            instance = read_stops(beside_data("real") / "rio" / f"{name}.csv", capacity=180)
        reoptimizer = Reoptimizer(instance, None)
        costs = [reoptimizer.solve(instance.demands, seconds, seed=s).cost for s in range(seeds)]
        gaps = 100 * (np.array(costs) / best - 1)
        rows.append({"day": name, "best": best, "gap_percent": gaps.mean(), "worst": gaps.max()})
    return pd.DataFrame(rows)


def growth(model: str, sizes: tuple[int, ...] = (100, 1000, 10_000)) -> pd.DataFrame:
    """Median times with no search, and the peak of Python's and NumPy's memory."""

    def once(size: int) -> tuple[float, float]:
        instance = generate_instance(size, route_size=15)
        began = perf_counter()
        reoptimizer = Reoptimizer(instance, old, model=model)
        built = perf_counter()
        reoptimizer.solve(demands, iterations=0)
        return 1000 * (built - began), 1000 * (perf_counter() - built)

    rows = []
    for size in sizes:
        instance = generate_instance(size, route_size=15)
        old = Reoptimizer(instance, None).solve(instance.demands, iterations=20 * size)
        demands = Scenario.named("20M").draw(instance, np.random.default_rng(0))
        constructor, solve = np.median([once(size) for _ in range(5)], axis=0)
        tracemalloc.start()
        once(size)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        rows.append({"clients": size, "constructor_ms": constructor, "solve_ms": solve, "MB": peak})
    return pd.DataFrame(rows)


def huge_day(model: str, name: str = "Ghent1") -> pd.DataFrame:
    """Each method in a new process, so that its imports and its peak memory count."""
    runs = [
        ("GNN", model, "sisr", 4),
        ("SISR", None, "sisr", 4),
        ("PyVRP tuned", None, "pyvrp", 60),
    ]
    rows = []
    for method, *run in tqdm(runs, desc=name):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            rows.append({"method": method} | process.submit(_huge_run, name, *run).result())
    return pd.DataFrame(rows)


def _huge_run(name: str, model: Any, solver: Any, limit: Any) -> dict[str, Any]:
    began, depot = perf_counter(), open_depot(name)
    demands = Scenario.named("20M").draw(depot.instance, np.random.default_rng(0))
    plan = Reoptimizer(depot.instance, depot.old, None, model, solver).solve(demands, limit)
    seconds = perf_counter() - began
    return {"limit": limit, "all_seconds": seconds, "peak_GB": _peak_gb(), "cost": plan.cost}


def largest_day(size: int = 100_000, limit: float = 1.8) -> pd.DataFrame:
    """Ten clients of a generated instance want one more. A new process, so that its peak counts."""
    instance = generate_instance(size, demands="1-10", route_size=20)
    old = Reoptimizer(instance, None).solve(instance.demands, iterations=100 * size).routes
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return pd.DataFrame(process.submit(_largest_runs, size, old, limit).result())


def _largest_runs(size: int, old: Routes, limit: float) -> list[dict[str, Any]]:
    instance, began = generate_instance(size, demands="1-10", route_size=20), perf_counter()
    reoptimizer = Reoptimizer(instance, old)
    rows, constructor = [], perf_counter() - began
    for seed in range(3):
        demands = Scenario.named("more10").draw(instance, np.random.default_rng(seed))
        plan = reoptimizer.solve(demands, limit, seed=seed)
        kept = 100 * edges_kept(route_edges(old), plan.routes, size + 1).mean()
        times = {"limit": limit, "constructor_seconds": constructor, "seconds": plan.seconds}
        rows.append({"clients": size} | times | {"kept_percent": kept, "peak_GB": _peak_gb()})
    return rows


def many_windows() -> pd.DataFrame:
    """Each size in a new process, so that its peak and its first solve count."""
    rows = []
    for size, limit in ((1000, 0.2), (10_000, 5.0)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            rows += process.submit(_window_runs, size, limit).result()
    return pd.DataFrame(rows)


def _window_runs(size: int, limit: float) -> list[dict[str, Any]]:
    """From scratch, twice with one seed. Windows are a quarter of the day wide."""
    plain, rows = generate_instance(size, route_size=15), []
    opens = np.random.default_rng(0).uniform(0, 4500, size)
    windows = np.vstack([(0, 8000), np.column_stack([opens, opens + 2000])])
    reoptimizer = Reoptimizer(plain.with_windows(windows), None)
    for turn in (1, 2):
        plan = reoptimizer.solve(plain.demands, limit)
        row = {"clients": size, "solve": turn, "limit": limit, "seconds": plan.seconds}
        rows.append(row | {"cost": plan.cost, "peak_GB": _peak_gb()})
    return rows


def _peak_gb() -> float:
    """Linux only. `getrusage` would not do: a child starts with its parent's peak."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(peak[1]) * 1024 / 1e9 if peak else float("nan")
