"""Several short annealing runs, then more from crossings of the best."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.annealing.annealer import Annealer
from reopt_gnn.solvers.sisr.annealing.two_opt import two_opt
from reopt_gnn.solvers.sisr.construction.fleet import with_routes
from reopt_gnn.solvers.sisr.construction.greedy import completed, made_feasible
from reopt_gnn.solvers.sisr.model.items import Items, fewest_routes, tour_cost
from reopt_gnn.solvers.sisr.model.tours import NOWHERE, as_tour, as_visits, differing, num_routes
from reopt_gnn.solvers.sisr.population.partition_crossover import merged
from reopt_gnn.solvers.sisr.population.route_exchange import cross
from reopt_gnn.solvers.sisr.runtime.clock import Clock
from reopt_gnn.solvers.sisr.transfers.search import Transfers
from reopt_gnn.solvers.sisr.tuning import (
    CHILD_EFFORT,
    CHILD_POWER,
    CULLING_POWER,
    FEWER_RATE,
    FOUNDER_POWER,
    FULL_POPULATION_SIZE,
    LEAN_FOUNDERS,
    LEAST_CHILD_SHARE,
    LONE_DISCOUNT,
    MAX_FOUNDERS,
    PARTNERS,
    SECOND_RUN_LEAD,
    Tuning,
)


@dataclass(frozen=True, order=True)
class Member:
    cost: float
    tour: IntArray = field(compare=False)


class Population:
    def __init__(
        self,
        items: Items,
        clock: Clock,
        tuning: Tuning,
        seed: int,
        fading: tuple[float, float] = (1.0, 0.0),
    ) -> None:
        """`fading` is the share of the price on new edges that holds at first, and at last."""
        self.items, self.clock, self.tuning, self.fading = items, clock, tuning, fading
        self.rng, self.fewest = random.Random(seed), fewest_routes(items)
        self.annealer = Annealer(items, tuning, self.rng.getrandbits(32))
        self.members: list[Member] = []  # The best first.
        self.by_fleet: dict[int, Member] = {}  # The best result with each number of vehicles.

    def evolve(
        self, starts: Sequence[IntArray], heat: float, focus: IntArray = NOWHERE
    ) -> IntArray:
        """The best plan found from `starts`, which may be overloaded or lack items."""
        tuning, clock, size = self.tuning, self.clock, len(self.items.loads)
        effort = clock.planned / size  # Iterations for each item.
        founders = tuning.population * effort**FOUNDER_POWER * min(1, FULL_POPULATION_SIZE / size)
        if len(starts) < founders:  # Runs from one start need longer to differ.
            founders = max(len(starts), founders * tuning.lone_population - LONE_DISCOUNT)
        founders = max(1, min(round(founders), MAX_FOUNDERS))
        children = round(tuning.children * founders * (effort / CHILD_EFFORT) ** CHILD_POWER)
        children *= founders > 1
        founding = tuning.founding_share if children else 1.0

        self.members = [self._member(made_feasible(self.items, starts[0]))]
        for index in range(founders):
            if clock.progress() < (end := founding * (index + 1) / founders):
                self._found(starts[index % len(starts)], index, end, heat, focus)
        for index in range(children):
            end = founding + (1 - founding) * (index + 1) / children
            if clock.progress() < end - LEAST_CHILD_SHARE * (1 - founding) / children:
                survivors = 1 + round(founders * (1 - index / children) ** CULLING_POWER)
                del self.members[max(2, survivors) :]
                self._breed(end)
        return self.members[0].tour

    def _found(self, start: IntArray, index: int, end: float, heat: float, focus: IntArray) -> None:
        start, fleet = completed(self.items, start, self.annealer.price), None
        usual = num_routes(self.members[0].tour)
        if index in LEAN_FOUNDERS and min(usual, num_routes(start)) > self.fewest:
            fleet = usual - 1
        elif index and self.rng.random() < self.tuning.fleet_rate:
            fleet = self._other_fleet()
        start = self._resized(start, fleet)
        if tour_cost(self.items, start) == np.inf:
            start = self._repaired(start, end, fleet)
        self._run(start, end, heat, focus, fleet)

    def _breed(self, end: float) -> None:
        tuning, rng, members = self.tuning, self.rng, self.members
        better, other = sorted(rng.sample(members, 2) if len(members) > 1 else members * 2)
        child, fleet, usual = better.tour, None, num_routes(members[0].tour)
        # A tighter plan improves more slowly, so it would lose to the others before it is done.
        lean = self.by_fleet.get(usual - 1)
        is_close = lean and lean.cost < members[0].cost * (1 + tuning.lean_gap)
        if lean and is_close and rng.random() < tuning.lean_rate:
            child, fleet = lean.tour, usual - 1
        elif rng.random() < tuning.fleet_rate:
            fleet = self._other_fleet()
        elif rng.random() < tuning.crossover_rate:
            child = as_tour(cross(as_visits(child), as_visits(other.tour), rng))
            child = completed(self.items, child, self.annealer.price)
        focus = differing(better.tour, other.tour)
        self._run(self._resized(child, fleet), end, tuning.child_heat, focus, fleet)

    def _run(
        self, start: IntArray, end: float, heat: float, focus: IntArray, fleet: int | None
    ) -> None:
        """Anneal, with `fleet` vehicles or any number, and take in the result."""
        annealer, items, clock = self.annealer, self.items, self.clock
        began, focus = clock.progress(), focus.repeat(self.tuning.focus)
        for is_last in (fleet is None, True):
            annealer.start(start, self._price(), fleet)
            for current in annealer.cool(clock, end, heat, focus):
                self._graft(current)
            found = [] if (best := annealer.best()) is None else [self._member(best)]
            if (promise := annealer.promise()) is None:
                break
            lead = (self.members[0].cost - annealer.now["cost"]) / annealer.spacing
            if lead > self.tuning.rescue:
                promise = self._repaired(promise, 1.0, num_routes(promise))
            found.append(self._member(made_feasible(items, promise)))
            if is_last or lead < SECOND_RUN_LEAD or min(found) < self.members[0]:
                break
            # This fleet would win if only its load could be packed, so it gets as long again.
            start, heat, end = promise, 0.0, min(1.0, clock.progress() + end - began)
        self._admit(self._member(two_opt(items, min(found).tour)))

    def _admit(self, member: Member) -> None:
        items, fleet = self.items, num_routes(member.tour)
        self.by_fleet[fleet] = min(member, self.by_fleet.get(fleet, member))
        for other in self.members[:PARTNERS]:
            joint = self._member(merged(items, member.tour, other.tour))
            if not np.isclose(joint.cost, other.cost, rtol=1e-12):  # Else it is just a copy.
                member = joint
        if all(member.cost != other.cost for other in self.members):
            self.members = sorted([*self.members, member])
        self._graft(member.tour)

    def _graft(self, tour: IntArray) -> None:
        """Let the best plan take what it can from `tour`, or the other way round."""
        best = self.members[0]
        if (joint := merged(self.items, best.tour, tour)) is not best.tour:
            self.members[0] = best = self._member(joint)
        if tour_cost(self.items, tour) < np.inf:
            joint_member = self._member(merged(self.items, tour, best.tour))
            if joint_member.cost < best.cost * (1 - 1e-12):
                self.members.insert(0, joint_member)

    def _other_fleet(self) -> int:
        usual = num_routes(self.members[0].tour)
        is_fewer = usual > self.fewest and self.rng.random() < FEWER_RATE
        return (
            usual - 1 if is_fewer else min(usual + 1, len(self.items.loads), self.items.max_routes)
        )

    def _resized(self, tour: IntArray, fleet: int | None) -> IntArray:
        """No price makes too few routes feasible, so without a `fleet` there are enough."""
        count = min(fleet or max(num_routes(tour), self.fewest), self.items.max_routes)
        return with_routes(self.items, tour, count, self.annealer.price, self.rng)

    def _repaired(self, tour: IntArray, until: float, fleet: int | None) -> IntArray:
        transfers = Transfers(self.items, tour, self.tuning, self._price(), fleet)
        transfers.repair(self.clock, until)
        return transfers.tour()

    def _price(self) -> float:
        first, last = self.fading
        return self.tuning.new_edge_price * (first + (last - first) * min(self.clock.progress(), 1))

    def _member(self, tour: IntArray) -> Member:
        return Member(tour_cost(self.items, tour), tour)
