"""A contracted problem with one capacity, in PyVRP's terms."""

from typing import Any

import numpy as np
import pyvrp
from pyvrp.search import NeighbourhoodParams, compute_neighbours

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.adapting import (
    has_integer_distances,
    longest_useful_edge,
    longest_usual_edge,
)
from reopt_gnn.solvers.contracted import ContractedProblem, Visits

MAX_CLIENTS = 20_000  # Set-up holds three dense matrices: 10 GB at this size.
MAX_INTEGER_DISTANCE = 1e7
RESOLUTION = 1e5  # What the longest usual edge becomes where distances must be scaled.
FORBIDDEN = 10  # The price of breaking a tie, in longest useful edges.
MAX_ENTRY = 2**40  # Leaves room for sums and penalties in 64 bits.
BLOCK_SIZE = 2**16  # Distances computed at a time, so that temporaries stay in the cache.


def check_size(num_clients: int) -> None:
    if num_clients > MAX_CLIENTS:
        raise InputError(
            f"PyVRP needs a full distance matrix, and {num_clients:,} nodes are more "
            f"than the limit of {MAX_CLIENTS:,}. Use solver='sisr'."
        )


class PyVRPModel:
    """One PyVRP client for each way to drive a chain; a required group picks one of the two.

    A free client has only one way, and so has every chain where direction counts.
    The distance between two PyVRP clients runs from where the
    first is left to where the second is entered. Lengths inside chains are constant and left out.
    """

    is_timed, pace = False, 0.0

    def __init__(self, problem: ContractedProblem) -> None:
        self.problem = problem
        two_way = (problem.ends[::2] != problem.ends[1::2]) | problem.tied.reshape(-1, 2).any(1)
        two_way &= not problem.directed
        is_client = np.column_stack([np.ones_like(two_way), two_way]).ravel()
        self.entries = np.flatnonzero(is_client)  # The end at which each PyVRP client is entered.
        self.client_of = np.cumsum(is_client) - 1  # [2 * num_chains]
        check_size(len(self.entries))

        usual = longest_usual_edge(problem) or 1.0
        as_given = usual <= MAX_INTEGER_DISTANCE and has_integer_distances(problem.instance)
        self.scale = 1.0 if as_given else RESOLUTION / usual
        distances, self.longest = self._distances()
        self.usual = min(self.longest, usual * self.scale)
        group_of = np.where(two_way, np.cumsum(two_way) - 1, -1)[self.entries >> 1].tolist()
        loads = problem.loads[self.entries >> 1].tolist()
        clients = [
            pyvrp.Client(
                location,
                [load],
                required=group < 0,
                group=None if group < 0 else group,
            )
            for location, (load, group) in enumerate(zip(loads, group_of, strict=True), start=1)
        ]
        pairs = self.client_of.reshape(-1, 2)[two_way].tolist()
        self.worst_violation = max(1, int(problem.loads.sum()))  # A bound on any plan's overload.
        self.heaviest = [max(1, int(problem.demands[problem.chain_of >= 0].max()))]
        count = min(problem.max_routes or len(problem.chains), len(problem.chains))
        matrices: list[Any] = [distances, np.zeros(distances.shape, dtype=np.int64)]
        self.data = pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0)] * len(distances),  # The search reads no coordinates.
            clients=clients,
            depots=[pyvrp.Depot(0)],
            vehicle_types=[pyvrp.VehicleType(count, [problem.instance.capacity])],
            distance_matrices=matrices[:1],
            duration_matrices=matrices[1:],
            groups=[pyvrp.ClientGroup(pair) for pair in pairs],
        )

    def neighbours(self, count: int) -> dict[pyvrp.Activity, list[pyvrp.Activity]]:
        """Each client's nearest. With nothing fixed or skipped, the instance has them already."""
        problem = self.problem
        if not problem.is_whole or len(problem.chains) < problem.instance.num_clients:
            return compute_neighbours(self.data, NeighbourhoodParams(num_neighbours=count))
        nearest = problem.chain_of[problem.instance.neighbours[problem.ends[::2], :count]].tolist()
        clients = [pyvrp.Activity(pyvrp.ActivityType.CLIENT, i) for i in range(len(nearest))]
        return {clients[i]: [clients[j] for j in row] for i, row in enumerate(nearest)}

    def encode(self, visits: Visits) -> pyvrp.Solution:
        client_of = self.client_of.tolist()
        return pyvrp.Solution(
            self.data, [[client_of[e] for e in route] for route in visits if route]
        )

    def decode(self, solution: pyvrp.Solution) -> Visits:
        """The solution's visits. A route that breaks a tie is split there, which is cheaper."""
        entries, tied = self.entries.tolist(), self.problem.tied.tolist()
        visits: Visits = []
        for route in solution.routes():
            ends = [entries[stop.idx] for stop in route if stop.is_client()]
            for position, end in enumerate(ends):
                if position == 0 or tied[end] or tied[ends[position - 1] ^ 1]:
                    visits.append([])
                visits[-1].append(end)
        return visits

    def _distances(self) -> tuple[IntArray, int]:
        """The integer matrix, depot first, and its longest useful entry."""
        problem, instance = self.problem, self.problem.instance
        scale = self.scale
        useful = min(longest_useful_edge(problem) or 1.0, MAX_ENTRY / FORBIDDEN / scale)
        # In a limited fleet, going by the depot may be no way out.
        times = FORBIDDEN * (1 if problem.max_routes is None else 100)
        forbidden = min(round(times * useful * scale), MAX_ENTRY)

        entered = np.append(0, problem.ends[self.entries])
        left = np.append(0, problem.ends[self.entries ^ 1])
        matrix = np.empty((len(left), len(left)), dtype=np.int64)
        step = max(1, BLOCK_SIZE // len(left))
        for row in range(0, len(left), step):
            block = instance.distance(left[row : row + step, None], entered)
            matrix[row : row + step] = np.minimum(np.rint(block * scale), forbidden)
        longest = max(1, min(int(matrix.max()), round(useful * scale)))

        matrix[1:, 1 + np.flatnonzero(problem.tied[self.entries])] = forbidden
        matrix[1 + np.flatnonzero(problem.tied[self.entries ^ 1]), 1:] = forbidden
        np.fill_diagonal(matrix, 0)
        return matrix, longest
