"""`Fixing(hold=True)`: scores as prices on breaking edges. It has not been found to help."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reopt_gnn.problem.instance import FloatArray, IntArray
from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers.base import Budget, Result, Solver
from reopt_gnn.solvers.contracted import ContractedProblem


@dataclass(frozen=True, eq=False)
class Holding:
    """`solver`, told with each problem how firmly each client sits in the old `tour`."""

    solver: Solver
    tour: IntArray
    scores: FloatArray

    def solve(
        self, problem: ContractedProblem, starts: Sequence[Routes], budget: Budget, seed: int
    ) -> Result:
        firm = firmness(self.tour, self.scores, problem.instance.num_nodes)
        return self.solver.solve(problem.but(firmness=firm), starts, budget, seed)


def firmness(tour: IntArray, scores: FloatArray, num_nodes: int) -> FloatArray:
    """For each client the lower score of its two old edges; 0 if it has none."""
    found = np.zeros(num_nodes)
    found[tour[1:-1]] = np.minimum(scores[:-1], scores[1:])
    return found
