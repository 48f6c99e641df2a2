"""A contracted problem with times or a fleet in PyVRP's terms."""

from typing import Any

import numpy as np
import pyvrp
from pyvrp.search import NeighbourhoodParams, compute_neighbours

from reopt_gnn.problem.fleet import OPEN
from reopt_gnn.problem.instance import IntArray
from reopt_gnn.problem.scales import ODD, usual_mean
from reopt_gnn.problem.timing import Stretch
from reopt_gnn.solvers.adapting import longest_usual_edge
from reopt_gnn.solvers.contracted import ContractedProblem, Visits
from reopt_gnn.solvers.pyvrp.model import RESOLUTION, check_size
from reopt_gnn.solvers.pyvrp.scaling import NEVER, down, exact_scale, some_legs, up
from reopt_gnn.solvers.roster import Roster

FORBIDDEN = 1000  # In the longest usual edges.
PRICE_RESOLUTION = 1e3  # The most that a price of length becomes.


class FleetModel:
    """The depots are the first locations, and then each chain is one, driven forwards.

    A kind of vehicle is a type. One that may not serve some chains has distances of its own, in
    which they are out of reach. The end of an open route is a depot that is near everything.
    """

    def __init__(self, problem: ContractedProblem) -> None:
        check_size(len(problem.chains))
        self.problem, self.roster = problem, Roster(problem)
        instance, kinds = problem.instance, self.roster.kinds
        self._depots = list(dict.fromkeys(n for kind in kinds for n in (kind.start, kind.end)))
        self._entered, self._left = (np.append(self._depots, problem.ends[i::2]) for i in (0, 1))
        self.is_timed = bool(instance.timing) or any(kind.has_limits for kind in kinds)

        usual, legs = (
            longest_usual_edge(problem) or 1.0,
            some_legs(instance.distance, instance.num_nodes),
        )
        self._scale = exact_scale(usual, legs, 10 * RESOLUTION)
        prices = np.array([kind.unit_cost for kind in kinds])
        self._price_scale = _whole_scale(prices, PRICE_RESOLUTION)
        self._time_scale = self._scale_of_times()
        self._forbidden = round(FORBIDDEN * usual * self._scale)
        # What an edge costs, as PyVRP sees it.
        self.usual = self.longest = usual * self._scale * self._price_scale * (prices.mean() or 1)
        distances, travel = self._distances(), self._travel()
        self.pace = self.usual / (2 * usual_mean(travel[0] * 1.0) or 1)

        loads, self._rooms = self._loads()
        self.heaviest = np.maximum(loads.max(axis=0), 1).tolist()
        stretches = self._stretches()
        prizes = self.roster.prizes * self._scale * self._price_scale
        clients = [
            pyvrp.Client(
                location,
                load,
                [],
                *stretch[:3],
                0,
                int(prize) if prize < NEVER else 0,
                prize >= NEVER,
            )
            for location, (load, stretch, prize) in enumerate(
                zip(loads.tolist(), stretches, np.rint(prizes).tolist(), strict=True),
                len(self._depots),
            )
        ]
        profiles: dict[bytes, int] = {}
        types = [
            self._type(
                kind, profiles.setdefault(self.roster.may_take(kind).tobytes(), len(profiles))
            )
            for kind in range(len(kinds))
        ]
        times = sum(one.duration + one.earliest for one in stretches) + self._longest_total(travel)
        length = self._longest_total(distances) * any(k.max_distance < np.inf for k in kinds)
        self.worst_violation = max(1, int(loads.sum()), times, length)
        self.data = pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0)] * len(distances),  # The search reads no coordinates.
            clients=clients,
            depots=[pyvrp.Depot(location) for location in range(len(self._depots))],
            vehicle_types=types,
            distance_matrices=[self._barred(distances, allowed) for allowed in profiles],
            duration_matrices=[travel] * len(profiles),
        )

    def neighbours(self, count: int) -> dict[pyvrp.Activity, list[pyvrp.Activity]]:
        return compute_neighbours(self.data, NeighbourhoodParams(num_neighbours=count))

    def encode(self, visits: Visits) -> pyvrp.Solution:
        rounds = self.roster.rounds(self.problem.expand(visits))
        routes = [pyvrp.Route(self.data, chains, kind) for kind, chains in rounds if chains]
        return pyvrp.Solution(self.data, routes)

    def decode(self, solution: pyvrp.Solution) -> Visits:
        return self.roster.visits(
            [
                (route.vehicle_type(), [stop.idx for stop in route if stop.is_client()])
                for route in solution.routes()
            ]
        )

    def _type(self, index: int, profile: int) -> pyvrp.VehicleType:
        kind, scale = self.roster.kinds[index], self._time_scale
        limits: dict[str, Any] = {}
        if self.is_timed:
            early, late = int(up(kind.opens * scale)), int(down(kind.closes * scale))
            limits = {"tw_early": early, "tw_late": max(early, late)}
            limits["shift_duration"] = int(down(kind.max_duration * scale))
        if kind.max_distance < np.inf:
            limits["max_distance"] = int(down(kind.max_distance * self._scale))
        return pyvrp.VehicleType(
            int(
                min(self.roster.counts[index], self.problem.max_routes or len(self.problem.chains))
            ),
            self._rooms[index],
            self._depots.index(kind.start),
            self._depots.index(kind.end),
            round(kind.fixed_cost * self._scale * self._price_scale),
            unit_distance_cost=round(kind.unit_cost * self._price_scale),
            profile=profile,
            **limits,
        )

    def _loads(self) -> tuple[IntArray, list[list[int]]]:
        """The chains' and the kinds', which need be no more than all chains want."""
        loads = self.roster.loads
        rooms = np.minimum(np.array(self.roster.rooms), loads.sum(axis=0))
        scales = [_whole_scale(column, 1e7) for column in np.vstack([loads, rooms]).T]
        loads, rooms = np.ceil(loads * scales - 1e-6), np.floor(rooms * scales + 1e-6)
        return loads.astype(np.int64), rooms.astype(np.int64).tolist()

    def _scale_of_times(self) -> float:
        instance, times = self.problem.instance, self.problem.instance.times
        trip = 2 * usual_mean(instance.travel(0, self.problem.ends))
        shifts = [(kind.opens, kind.closes, kind.max_duration) for kind in self.roster.kinds]
        bounds = np.append(times.opens, shifts)
        # A bound far beyond any route's end, as files write for "none", must not set the scale.
        horizon = min(bounds[bounds < np.inf].max(), 1e3 * trip) + trip
        legs = some_legs(instance.travel, instance.num_nodes)
        return exact_scale(horizon, np.concatenate([bounds, times.closes, times.service, legs]))

    def _stretches(self) -> list[Stretch]:
        instance, times, scale = (
            self.problem.instance,
            self.problem.instance.times,
            self._time_scale,
        )
        columns = up(times.service * scale), up(times.opens * scale), down(times.closes * scale)
        stops, found = list(map(Stretch, *(column.tolist() for column in columns))), []
        for chain in self.problem.chains:
            whole = stops[chain[0]]
            travels = (
                up(instance.travel(chain[:-1], chain[1:]) * scale).tolist() if chain[1:] else []
            )
            for travel, client in zip(travels, chain[1:], strict=True):
                whole = whole.then(travel, stops[client])
            earliest = max(whole.earliest, 0)
            found.append(Stretch(whole.duration, earliest, max(whole.latest, earliest)))
        return found

    def _distances(self) -> IntArray:
        problem, first = self.problem, len(self._depots)
        lengths = problem.instance.distance(self._left[:, None], self._entered)
        lengths[:, self._entered == OPEN] = 0
        lengths[first:] += self.roster.lengths[:, None]
        is_limited = any(kind.max_distance < np.inf for kind in self.roster.kinds)
        rounded = up if is_limited else np.rint
        matrix = np.minimum(rounded(lengths * self._scale), self._forbidden).astype(np.int64)
        matrix[first:, first + np.flatnonzero(problem.tied[::2])] = self._forbidden
        matrix[first + np.flatnonzero(problem.tied[1::2]), first:] = self._forbidden
        np.fill_diagonal(matrix, 0)
        return matrix

    def _travel(self) -> Any:
        """A closed road still misses any deadline, by so little that no penalty overflows."""
        if not self.is_timed:
            return np.zeros((len(self._left),) * 2, dtype=np.int64)
        instance, kinds = self.problem.instance, self.roster.kinds
        travel = up(instance.travel(self._left[:, None], self._entered) * self._time_scale)
        travel[:, self._entered == OPEN] = 0
        np.fill_diagonal(travel, 0)
        limits = np.append(instance.times.closes, [(k.closes, k.max_duration) for k in kinds])
        deadlines = down(limits * self._time_scale)
        latest = max(
            deadlines[deadlines < NEVER / 2].max(initial=0), ODD * usual_mean(travel[0] * 1.0)
        )
        return np.minimum(travel, 1 + round(latest))

    def _barred(self, distances: IntArray, allowed: bytes) -> Any:
        barred = len(self._depots) + np.flatnonzero(~np.frombuffer(allowed, dtype=np.bool_))
        if len(barred):
            distances = distances.copy()
            distances[:, barred] = distances[barred] = self._forbidden
            np.fill_diagonal(distances, 0)
        return distances

    def _longest_total(self, matrix: IntArray) -> int:
        """No plan's entries add up to more: each client is entered once, and may end a route."""
        first = len(self._depots)
        return int(matrix[:, first:].max(axis=0).sum() + matrix[first:, :first].max(axis=1).sum())


def _whole_scale(values: Any, resolution: float) -> float:
    return exact_scale(values.max(), values, resolution) if (values % 1).any() else 1.0
