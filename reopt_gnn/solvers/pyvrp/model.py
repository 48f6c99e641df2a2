"""A contracted problem in PyVRP's terms."""

from typing import Any

import numpy as np
import pyvrp
from pyvrp.search import NeighbourhoodParams, compute_neighbours

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import IntArray
from reopt_gnn.problem.scales import ODD, usual_mean
from reopt_gnn.solvers.adapting import (
    has_integer_distances,
    longest_useful_edge,
    longest_usual_edge,
)
from reopt_gnn.solvers.contracted import ContractedProblem, Visits
from reopt_gnn.solvers.pyvrp.times import NEVER, Times, decimal_scale, down, up

MAX_CLIENTS = 20_000  # Set-up holds three dense matrices: 10 GB at this size.
MAX_INTEGER_DISTANCE = 1e7
RESOLUTION = 1e5  # What the longest usual edge becomes where distances must be scaled.
FORBIDDEN = 10  # The price of breaking a tie, in longest useful edges.
MAX_ENTRY = 2**40  # Leaves room for sums and penalties in 64 bits.
BLOCK_SIZE = 2**16  # Distances computed at a time, so that temporaries stay in the cache.


class PyVRPModel:
    """One PyVRP client for each way to drive a chain; a required group picks one of the two.

    A free client has only one way, and so has every chain where direction counts.
    The distance between two PyVRP clients runs from where the
    first is left to where the second is entered. Lengths inside chains are constant and left out.
    """

    def __init__(self, problem: ContractedProblem) -> None:
        self.problem = problem
        two_way = (problem.ends[::2] != problem.ends[1::2]) | problem.tied.reshape(-1, 2).any(1)
        two_way &= not problem.directed
        is_client = np.column_stack([np.ones_like(two_way), two_way]).ravel()
        self.entries = np.flatnonzero(is_client)  # The end at which each PyVRP client is entered.
        self.client_of = np.cumsum(is_client) - 1  # [2 * num_chains]
        if len(self.entries) > MAX_CLIENTS:
            raise InputError(
                f"PyVRP needs a full distance matrix, and {len(self.entries):,} nodes are more "
                f"than the limit of {MAX_CLIENTS:,}. Use solver='sisr'."
            )

        usual = longest_usual_edge(problem) or 1.0
        as_given = usual <= MAX_INTEGER_DISTANCE and has_integer_distances(problem.instance)
        self.scale = 1.0 if as_given else RESOLUTION / usual
        timing = problem.instance.timing
        if timing and not as_given:
            self.scale = decimal_scale(usual, 10 * RESOLUTION)
        self.max_distance = int(down(timing.max_distance * self.scale)) if timing else NEVER
        self.distances, self.longest = distances, _ = self._distances()
        trips = problem.instance.travel(0, problem.ends)
        self.times = Times(problem, 2 * usual_mean(trips)) if timing else None
        self.usual = min(self.longest, usual * self.scale)
        group_of = np.where(two_way, np.cumsum(two_way) - 1, -1)[self.entries >> 1].tolist()
        loads = problem.loads[self.entries >> 1].tolist()
        clients = [
            pyvrp.Client(
                location,
                [load],
                required=group < 0,
                group=None if group < 0 else group,
                **self._hours(location),
            )
            for location, (load, group) in enumerate(zip(loads, group_of, strict=True), start=1)
        ]
        pairs = self.client_of.reshape(-1, 2)[two_way].tolist()
        matrices, self.worst_violation = self._matrices()
        self.data = pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0)] * len(distances),  # The search reads no coordinates.
            clients=clients,
            depots=[pyvrp.Depot(0, **self._hours(0))],
            vehicle_types=[self._vehicles()],
            distance_matrices=matrices[:1],
            duration_matrices=matrices[1:],
            groups=[pyvrp.ClientGroup(pair) for pair in pairs],
        )

    @property
    def pace(self) -> float:
        """The length that is usually driven in a unit of time, both as PyVRP sees them."""
        assert self.times
        return (usual_mean(self.distances[0] * 1.0) or 1) / (
            usual_mean(self.times.travel[0] * 1.0) or 1
        )

    def _matrices(self) -> tuple[list[Any], int]:
        """Distances and durations, and a bound on any plan's overload, lateness or extra length."""
        distances, times = self.distances, self.times
        worst = max(1, int(self.problem.loads.sum()))
        if times is None:
            return [distances, np.zeros(distances.shape, dtype=np.int64)], worst
        deadlines = np.append(times.latest, times.max_duration)
        travel = _just_too_long(times.travel, int(deadlines[deadlines < NEVER / 2].max(initial=0)))
        worst = max(worst, _longest_total(travel) + int((times.duration + times.earliest).sum()))
        if self.max_distance < NEVER:
            distances = _just_too_long(distances, self.max_distance)
            worst = max(worst, _longest_total(distances))
        return [distances, travel], worst

    def _hours(self, location: int) -> dict[str, Any]:
        if self.times is None:
            return {}
        names = "service_duration", "tw_early", "tw_late"
        return dict(zip(names, self.times.of(location)[:3], strict=True))

    def _vehicles(self) -> pyvrp.VehicleType:
        problem, limits = self.problem, self._hours(0)
        if self.times:
            del limits["service_duration"]
            limits |= {"shift_duration": self.times.max_duration}
            limits |= {"max_distance": self.max_distance} if self.max_distance < NEVER else {}
        count = min(problem.max_routes or len(problem.chains), len(problem.chains))
        return pyvrp.VehicleType(count, [problem.instance.capacity], **limits)

    def neighbours(self, count: int) -> dict[pyvrp.Activity, list[pyvrp.Activity]]:
        """Each client's nearest. With nothing fixed or skipped, the instance has them already."""
        problem = self.problem
        if self.times or not problem.is_whole or len(problem.chains) < problem.instance.num_clients:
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
        # In a limited fleet or under a clock, going by the depot may be no way out.
        times = FORBIDDEN * (1 if problem.max_routes is None and not instance.timing else 100)
        self.forbidden = forbidden = min(round(times * useful * scale), MAX_ENTRY)
        rounded = np.rint if self.max_distance == NEVER else up

        entered = np.append(0, problem.ends[self.entries])
        left = np.append(0, problem.ends[self.entries ^ 1])
        matrix = np.empty((len(left), len(left)), dtype=np.int64)
        step = max(1, BLOCK_SIZE // len(left))
        for row in range(0, len(left), step):
            block = instance.distance(left[row : row + step, None], entered)
            matrix[row : row + step] = np.minimum(rounded(block * scale), forbidden)
        longest = max(1, min(int(matrix.max()), round(useful * scale)))
        if self.max_distance < NEVER:  # Then what lies inside a chain counts too.
            inner = [
                instance.distance(chain[:-1], chain[1:]).sum() if chain[1:] else 0
                for chain in problem.chains
            ]
            matrix[1:] += up(np.array(inner) * scale)[:, None]

        matrix[1:, 1 + np.flatnonzero(problem.tied[self.entries])] = forbidden
        matrix[1 + np.flatnonzero(problem.tied[self.entries ^ 1]), 1:] = forbidden
        np.fill_diagonal(matrix, 0)
        return matrix, longest


def _just_too_long(matrix: IntArray, limit: int) -> IntArray:
    """A closed road still breaks the `limit`, but by so little that its penalty cannot overflow."""
    too_long = 1 + max(limit, round(ODD * usual_mean(matrix[0] * 1.0)))
    return np.minimum(matrix, too_long) if matrix.max() > too_long else matrix


def _longest_total(matrix: IntArray) -> int:
    """No solution's entries add up to more: each client is entered once, and may end a route."""
    return int(matrix[:, 1:].max(axis=0).sum() + matrix[1:, 0].sum())
