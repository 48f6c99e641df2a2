"""What is compared."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from reopt_gnn.api import Reoptimizer
from reopt_gnn.data.cells import Cell
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.pipeline.scorer import Scorer
from reopt_gnn.problem.solution import Day
from reopt_gnn.solvers.base import Solver


@dataclass(frozen=True)
class Method:
    """A scorer for each cell, or none. A cold method sees neither old routes nor the history.

    Args:
        balanced: The scorer was trained with balanced class weights, so 0.5 parts its classes.
            Other scorers' classes part at the share of edges that stay.
        match: On each day, fix as many edges as this other method does.
        parameters: How many numbers one of its models has learned, if that is known.
    """

    name: str
    scorers: Mapping[Cell, Scorer] | None = None
    fixing: Fixing = Fixing()  # noqa: RUF009 (It is frozen.)
    balanced: bool = False
    cold: bool = False
    ceiling: bool = False
    match: "Method | None" = None
    parameters: int | None = None

    def reoptimizer(
        self, cell: Cell, history: Sequence[Day], solver: Solver | str = "auto"
    ) -> Reoptimizer:
        old, past = (None, None) if self.cold else (cell.depot.old, history)
        scorer = self.scorers[cell] if self.scorers else None
        return Reoptimizer(cell.depot.instance, old, past, scorer, solver, fixing=self.fixing)

    def at(self, threshold: float) -> "Method":
        return replace(self, fixing=replace(self.fixing, threshold=threshold))

    def only(self, cell: Cell) -> "Method":
        """Without the other cells, which need not travel to a worker."""
        scorers = {cell: self.scorers[cell]} if self.scorers else None
        return replace(self, scorers=scorers, match=self.match and self.match.only(cell))
