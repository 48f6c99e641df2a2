"""Cells: the labelled days of one instance under one scenario, split by day."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from reopt_gnn.data.depots import Depot
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.data.labelling import Series, label
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.problem.scenarios import Scenario
from reopt_gnn.problem.solution import Day


@dataclass(frozen=True, eq=False)
class Cell:
    depot: Depot
    scenario: str
    train: list[Day]
    validation: list[Day]
    test: list[Day]

    @property
    def learning(self) -> list[Day]:
        return self.train + self.validation


@dataclass(frozen=True)
class LabelPlan:
    """How many days a cell has, and how they are labelled. The defaults are the shipped days'."""

    learning_days: int = 95
    validation_days: int = 10  # The last of the learning days.
    test_days: int = 5
    seed: int = 0
    labeller: Labeller = field(default_factory=Labeller)
    reference: Labeller = field(default_factory=lambda: Labeller(runs=4, effort=8000))

    def __post_init__(self) -> None:
        for name in ("learning_days", "validation_days", "test_days", "seed"):
            check_count(getattr(self, name), name)
        if self.validation_days >= max(self.learning_days, 1):
            raise InputError(
                f"{self.validation_days} validation days leave none of the {self.learning_days} "
                "learning days for training."
            )

    def series(self, depot: Depot, scenario: Scenario) -> tuple[Series, Series]:
        """The learning days and the test days."""
        common = depot.instance, depot.old.routes, scenario
        return (
            Series(*common, "learn", self.learning_days, self.labeller, self.seed),
            Series(*common, "test", self.test_days, self.reference, self.seed),
        )

    def cells(
        self, depots: Sequence[Depot], scenarios: Sequence[Scenario], workers: int = -1
    ) -> list[Cell]:
        pairs = [(depot, scenario) for depot in depots for scenario in scenarios]
        days = label([series for pair in pairs for series in self.series(*pair)], workers)
        split = self.learning_days - self.validation_days
        return [
            Cell(depot, scenario.name, learning[:split], learning[split:], test)
            for (depot, scenario), learning, test in zip(pairs, days[::2], days[1::2], strict=True)
        ]
