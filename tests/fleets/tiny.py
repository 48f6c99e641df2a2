"""Tiny random fleets, and their optima by enumeration. It shares no code with the solvers."""

import math
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, pairwise, permutations

import numpy as np

import reopt_gnn as rg
from reopt_gnn.problem.fleet import OPEN, Fleet, Kind

FEATURES = ("sizes", "costs", "loads", "depots", "open", "windows", "shifts", "skills", "prizes")
CLIENTS, OTHER_DEPOT = (1, 2, 3, 4, 5), 6


@dataclass
class Tiny:
    """All numbers are whole, so that every departure time can be tried."""

    instance: rg.Instance

    @classmethod
    def random(cls, seed, features):
        rng = np.random.default_rng([seed, *map(FEATURES.index, features)])

        def draw(feature, low, high, otherwise):
            return int(rng.integers(low, high)) if feature in features else otherwise

        points = rng.integers(-10, 10, (7, 2))
        matrix = np.abs(points[:, None] - points).sum(axis=2)
        windows = [(0, 200)] + [
            (t := draw("windows", 0, 70, 0), t + draw("windows", 25, 70, 200)) for _ in CLIENTS
        ]
        instance = rg.Instance(
            [0, *rng.integers(1, 6, 5), 0],
            14,
            distances=matrix,
            windows=[*windows, (5, 150)] if "windows" in features else None,
            service=[0, *rng.integers(0, 6, 5), 0],
        )
        vehicles = []
        for index in range(3):
            start = OTHER_DEPOT * draw("depots", 0, 2, 0)
            end = OPEN if draw("open", 0, 2, 0) else OTHER_DEPOT * draw("depots", 0, 2, 0)
            limits = {
                "opens": draw("shifts", 0, 20, 0),
                "closes": draw("shifts", 90, 150, math.inf),
                "max_duration": draw("shifts", 60, 100, math.inf),
                "max_distance": draw("shifts", 45, 80, math.inf),
            }
            costs = draw("costs", 0, 30, 0), draw("costs", 1, 4, 1)
            capacity = (
                draw("sizes", 4, 15, 10),
                *[draw("loads", 5, 12, 0)] * ("loads" in features),
            )
            access = index if "skills" in features else 0
            vehicles.append(Kind(capacity, start, end, *limits.values(), *costs, access))
        prizes = np.full(7, np.inf)
        prizes[[1, 2, 4]] = [draw("prizes", 0, 40, np.inf) for _ in range(3)]
        fleet = replace(
            Fleet.of(vehicles, 7, "ABC"),
            depots=frozenset({OTHER_DEPOT}),
            other_loads=rng.integers(0, 6, (7, len(capacity) - 1)) * 1.0,
            load_names=("weight", "volume")[: len(capacity)],
            allowed=rng.random((3, 7)) < (0.7 if "skills" in features else 1),
            prizes=prizes,
        )
        return cls(instance.with_fleet(fleet))

    def cost(self, kind, route):
        """Infinite if that vehicle cannot drive it."""
        instance, fleet, times = self.instance, self.instance.fleet, self.instance.times
        nodes = [kind.start, *route] + [kind.end] * (kind.end != OPEN)
        legs = [instance.matrix[leg] for leg in pairwise(nodes)]
        loads = [instance.demands[list(route)].sum(), *fleet.other_loads[list(route)].sum(axis=0)]
        if sum(legs) > kind.max_distance or np.greater(loads, kind.capacity).any():
            return math.inf
        if not fleet.allowed[kind.access, list(route)].all():
            return math.inf
        for leaves in range(int(max(kind.opens, times.opens[kind.start])), 120):
            now = leaves
            for node, leg in zip(nodes[1:], legs, strict=True):
                if (now := max(now + leg, times.opens[node])) > times.closes[node]:
                    return math.inf
                now += times.service[node]
            if now > kind.closes:
                return math.inf
            if now - leaves <= kind.max_duration:
                return kind.fixed_cost + kind.unit_cost * sum(legs)
        return math.inf

    def optimum(self, chains=(), skip=(), homes=None, move_cost=0, most=3, pinned=None):
        """Each of the `chains` is driven whole, or not at all. A 0 in it is the route's depot."""
        fleet = self.instance.fleet

        def one(vehicle, route):
            edges = set(pairwise([0, *route, 0]))
            for chain in chains:
                if set(chain) & set(route) and not edges >= set(pairwise(chain)):
                    return math.inf
            if any(pinned[c] != vehicle for c in route if c in (pinned or {})):
                return math.inf
            moved = sum((homes or {}).get(c, vehicle) != vehicle for c in route)
            return self.cost(fleet.vehicles[vehicle], route) + move_cost * moved

        @cache
        def best_route(vehicle, members):
            return min(one(vehicle, order) for order in permutations(members))

        def rest(vehicle, left, spare):
            if vehicle == len(fleet.vehicles):
                return sum(math.inf if c in (pinned or {}) else fleet.prizes[c] for c in left)
            options = [rest(vehicle + 1, left, spare)]
            for size in range(1, len(left) + 1 if spare else 0):
                for members in combinations(left, size):
                    if (cost := best_route(vehicle, members)) < math.inf:
                        others = tuple(c for c in left if c not in members)
                        options.append(cost + rest(vehicle + 1, others, spare - 1))
            return min(options)

        return rest(0, tuple(c for c in CLIENTS if c not in skip), most)
