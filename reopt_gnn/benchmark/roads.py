"""The benchmark's days with one-way roads, and with time windows."""

from collections.abc import Sequence

import numpy as np

from reopt_gnn.benchmark.backwards import forwards
from reopt_gnn.benchmark.cases import Case, beside_data
from reopt_gnn.data.depots import Depot, able_labeller
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.data.labelling import Series, label
from reopt_gnn.io.vrplib.instances import read_instance
from reopt_gnn.io.vrplib.solutions import read_solution
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.scenarios import Draws, Scenario

STRETCH = 0.3
SOLOMON = ("C101", "C201", "R101", "R105", "R201", "RC101", "RC105", "RC201")
HOMBERGER = ("C1_10_1", "R1_10_1", "RC2_10_1")
MOVED_WINDOWS, SHIFT = 0.1, 0.1  # Of the clients; of the depot's hours, at most.


def directed_set(workers: int = -1) -> list[Case]:
    """Every fourth day of the large set, with each direction of each road stretched at random.

    The old plan is solved for these roads, from the best-known one.
    """
    days, bases = forwards("large", workers)[::4], []
    for case in days:
        plain, nodes = case.depot.instance, np.arange(case.depot.instance.num_nodes)
        factors = np.random.default_rng(len(nodes)).uniform(1, 1 + STRETCH, (len(nodes),) * 2)
        roads = np.rint(plain.distance(nodes[:, None], nodes) * factors)
        instance = Instance(plain.demands, plain.capacity, distances=roads, name=plain.name)
        bases.append(Series(instance, case.depot.old.routes, None, "base", 1, Labeller(1, 3000)))
    cells = [
        (Depot(base.instance, check_solution(base.instance, old.routes)), case.scenario)
        for case, base, (old,) in zip(days, bases, label(bases, workers), strict=True)
    ]
    draws = [(depot, name, Scenario.named(name)) for depot, name in cells]
    return _cases(draws, Labeller(1, 3000), 0, workers)


def windows_set(names: tuple[str, ...], seed: int = 0, workers: int = -1) -> list[Case]:
    """For each instance a 20M day, and one on which windows move. Tuning takes another `seed`."""
    folder = beside_data("windows")
    draws: list[tuple[Depot, str, Draws | None]] = []
    for name in names:
        if not (paths := [p for p in folder.glob(f"{name}.*") if p.suffix in (".txt", ".vrp")]):
            raise InputError(f"{folder}: holds no {name}. See docs/benchmarks.md.")
        instance = read_instance(paths[0], "dimacs")
        old = read_solution(folder / f"{name}.sol", instance)
        draws.append((Depot(instance, old), "20M", Scenario.named("20M")))
        draws.append((Depot(with_moved_windows(instance, seed), old), "windows", None))
    return _cases(draws, Labeller(1, 600), seed, workers)


def with_moved_windows(instance: Instance, seed: int) -> Instance:
    """Each keeps its width, and stays within what a vehicle can reach."""
    rng, windows = np.random.default_rng([seed, instance.num_nodes]), instance.windows
    count, end = round(MOVED_WINDOWS * instance.num_clients), windows[0, 1]
    clients = 1 + rng.choice(instance.num_clients, count, replace=False)
    trips, (opens, closes) = np.ceil(instance.travel(0, clients)), windows[clients].T
    least = np.maximum(trips - closes, -opens)
    most = end - trips - instance.times.service[clients] - opens
    shifts = np.rint(rng.uniform(-SHIFT, SHIFT, count) * end)
    windows[clients] += np.clip(shifts, least.clip(max=0), most.clip(min=0))[:, None]
    return instance.with_windows(windows)


def _cases(
    draws: Sequence[tuple[Depot, str, Draws | None]], labeller: Labeller, seed: int, workers: int
) -> list[Case]:
    series = [
        Series(d.instance, d.old.routes, draw, "test", 1, able_labeller(labeller, d.instance), seed)
        for d, _, draw in draws
    ]
    found = zip(draws, label(series, workers), strict=True)
    return [Case(depot, name, 0, day, []) for (depot, name, _), (day,) in found]
