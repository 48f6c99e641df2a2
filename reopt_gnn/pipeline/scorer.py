"""What a scorer is."""

from collections.abc import Callable
from typing import Protocol, runtime_checkable

from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.solution import Solution

Score = Callable[[IntArray], FloatArray]
"""From a day's demands to each old edge's probability of staying, in `route_edges` order."""


@runtime_checkable
class Scorer(Protocol):
    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        """Do all the work that no day's demands affect."""
        ...
