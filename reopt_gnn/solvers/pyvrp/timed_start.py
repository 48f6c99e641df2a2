"""Routes that are in time, from ones that may not be: drop what is late, and insert it again."""

import numpy as np

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.problem.timing import Stretch
from reopt_gnn.solvers.contracted import Visits
from reopt_gnn.solvers.pyvrp.model import PyVRPModel


class TimedRoutes:
    """Routes over the model's locations, and a table of their gaps to try all at once."""

    def __init__(self, model: PyVRPModel) -> None:
        assert model.times
        self.model, self.times = model, model.times
        self.loads = np.append(0, model.problem.loads)
        self.stops = [self.times.of(index) for index in range(len(self.loads))]
        self.tied = [False, False, *model.problem.tied.tolist()]
        self.routes: list[list[int]] = []
        self._gaps: list[IntArray] = []

    def trimmed(self, route: list[int]) -> list[int]:
        """Without the stops that make it late, the most to blame going first."""
        route, travel, lengths = list(route), self.times.travel, self.model.distances
        while route:
            nodes, (heads, tails) = [0, *route, 0], self._stretches(route)
            if heads[-1].then(int(travel[route[-1], 0]), tails[-1]).lateness <= 0:
                break
            faults = []
            for place, (left, stop, right) in enumerate(zip(nodes, route, nodes[2:], strict=False)):
                late = heads[place].then(int(travel[left, right]), tails[place + 1]).lateness
                saving = lengths[left, stop] + lengths[stop, right] - lengths[left, right]
                faults.append((late, -saving))
            del route[faults.index(min(faults))]
        return route

    def add(self, route: list[int]) -> list[int]:
        """Add as much of `route` as is feasible, taking its stops in order. Returns the others."""
        times, model, lengths = self.times, self.model, self.model.distances
        kept, dropped = [0], []
        so_far, load, length = self.stops[0], 0, 0
        for stop in route:
            onward = so_far.then(int(times.travel[kept[-1], stop]), self.stops[stop])
            home = onward.then(int(times.travel[stop, 0]), self.stops[0])
            longer = length + int(lengths[kept[-1], stop])
            if (
                home.lateness > 0
                or home.duration > times.max_duration
                or longer + lengths[stop, 0] > model.max_distance
                or load + self.loads[stop] > model.problem.instance.capacity
                or (kept[-1] and (self.tied[2 * stop] or self.tied[2 * kept[-1] + 1]))
            ):
                dropped.append(stop)
            else:
                kept.append(stop)
                so_far, load, length = onward, load + self.loads[stop], longer
        if kept[1:]:
            self._set(len(self.routes), kept[1:])
        return dropped

    def insert(self, stop: int) -> None:
        """At its cheapest feasible gap, or else in a route of its own."""
        times, model, lengths = self.times, self.model, self.model.distances
        fleet, alone = model.problem.max_routes, lengths[0, stop] + lengths[stop, 0]
        if self.routes:
            number, place, left, right, load, length, *parts = np.hstack(self._gaps)
            trip = Stretch(*parts[:3]).then(times.travel[left, stop], self.stops[stop])
            trip = trip.then(times.travel[stop, right], Stretch(*parts[3:]))
            detour = lengths[left, stop] + lengths[stop, right] - lengths[left, right]
            fits = (trip.lateness <= 0) & (trip.duration <= times.max_duration)
            fits &= load + self.loads[stop] <= model.problem.instance.capacity
            fits &= (length + detour <= model.max_distance) & (detour < model.forbidden / 2)
            if fits.any():
                best = np.flatnonzero(fits)[detour[fits].argmin()]
                if detour[best] <= alone or (fleet and len(self.routes) >= fleet):
                    route = self.routes[number[best]]
                    self._set(number[best], [*route[: place[best]], stop, *route[place[best] :]])
                    return
        self._set(len(self.routes), [stop])

    def _stretches(self, route: list[int]) -> tuple[list[Stretch], list[Stretch]]:
        """For each gap, what comes before it and what comes after."""
        nodes, stops = [0, *route, 0], self.stops
        travels = self.times.travel[nodes[:-1], nodes[1:]].tolist()
        heads, tails = [stops[0]], [stops[0]]
        for place in range(1, len(nodes) - 1):
            heads.append(heads[-1].then(travels[place - 1], stops[nodes[place]]))
            tails.append(stops[nodes[-1 - place]].then(travels[-place], tails[-1]))
        return heads, tails[::-1]

    def _set(self, number: int, route: list[int]) -> None:
        nodes, (heads, tails) = [0, *route, 0], self._stretches(route)
        load, length = self.loads[route].sum(), self.model.distances[nodes[:-1], nodes[1:]].sum()
        rows = [
            (number, place, nodes[place], nodes[place + 1], load, length, *head[:3], *tail[:3])
            for place, (head, tail) in enumerate(zip(heads, tails, strict=True))
        ]
        self.routes[number : number + 1] = [route]
        self._gaps[number : number + 1] = [np.array(rows, dtype=np.int64).T]


def timed_start(model: PyVRPModel, visits: Visits) -> Visits:
    """Feasible but perhaps for the fleet, or for a stop that cannot be served alone."""
    plan = TimedRoutes(model)
    for route in visits:
        plan.add(plan.trimmed([1 + (visit >> 1) for visit in route]))
    missing = set(range(1, len(plan.loads))).difference(*plan.routes)
    # Tied chains go first, as they have the fewest places, and then the farthest.
    for stop in sorted(missing, key=lambda s: (not plan.tied[2 * s], -model.distances[0, s], s)):
        plan.insert(stop)
    return [[2 * (stop - 1) for stop in route] for route in plan.routes]
