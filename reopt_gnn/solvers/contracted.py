"""The problem that solvers take: a CVRP whose items are chains of clients."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.day import DayProblem
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.solution import Routes, in_place_of, routes_cost

Visits = list[list[int]]
"""Routes over chains. Each visit is the end at which a chain is entered: `2 * i` drives chain `i`
forwards and `2 * i + 1` backwards, so `visit ^ 1` is the end at which it is left."""
Need = Literal["direction", "fleet", "move_cost", "timing", "vehicles"]
NEEDS: dict[Need, str] = {
    "direction": "distances that differ by direction, or driven stops",
    "fleet": "a limited fleet",
    "move_cost": "a cost of moving stops",
    "timing": "time windows or a longest route",
    "vehicles": "a table of vehicles, prizes, or a plan for the middle of the day",
}


@dataclass(frozen=True, eq=False)
class ContractedProblem:
    """Visit every chain once, in either direction, at the least cost and within the capacity.

    A free client is a chain of one. `tied[end]` says that the end must be next to the depot, and
    at most one end of a chain is tied: a chain tied at both is a finished route, kept in `closed`.
    In a fleet, such a route still needs a vehicle, and so stays a chain.
    Clients in neither `chains` nor `closed` are not served. Every chain fits a vehicle.

    A solver is given a problem only if its `Abilities` honour all the `needs`.
    """

    day: DayProblem
    chains: Routes
    tied: NDArray[np.bool_]  # [2 * num_chains]
    closed: Routes = field(default_factory=list)
    old: Routes = field(default_factory=list)  # A solver may prefer plans that stay near these.
    firmness: FloatArray | None = None  # For each node, the chance that it keeps its old edges.

    @classmethod
    def whole(cls, instance: Instance, demands: IntArray) -> "ContractedProblem":
        """The problem with nothing fixed."""
        depots = instance.depots
        chains = [[client] for client in range(1, instance.num_nodes) if client not in depots]
        untied = np.zeros(2 * len(chains), dtype=np.bool_)
        return cls(DayProblem.plain(instance, demands), chains, untied)

    def indexed(self) -> "ContractedProblem":
        """With the chains indexed now, and not while some day's clock runs."""
        return self.but()

    def but(self, **changes: Any) -> "ContractedProblem":
        """The same chains with another `day`, `old` or `firmness`. It shares their indices."""
        problem = replace(self, **changes)
        for name in ("ends", "chain_of", "num_fixed", "num_nodes"):
            vars(problem)[name] = getattr(self, name)
        return problem

    @property
    def instance(self) -> Instance:
        return self.day.instance

    @property
    def demands(self) -> IntArray:
        return self.day.demands

    @property
    def directed(self) -> bool:
        """Whether every chain is driven forwards."""
        return self.day.directed

    @property
    def move_cost(self) -> float:
        return self.day.move_cost

    @cached_property
    def max_routes(self) -> int | None:
        """Besides the closed ones. If too many are closed, the checker will say so."""
        if self.day.max_vehicles is None:
            return None
        least = 0 if self.instance.fleet else -(-int(self.loads.sum()) // self.instance.capacity)
        return max(self.day.max_vehicles - len(self.closed), least, 1)

    @cached_property
    def ends(self) -> IntArray:
        """The client at each end: [2 * num_chains]."""
        return np.array([c for chain in self.chains for c in (chain[0], chain[-1])], dtype=np.int64)

    @cached_property
    def chain_of(self) -> IntArray:
        """Each node's chain, or -1: [num_nodes]."""
        chain_of = np.full(self.instance.num_nodes, -1, dtype=np.int64)
        members = [client for chain in self.chains for client in chain]
        chain_of[members] = [i for i, chain in enumerate(self.chains) for _ in chain]
        return chain_of

    @cached_property
    def loads(self) -> IntArray:
        """Each chain's demand: [num_chains]."""
        loads = np.zeros(len(self.chains) + 1, dtype=np.int64)
        np.add.at(loads, self.chain_of, self.demands)
        return loads[:-1]

    @cached_property
    def num_nodes(self) -> int:
        """The nodes left, as the paper counts them: the depot and the ends of the chains."""
        return 1 + sum(min(len(chain), 2) for chain in self.chains)

    @cached_property
    def num_fixed(self) -> int:
        """The number of fixed edges."""
        inner = sum(map(len, self.chains)) - len(self.chains)
        return inner + int(self.tied.sum()) + sum(len(route) + 1 for route in self.closed)

    @property
    def num_guessed(self) -> int:
        """The fixed edges that a scorer chose: all but those that the day keeps."""
        return self.num_fixed - len(self.day.keep)

    @property
    def needs(self) -> list[Need]:
        """What it asks of a solver beyond the plain CVRP."""
        asked: dict[Need, bool] = {
            "vehicles": self.instance.fleet is not None,
            "timing": self.instance.timing is not None,
            "direction": self.directed,
            "fleet": self.day.max_vehicles is not None,
            "move_cost": self.move_cost > 0,
        }
        return [need for need, is_asked in asked.items() if is_asked]

    @property
    def is_whole(self) -> bool:
        return self.num_fixed == 0

    def expand(self, visits: Visits) -> Routes:
        """The routes over clients, closed ones included."""
        if self.directed:  # The kernel may list a route from its last end.
            visits = [[v ^ 1 for v in r[::-1]] if r and r[0] & 1 else r for r in visits]
        routes = [
            in_place_of(route, [c for v in route for c in self.chains[v >> 1][:: 1 - 2 * (v & 1)]])
            for route in visits
            if route
        ]
        return routes + [list(route) for route in self.closed]

    def cost(self, visits: Visits) -> float:
        return routes_cost(self.instance, self.expand(visits))

    def project(self, routes: Sequence[Sequence[int]]) -> Visits:
        """Any routes over clients as a start: a chain stands where one of its ends is first met.

        The result respects the ties, but may overload vehicles and leave chains out.
        """
        chain_of, ends, tied = self.chain_of.tolist(), self.ends.tolist(), self.tied.tolist()
        placed = [False] * len(self.chains)
        visits: Visits = []
        for route in routes:
            projected: list[int] = []
            for client in route:
                chain = chain_of[client]
                if chain < 0 or placed[chain]:
                    continue
                end = 2 * chain + (client != ends[2 * chain])
                if client != ends[end]:
                    continue
                end = 2 * chain if self.directed else end
                may_turn = not self.directed and ends[end] == ends[end ^ 1]
                if projected and tied[end] and may_turn:
                    end ^= 1
                if projected and (tied[end] or tied[projected[-1] ^ 1]):
                    continue
                if not projected and tied[end ^ 1] and may_turn:
                    end ^= 1
                placed[chain] = True
                projected.append(end)
            if projected:
                visits.append(in_place_of(route, projected))
        return visits
