"""The benchmark's days and their references."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from reopt_gnn.data.cells import LabelPlan
from reopt_gnn.data.depots import Depot, open_depot
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.data.labelling import Series
from reopt_gnn.data.references import HGS_SECONDS, reference_days
from reopt_gnn.data.store import LabelFile, digest
from reopt_gnn.io.benchmarks import PAPER_INSTANCES, checksums
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.scenarios import SCENARIOS, Scenario
from reopt_gnn.problem.solution import Day, Routes, routes_cost

CITIES = ("Leuven1", "Antwerp1", "Ghent1", "Flanders2")


@dataclass(frozen=True, eq=False)
class Case:
    """A test day. Its reference is the best plan that anything has found, kept in the cache."""

    depot: Depot
    scenario: str
    number: int
    day: Day
    history: Sequence[Day]

    @property
    def _file(self) -> LabelFile:
        return LabelFile(
            self.depot.instance, "best", {"demands": digest(self.day.demands.tolist())}
        )

    def reference(self) -> Routes:
        return min(self.day.routes, self._file.read().get(0, self.day).routes, key=self.cost)

    def offer(self, routes: Routes) -> None:
        with self._file.locked():
            if self.cost(routes) < self.cost(self.reference()):
                self._file.write({0: Day(self.day.demands, routes)})

    def cost(self, routes: Routes) -> float:
        return routes_cost(self.depot.instance, routes)


def beside_data(name: str) -> Path:
    """A folder of instances that lies beside the one in REOPT_GNN_DATA."""
    folder = Path(os.environ.get("REOPT_GNN_DATA", "cvrplib")).resolve().parent / name
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder. See docs/benchmarks.md.")
    return folder


def x_instances(least: int, most: int) -> list[str]:
    """The X instances of that many nodes that no model has seen, smallest first."""
    names = {PurePosixPath(path).stem for path in checksums()}.difference(PAPER_INSTANCES)
    sizes = {name: int(name.split("-")[1][1:]) for name in names if name.startswith("X-")}
    return sorted((name for name in sizes if least <= sizes[name] <= most), key=sizes.__getitem__)


def small_set(workers: int = -1) -> list[Case]:
    """A test day of each of the paper's 72 cells. The history is always the 20M learning days."""
    depots = [open_depot(name) for name in PAPER_INSTANCES]
    cells = [(depot, scenario) for depot in depots for scenario in SCENARIOS]
    histories = _histories(depots, LabelPlan(test_days=0), workers)
    return drawn_days(cells, 1, LabelPlan().reference, HGS_SECONDS, histories, workers)


def large_set(workers: int = -1) -> list[Case]:
    """Every other X instance of 200 to 1,001 nodes, taking the scenarios in turn."""
    return x_days(x_instances(200, 1001)[::2], Labeller(runs=1, effort=30_000), workers)


def tuning_set(workers: int = -1) -> list[Case]:
    """Every third of the X instances that the large set leaves out. Choices are made on these."""
    return x_days(x_instances(200, 1001)[1::6], Labeller(runs=1, effort=15_000), workers)


def city_set(scenario: str, workers: int = -1) -> list[Case]:
    """A day of each city. The best run of the race becomes its reference."""
    cells = [(open_depot(name), scenario) for name in CITIES]
    return drawn_days(cells, 1, Labeller(runs=1, effort=20), 0, {}, workers)


def tuning_cities(workers: int = -1) -> list[Case]:
    """Two days of each of the two smallest cities, under a scenario that is not reported."""
    cells = [(open_depot(name), "shuffle21") for name in CITIES[:2]]
    return drawn_days(cells, 2, Labeller(runs=1, effort=2000), 0, {}, workers)


def x_days(names: list[str], reference: Labeller, workers: int) -> list[Case]:
    cells = [(open_depot(name), SCENARIOS[4 * i % 9]) for i, name in enumerate(names)]
    return drawn_days(cells, 1, reference, 0, {}, workers)


def unseen_set(workers: int = -1) -> list[Case]:
    """Three 20M days of each other X instance up to 200 nodes."""
    cells = [(open_depot(name), "20M") for name in x_instances(100, 200)]
    return drawn_days(cells, 3, LabelPlan().reference, 4, {}, workers)


def history_set(workers: int = -1) -> list[Case]:
    """Every fourth instance of the unseen set, with more days, and with a history."""
    depots = [open_depot(name) for name in x_instances(100, 200)[::4]]
    cells = [(depot, "20M") for depot in depots]
    histories = _histories(depots, LabelPlan(test_days=0, polish=0), workers)
    return drawn_days(cells, 8, LabelPlan().reference, 4, histories, workers)


def _histories(depots: list[Depot], plan: LabelPlan, workers: int) -> dict[Depot, list[Day]]:
    cells = plan.cells(depots, [Scenario.named("20M")], workers)
    return {cell.depot: cell.learning for cell in cells}


def drawn_days(
    cells: list[tuple[Depot, str]],
    count: int,
    reference: Labeller,
    hgs_seconds: float,
    histories: dict[Depot, list[Day]],
    workers: int,
) -> list[Case]:
    """`count` test days of each depot and scenario."""
    ours = [
        Series(depot.instance, depot.old.routes, Scenario.named(name), "test", count, reference)
        for depot, name in cells
    ]
    references = reference_days(ours, hgs_seconds, workers)
    return [
        Case(depot, scenario, number, day, histories.get(depot, []))
        for (depot, scenario), days in zip(cells, references, strict=True)
        for number, day in enumerate(days)
    ]
