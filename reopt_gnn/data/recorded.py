"""A depot's real days, on which stops come and go, as cells to learn from.

Each day is a cell of its own. Its instance has that day's stops with the demands of the day before,
and its old solution is the plan of the day before, less the stops that are gone.
"""

import csv
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from reopt_gnn.data.cells import HISTORY_DAYS, Cell, LabelPlan
from reopt_gnn.data.depots import Depot, solve_depots
from reopt_gnn.data.labelling import Series, label
from reopt_gnn.data.records import read_history
from reopt_gnn.io.tables.cells import as_text
from reopt_gnn.io.tables.orders import Orders, read_orders
from reopt_gnn.io.tables.stops import read_stops
from reopt_gnn.io.text import located
from reopt_gnn.io.vrplib.instances import read_instance
from reopt_gnn.problem.arrays import FloatArray, IntArray
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Day, Routes

SCENARIO = "recorded"
PLACES = ("stops.csv", "matrix.csv")
DECIMAL_SCALE = 10**6


@dataclass(frozen=True)
class Record:
    """A day, over the nodes of all places. `nodes` are the depot and those that it serves."""

    name: str
    nodes: IntArray
    demands: FloatArray
    capacity: float
    routes: Routes | None = None


@dataclass(frozen=True)
class Recorded:
    """The days in `folder`, split in their order. See docs/research.md.

    Args:
        places: A `.vrp` or a table with every stop; by default the folder's `stops.csv`.
        capacity: For a table of places, and for days that state none.
    """

    folder: Path
    places: str | None = None
    capacity: float | None = None
    validation_share: float = 0.15
    test_share: float = 0.2

    def __post_init__(self) -> None:
        for name in ("validation_share", "test_share"):
            if not isinstance(share := getattr(self, name), int | float) or not 0 <= share < 1:
                raise InputError(f"recorded.{name} must be from 0 to below 1, not {share!r}.")

    def read(self) -> tuple[Instance, list[Record], int]:
        """All places, the days, and how many of those are for learning."""
        if not self.folder.is_dir():
            raise InputError(f"{self.folder}: no such folder of days.")
        if (self.folder / "orders.csv").exists():
            places, records, learning = self._from_orders()
        else:
            places, learning = self._open_places([], self.capacity), None
            records = [
                Record(
                    str(number),
                    _nodes(day.routes),
                    day.demands.astype(float),
                    places.capacity,
                    day.routes,
                )
                for number, day in enumerate(read_history(self.folder, places, PLACES), start=1)
            ]
        learning = learning or len(records) - round(self.test_share * len(records))
        if learning < 3:
            raise InputError(
                f"{self.folder}: has {learning} days to learn from, and needs 3. It should hold an "
                "orders.csv, or the days that solve --history records."
            )
        return places, _in_whole_loads(records), learning

    def cells(self, plan: LabelPlan, workers: int = -1) -> list[Cell]:
        places, records, learning = self.read()
        plans = self._plans(places, records, plan, workers)
        training = learning - round(self.validation_share * learning)
        series, numbers = [], []
        for number in range(1, len(records)):
            today, before = records[number], records[number - 1]
            if not (old := _restricted(plans[number - 1], today.nodes)):
                message = f"{self.folder}: day {today.name} shares no stop with the day before."
                warnings.warn(f"{message} It is left out.", InputWarning, stacklevel=2)
                continue
            was_there = np.isin(today.nodes, before.nodes)
            base = np.where(was_there, before.demands[today.nodes], today.demands[today.nodes])
            instance = self._instance(places, today, np.minimum(base, today.capacity))
            wanted = _Known(instance.check_demands(today.demands[today.nodes]))
            is_test = number >= learning
            labeller = plan.reference if is_test else plan.labeller
            series.append(
                Series(instance, old, wanted, "test" if is_test else "learn", 1, labeller)
            )
            numbers.append(number)

        cells = []
        for number, one, days in zip(numbers, series, label(series, workers), strict=True):
            nodes, end = records[number].nodes, min(number, learning)
            past = [
                Day(
                    np.minimum(records[i].demands[nodes], one.instance.capacity).astype(np.int64),
                    _restricted(plans[i], nodes),
                )
                for i in range(max(end - HISTORY_DAYS, 0), end)
            ]
            old_plan = check_solution(
                one.instance, one.old or [], allow_overload=True, allow_missing=True
            )
            split = (number >= training) + (number >= learning)
            train, validation, test = (days if part == split else [] for part in range(3))
            depot = Depot(one.instance, old_plan, SCENARIO)
            cells.append(Cell(depot, SCENARIO, train, validation, test, past, number))
        return cells

    def _plans(
        self, places: Instance, records: list[Record], plan: LabelPlan, workers: int
    ) -> list[Routes]:
        """Each day's routes as they were driven, or else as the labeller plans them."""
        if all(record.routes for record in records):
            return [record.routes or [] for record in records]
        days = [self._instance(places, one, one.demands[one.nodes]) for one in records]
        solved = solve_depots(days, [replace(plan.labeller, runs=1)] * len(days), workers)
        return [
            [record.nodes[route].tolist() for route in depot.old.routes]
            for record, depot in zip(records, solved, strict=True)
        ]

    def _instance(self, places: Instance, record: Record, demands: FloatArray) -> Instance:
        nodes, times = record.nodes, places.times
        square = np.ix_(nodes, nodes)

        def among(matrix: FloatArray | None) -> FloatArray | None:
            is_closed = False if places.closed is None else places.closed[square]
            return None if matrix is None else np.where(is_closed, np.inf, matrix[square])

        with located(f"{self.folder}, day {record.name}"):
            return Instance(
                demands,
                record.capacity,
                None if places.coords is None else places.coords[nodes],
                among(places.matrix),
                rounding=places.rounding,
                name=self.folder.resolve().name,
                ids=places.ids and [places.ids[node] for node in nodes],
                windows=np.column_stack([times.opens, times.closes])[nodes],
                service=times.service[nodes],
                durations=among(times.durations),
                speed=times.speed if times.durations is None else None,
                max_duration=None if np.isinf(times.max_duration) else times.max_duration,
                max_distance=None if np.isinf(times.max_distance) else times.max_distance,
            )

    def _from_orders(self) -> tuple[Instance, list[Record], int | None]:
        days, learning = read_orders(self.folder / "orders.csv"), None
        if (path := self.folder / "later-orders.csv").exists():
            later, learning = read_orders(path), len(days)
            if later[0].day <= days[-1].day:
                raise later[0].line.error(f"day {later[0].name} is not after those of orders.csv.")
            days += later
        capacities = [day.capacity or self.capacity for day in days]
        if None in capacities:
            day = days[capacities.index(None)]
            raise day.line.error(f"day {day.name} has no capacity. Add it, or recorded.capacity.")
        ids = list(dict.fromkeys(stop for day in days for stop in day.demands))
        places = self._open_places(ids, max(capacity or 0 for capacity in capacities))
        index = {places.id_of(node): node for node in range(1, places.num_nodes)}

        def record(day: Orders, capacity: float) -> Record:
            for stop in day.demands.keys() - index.keys():
                raise day.line.error(f"day {day.name} has the stop {stop!r}, which has no place.")
            demands, nodes = np.zeros(places.num_nodes), [index[stop] for stop in day.demands]
            demands[nodes] = list(day.demands.values())
            return Record(day.name, _nodes([nodes]), demands, capacity)

        records = [record(day, limit or 0) for day, limit in zip(days, capacities, strict=True)]
        return places, records, learning

    def _open_places(self, ids: Sequence[str], capacity: float | None) -> Instance:
        path, matrix = Path(self.places or self.folder / "stops.csv"), self.folder / "matrix.csv"
        if path.suffix.lower() not in (".csv", ".xlsx"):
            return _without_fleet(path, read_instance(path))
        roads = matrix if matrix.exists() else None
        if not (self.places or path.exists() or (roads and ids)):
            raise InputError(
                f"{self.folder}: does not say where its stops are. Add a stops.csv or a "
                "matrix.csv, or name a file in recorded.places."
            )
        if capacity is None:
            raise InputError(f"{path}: a table of stops needs recorded.capacity.")
        if self.places or path.exists():
            return _without_fleet(path, read_stops(path, capacity, matrix=roads))
        with TemporaryDirectory() as work:
            with (path := Path(work, "orders.csv")).open("w", newline="", encoding="utf-8") as file:
                rows = [("id", "demand"), ("depot", 0), *((as_text(stop), 0) for stop in ids)]
                csv.writer(file).writerows(rows)
            return read_stops(path, capacity, matrix=roads)


def _without_fleet(path: Path, places: Instance) -> Instance:
    if places.fleet:
        message = f"{path}: recorded days have equal vehicles, so its prizes or fleet are not used."
        warnings.warn(message, InputWarning, stacklevel=2)
    return places


@dataclass(frozen=True, eq=False)
class _Known:
    """A scenario of one day."""

    demands: IntArray
    name = SCENARIO

    def draw(self, instance: Instance, rng: np.random.Generator) -> IntArray:
        return self.demands


def _nodes(routes: Routes) -> IntArray:
    return np.unique([0, *(client for route in routes for client in route)])


def _restricted(routes: Routes, nodes: IntArray) -> Routes:
    """Over `nodes` alone, and numbered as they are."""
    number = {node: index for index, node in enumerate(nodes.tolist())}
    kept = ([number[client] for client in route if client in number] for route in routes)
    return [route for route in kept if route]


def _in_whole_loads(records: list[Record]) -> list[Record]:
    """One unit for all days."""
    if not any(one.capacity % 1 or (one.demands % 1).any() for one in records):
        return records
    return [
        replace(
            one,
            demands=np.floor(one.demands * DECIMAL_SCALE + 1e-3),
            capacity=round(one.capacity * DECIMAL_SCALE),
        )
        for one in records
    ]
