"""A contracted problem as the plain CVRP that VRPSolverEasy takes."""

import math
from typing import Any

import numpy as np

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import IntArray
from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers.adapting import has_integer_distances, positive_loads
from reopt_gnn.solvers.contracted import ContractedProblem, Visits

MAX_POINTS = 1021  # VRPSolverEasy takes 1,022, the depot included.
MAX_INTEGER_COST = 1e6  # Above it, the library's tolerances could hide a gain of 1.
SCALED_COST = 1e5
TOLERANCE = 1e-6


def points_of(problem: ContractedProblem) -> IntArray:
    """The ends that become points 1, 2, ...: both ends of a chain, but one of a free client."""
    paired = (problem.ends[::2] != problem.ends[1::2]) | problem.tied.reshape(-1, 2).any(axis=1)
    points = np.flatnonzero(np.column_stack([np.ones_like(paired), paired]))
    if len(points) > MAX_POINTS:
        raise InputError(
            f"VRPSolver takes at most {MAX_POINTS:,} clients and chain ends, not {len(points):,}. "
            "Fix more edges or use solver='sisr'."
        )
    return points


class ExactModel:
    """The search for routes cheaper than `incumbent`.

    The link between a chain's two points is free, and every other link pays a toll for each such
    point it touches. Routes that keep the chains pay one toll a point. Breaking a chain costs two
    more, which is above the cutoff. A tied point links only to the depot and to its mate.
    """

    def __init__(self, problem: ContractedProblem, incumbent: Visits) -> None:
        self.problem = problem
        self.points = points_of(problem)
        self.paired = np.isin(self.points ^ 1, self.points)

        # Only the edges between chains vary; the rest of the cost is constant.
        ends, distance = problem.ends, problem.instance.distance
        self.variable = math.fsum(
            distance(np.append(0, ends[np.array(route) ^ 1]), np.append(ends[route], 0)).sum()
            for route in incumbent
            if route
        )
        self.constant = problem.cost(incumbent) - self.variable
        self.is_integral = self.variable <= MAX_INTEGER_COST and has_integer_distances(
            problem.instance
        )
        self.scale = 1.0 if self.is_integral else SCALED_COST / (self.variable or 1.0)
        self.toll = math.ceil(self.variable * self.scale / 2) + 1
        self.tolls = self.toll * int(self.paired.sum())
        # A gain below `resolution` does not exist (integer distances) or is not looked for.
        self.resolution = 1.0 if self.is_integral else TOLERANCE * self.variable
        self.cutoff = (self.variable - self.resolution / 2) * self.scale + self.tolls

    def as_json(self) -> dict[str, Any]:
        demands, capacity = self._loads()
        return {
            "demands": demands,
            "capacity": capacity,
            "links": self._links(),
            "cutoff": self.cutoff,
        }

    def true_cost(self, value: float) -> float:
        """An objective value or bound as a cost of the expanded routes."""
        return (value - self.tolls) / self.scale + self.constant

    def decode(self, routes: Routes) -> Visits:
        """Routes over points as visits. A broken chain shows as a chain visited twice."""
        visits: Visits = []
        for route in routes:
            visits.append([])
            for end in self.points[np.array(route, dtype=np.int64) - 1].tolist():
                if not visits[-1] or end != visits[-1][-1] ^ 1:
                    visits[-1].append(end)
        return visits

    def _loads(self) -> tuple[list[int], int]:
        """Each point's demand, and the capacity. A chain's load is shared by its two points."""
        unit = int(np.gcd.reduce(self.problem.loads)) or 1
        loads = self.problem.loads[self.points >> 1] // unit
        shares = np.where(self.paired, (loads + (self.points & 1)) // 2, loads)
        # The library gives no answer if a demand is 0.
        demands, capacity = positive_loads(
            shares, self.problem.instance.capacity // unit, "VRPSolver"
        )
        return demands.tolist(), capacity

    def _links(self) -> list[tuple[int, int, float]]:
        problem = self.problem
        node = np.append(0, problem.ends[self.points])
        chain = np.append(-1, self.points >> 1)
        tied = np.append(False, problem.tied[self.points])
        toll = np.append(0, self.paired * self.toll)

        a, b = np.triu_indices(len(node), k=1)
        length = problem.instance.distance(node[a], node[b]) * self.scale
        # A link longer than the incumbent is of no use, and a huge one would upset the LP.
        cost = np.minimum(length, 2 * self.toll) + toll[a] + toll[b]
        inner = chain[a] == chain[b]
        cost[inner] = 0
        kept = inner | (a == 0) | ~(tied[a] | tied[b])
        return list(zip(a[kept].tolist(), b[kept].tolist(), cost[kept].tolist(), strict=True))
