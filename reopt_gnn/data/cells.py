"""Cells: the labelled days of one instance under one scenario, split by day."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from reopt_gnn.data.depots import Depot
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.data.labelling import Series, label
from reopt_gnn.data.references import reference_days
from reopt_gnn.problem.errors import InputError, InputWarning, check_count
from reopt_gnn.problem.scenarios import Draws
from reopt_gnn.problem.solution import Day

MOST_DAYS = 100_000
HISTORY_DAYS = 200  # The latest so many are a history. More make it slower, and no better.


@dataclass(frozen=True, eq=False)
class Cell:
    depot: Depot
    scenario: str
    train: list[Day]
    validation: list[Day]
    test: list[Day]
    past: Sequence[Day] = ()  # Days that only serve as a history.
    first_day: int = 0  # The number that results give the first day that is evaluated.

    @property
    def learning(self) -> list[Day]:
        return self.train + self.validation

    def split(self, days: str) -> tuple[list[Day], list[Day]]:
        """The history, and the days that are to be solved: the "test" or "validation" ones."""
        earlier, later = (
            (self.learning, self.test) if days == "test" else (self.train, self.validation)
        )
        return [*self.past, *earlier][-HISTORY_DAYS:], later

    def without(self, others: Sequence["Cell"]) -> "Cell":
        """Less the learning days that `others` hold out. A tiny instance draws a day twice."""
        own = [cell for cell in others if cell.depot is self.depot]
        tests = {day.demands.tobytes() for cell in own for day in cell.test}
        held = tests | {day.demands.tobytes() for cell in own for day in cell.validation}
        return replace(
            self,
            train=[day for day in self.train if day.demands.tobytes() not in held],
            validation=[day for day in self.validation if day.demands.tobytes() not in tests],
        )


@dataclass(frozen=True)
class LabelPlan:
    """How many days a cell has, and how they are labelled. The defaults are the shipped days'."""

    learning_days: int = 95
    validation_days: int | None = (
        None  # The last of the learning days; a twentieth, and 10 at least.
    )
    test_days: int = 5
    seed: int = 0
    labeller: Labeller = field(default_factory=Labeller)
    reference: Labeller = field(default_factory=lambda: Labeller(runs=4, effort=8000))
    hgs_seconds: float | None = None  # HGS also solves each test day, and the better plan counts.
    polish: float = 1.6  # Learning days get a second pass, with runs this many times as long.
    # Only so many learning days get those two passes, or all. The others get one run of
    # `quick_effort` from the days before them.
    thorough_days: int | None = None
    quick_effort: float = 200
    training_days: int | None = None  # Only the first so many are kept, or all.
    first_test_day: int | None = None  # For a scenario with dates; by default the next day.

    def __post_init__(self) -> None:
        for name in ("learning_days", "test_days", "seed"):
            check_count(getattr(self, name), name, most=None if name == "seed" else MOST_DAYS)
        check_count(self.held_out, "validation_days", most=MOST_DAYS)
        if self.thorough_days is not None:
            check_count(self.thorough_days, "thorough_days", least=1)
        if self.training_days is not None:
            check_count(self.training_days, "training_days", least=1)
        Labeller(1, self.quick_effort)
        if not isinstance(self.polish, int | float) or not 0 <= self.polish < math.inf:
            raise InputError(f"The labels' polish must be a number from 0, not {self.polish!r}.")
        if self.held_out >= max(self.learning_days, 1):
            raise InputError(
                f"{self.held_out} validation days leave none of the {self.learning_days} "
                "learning days for training."
            )

    @property
    def held_out(self) -> int:
        """The number of validation days."""
        if self.validation_days is not None:
            return self.validation_days
        return min(max(self.learning_days // 20, 10), self.learning_days // 2)

    def series(self, depot: Depot, scenario: Draws) -> tuple[Series, Series]:
        """The learning days and the test days."""
        common = depot.instance, depot.old.routes, scenario
        learning = Series(*common, "learn", self.learning_days, self.labeller, self.seed)
        if self.polish:
            polisher = self.labeller.polisher(self.polish)
            learning = replace(learning, labeller=polisher, draft=learning)
        if self.thorough_days and self.thorough_days < self.learning_days:
            quick = self.labeller.single_run(self.quick_effort)
            teachers = replace(learning, count=self.thorough_days)
            learning = replace(learning, labeller=quick, draft=None, teachers=teachers)
        test = Series(*common, "test", self.test_days, self.reference, self.seed)
        return learning, replace(test, first_day=self.first_test_day or self.learning_days)

    def cells(
        self, depots: Sequence[Depot], scenarios: Sequence[Draws], workers: int = -1
    ) -> list[Cell]:
        pairs = [(depot, scenario) for depot in depots for scenario in scenarios]
        series = [self.series(*pair) for pair in pairs]
        learnt = label([learning for learning, _ in series], workers)
        tests = reference_days([test for _, test in series], self.hgs_seconds, workers)
        split = self.learning_days - self.held_out
        kept = min(split, self.training_days or split)
        drawn = [
            Cell(depot, scenario.name, learning[:kept], learning[split:], test)
            for (depot, scenario), learning, test in zip(pairs, learnt, tests, strict=True)
        ]
        cells = [cell.without(drawn) for cell in drawn]
        for before, cell in zip(drawn, cells, strict=True):
            name, lost = cell.depot.instance.name, len(before.learning) - len(cell.learning)
            if before.train and not cell.train:
                raise InputError(
                    f"{name} has so few different {cell.scenario} days that all are held out. Use "
                    "a larger instance or scenario, or fewer test and validation days."
                )
            if lost:
                message = f"{name}, {cell.scenario}: {lost} learning days repeat held-out ones."
                warnings.warn(f"{message} They are left out.", InputWarning, stacklevel=2)
        return cells
