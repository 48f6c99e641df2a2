"""A day's vehicles as solvers take them: in kinds, with what each chain asks of them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from reopt_gnn.problem.fleet import Fleet, Kind
from reopt_gnn.problem.instance import FloatArray, IntArray
from reopt_gnn.problem.solution import Route, Routes, vehicle_of
from reopt_gnn.solvers.contracted import ContractedProblem, Visits

Rounds = list[tuple[int, list[int]]]
"""For each route, its kind of vehicle and its chains."""


class Roster:
    """Equal vehicles are one kind. One that cannot be exchanged for another is a kind of its own.

    A day with no fleet has as many vehicles as it could use, and the old routes have the first.
    """

    def __init__(self, problem: ContractedProblem) -> None:
        self.problem, day, instance = problem, problem.day, problem.instance
        count = len(problem.chains) + len(problem.old)
        self.fleet = fleet = instance.fleet or Fleet.of([instance.kind_of([])], instance.num_nodes)
        kind_of = fleet.kind_of.copy() if instance.fleet else np.zeros(count, dtype=np.int64)
        self.home_of = np.full(instance.num_nodes, -1)  # Each node's old vehicle.
        for index, route in enumerate(problem.old):
            vehicle = vehicle_of(route) if instance.fleet else index
            self.home_of[route] = -1 if vehicle is None else vehicle

        self.out = sorted(day.on_the_road.vehicles) if day.on_the_road else []
        own = {*day.pinned.values(), *self.out, *(self.home_of.tolist() if day.move_cost else ())}
        own_list = sorted(own - {-1})
        kinds = [*fleet.kinds, *(fleet.kinds[kind_of[vehicle]] for vehicle in own_list)]
        kind_of[own_list] = len(fleet.kinds) + np.arange(len(own_list))
        present, self.kind_of = np.unique(kind_of, return_inverse=True)
        self.kinds = [kinds[index].within(instance.times) for index in present]
        self.is_own = present >= len(fleet.kinds)
        self.counts = np.bincount(self.kind_of)
        # Each kind's capacities, the first in the unit of the demands.
        self.rooms = [(instance.loads.room(k.capacity[0]), *k.capacity[1:]) for k in self.kinds]

    # For each chain

    def summed(self, values: FloatArray) -> FloatArray:
        """Over each chain's nodes."""
        sums = np.zeros((len(self.problem.chains) + 1, *values.shape[1:]))
        np.add.at(sums, self.problem.chain_of, values)
        return sums[:-1]

    @cached_property
    def loads(self) -> FloatArray:
        """[num_chains, kinds of load]. Goods that are on board already take no further room."""
        loads = np.column_stack([self.problem.loads, self.summed(self.fleet.other_loads)])
        road = self.problem.day.on_the_road
        return loads * (self.pins < 0)[:, None] if road and road.are_sealed else loads

    @cached_property
    def pins(self) -> IntArray:
        """The kind that must serve it, or -1."""
        pins = np.full(len(self.problem.chains), -1)
        for client, vehicle in self.problem.day.pinned.items():
            pins[self.problem.chain_of[client]] = self.kind_of[vehicle]
        return pins

    @cached_property
    def prizes(self) -> FloatArray:
        prizes, day = self.fleet.prizes.copy(), self.problem.day
        prizes[[*day.pinned, *(client for edge in day.keep for client in edge)]] = np.inf
        return self.summed(prizes)

    @cached_property
    def allowed(self) -> np.ndarray:
        """[rows of the fleet's, num_chains]"""
        return np.ascontiguousarray(self.summed(np.where(self.fleet.allowed.T, 0.0, 1.0)).T == 0)

    @cached_property
    def homes(self) -> tuple[IntArray, FloatArray]:
        """The kind that had most of its clients, or -1, and what more it costs in another."""
        chains, move_cost = self.problem.chains, self.problem.move_cost
        vehicles = self.home_of[self.problem.ends[::2]]
        counts = np.ones(len(chains))
        for index in [i for i, chain in enumerate(chains) if len(chain) > 1 and move_cost]:
            vehicles[index], counts[index] = self._usual_vehicle(chains[index])
        return np.where(vehicles < 0, -1, self.kind_of[vehicles]), move_cost * counts * (
            vehicles >= 0
        )

    @cached_property
    def lengths(self) -> FloatArray:
        """Within it."""
        legs = [leg for chain in self.problem.chains if len(chain) > 1 for leg in pairwise(chain)]
        lengths = np.zeros(self.problem.instance.num_nodes)
        if legs:
            origins, destinations = np.transpose(legs)
            lengths[origins] = self.problem.instance.distance(origins, destinations)
        return self.summed(lengths)

    # Routes

    def rounds(self, routes: Routes) -> Rounds:
        """Any routes as a start. It may be late or overloaded, and lack chains."""
        problem, spare = self.problem, self.counts.copy()
        found: Rounds = []
        nameless = []
        for visits in problem.project(routes):
            chains = [visit >> 1 for visit in visits]
            vehicle = vehicle_of(visits) if problem.instance.fleet else None
            if problem.move_cost and not (problem.instance.fleet and self.fleet.names):
                clients = [client for chain in chains for client in problem.chains[chain]]
                vehicle = self._usual_vehicle(clients)[0]
            kind = -1 if vehicle is None or vehicle < 0 else int(self.kind_of[vehicle])
            if kind >= 0 and spare[kind]:
                spare[kind] -= 1
                found.append((kind, chains))
            else:
                nameless.append(chains)
        spare[self.kind_of[self.out]] = 0
        roomy = sorted(range(len(spare)), key=lambda k: (not self.is_own[k], self.rooms[k]))
        for chains in sorted(nameless, key=len, reverse=True):
            while roomy and not spare[roomy[-1]]:
                roomy.pop()
            if roomy:
                spare[roomy[-1]] -= 1
                found.append((roomy[-1], chains))
        out = set(self.kind_of[self.out].tolist())
        found += [(kind, []) for kind in sorted(out.difference(kind for kind, _ in found))]
        found.sort(key=lambda one: (one[0] not in out, -len(one[1])))
        most = max(problem.max_routes or len(found), len(out))
        return [(kind, self._taken(kind, chains)) for kind, chains in found[:most]]

    def visits(self, rounds: Rounds) -> Visits:
        """In a fleet, each route gets one of its kind's vehicles."""
        order = np.argsort(self.kind_of, kind="stable")
        turns = self.counts.cumsum() - self.counts
        found: Visits = []
        for kind, chains in filter(lambda one: one[1], rounds):
            visits = [2 * chain for chain in chains]
            is_fleet = self.problem.instance.fleet is not None
            found.append(Route(visits, int(order[turns[kind]])) if is_fleet else visits)
            turns[kind] += 1
        return found

    def may_take(self, kind: int) -> np.ndarray:
        """Which chains, leaving a second trip aside."""
        road = self.problem.day.on_the_road
        is_sealed = bool(road and road.are_sealed) and kind in self.kind_of[self.out]
        is_free = self.allowed[self.kinds[kind].access] & (self.pins < 0) & (not is_sealed)
        return is_free | (self.pins == kind)

    def alike(self, kind: int) -> Kind | int:
        """What is equal for kinds that differ only in their size and costs."""
        if self.is_own[kind] or self.problem.move_cost or self.fleet.other_loads.size:
            return kind
        return replace(self.kinds[kind], capacity=(), fixed_cost=0, unit_cost=0)

    def _taken(self, kind: int, chains: list[int]) -> list[int]:
        if self.problem.instance.fleet is None:
            return chains
        pins, allowed = self.pins[chains], self.allowed[self.kinds[kind].access, chains]
        return np.array(chains, dtype=np.int64)[(pins == kind) | (allowed & (pins < 0))].tolist()

    def _usual_vehicle(self, clients: Sequence[int]) -> tuple[int, int]:
        homes = Counter(home for home in self.home_of[list(clients)].tolist() if home >= 0)
        return homes.most_common(1)[0] if homes else (-1, 0)
