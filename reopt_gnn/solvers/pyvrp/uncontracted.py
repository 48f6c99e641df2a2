"""Fixed edges without contraction, to measure what contraction is worth."""

from itertools import pairwise

import numpy as np
import pyvrp

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.contracted import NEEDS, ContractedProblem, Visits
from reopt_gnn.solvers.pyvrp.model import PyVRPModel


class UncontractedModel(PyVRPModel):
    """Every client stays. An edge that is not fixed pays a toll at each end that is in a chain."""

    def __init__(self, problem: ContractedProblem) -> None:
        if problem.needs:
            raise InputError(f"Without contraction, PyVRP cannot honour {NEEDS[problem.needs[0]]}.")
        self.contracted, self._paths = problem, [*problem.chains, *problem.closed]
        ties = [*problem.tied.reshape(-1, 2).tolist(), *[[True, True]] * len(problem.closed)]
        clients, tied, closed = [], [], []
        for path, (first, last) in zip(self._paths, ties, strict=True):
            if first and last and len(path) == 1:
                closed.append(path)
            else:
                clients += [[client] for client in path]
                tied += [first, *[False] * (2 * len(path) - 2), last]
        super().__init__(ContractedProblem(problem.day, clients, np.array(tied), closed))

    def neighbours(self, count: int) -> dict[pyvrp.Activity, list[pyvrp.Activity]]:
        """By true distance, which the tolls would hide."""
        nodes = self.problem.ends[self.entries]
        distances = self.problem.instance.distance(nodes[:, None], nodes)
        nearest = np.argsort(distances, axis=1, kind="stable")[:, : count + 2].tolist()
        clients = [pyvrp.Activity(pyvrp.ActivityType.CLIENT, i) for i in range(len(nodes))]
        return {
            clients[i]: [clients[j] for j in row if nodes[j] != nodes[i]][:count]
            for i, row in enumerate(nearest)
        }

    def encode(self, visits: Visits) -> pyvrp.Solution:
        return super().encode(self.problem.project(self.contracted.expand(visits)))

    def decode(self, solution: pyvrp.Solution) -> Visits:
        return self.contracted.project(self.problem.expand(super().decode(solution)))

    def _distances(self) -> tuple[IntArray, int]:
        matrix, longest = super()._distances()
        nodes = np.append(0, self.problem.ends[self.entries])
        follower = np.full(self.problem.instance.num_nodes, -1)
        for one, other in (edge for path in self._paths for edge in pairwise(path)):
            follower[one] = other
        is_fixed = follower[nodes, None] == nodes
        tolls = longest * (is_fixed | is_fixed.T).any(axis=0)
        matrix += np.where(is_fixed | is_fixed.T, 0, tolls[:, None] + tolls)
        np.fill_diagonal(matrix, 0)
        return matrix, longest
