"""The optimum of a tiny CVRP by enumeration. It shares no code with the solvers."""

import math
from collections import Counter
from functools import cache
from itertools import combinations, pairwise, permutations


def brute_force(instance, demands, forced_edges=(), skip=()) -> float:
    """The least cost of routes that drive every forced edge, or infinity. For up to 7 clients.

    A depot edge is `(0, client)`; given twice, it forces a route with that client alone.
    """
    clients = tuple(c for c in range(1, instance.num_nodes) if c not in set(skip))
    forced = Counter(frozenset(edge) for edge in forced_edges)
    if any(not edge <= {0, *clients} for edge in forced):
        return math.inf
    nodes = range(instance.num_nodes)
    distance = [[float(instance.distance(a, b)) for b in nodes] for a in nodes]

    @cache
    def one_route(members):
        if sum(demands[c] for c in members) > instance.capacity:
            return math.inf
        needed = Counter({edge: n for edge, n in forced.items() if edge.intersection(members)})
        tours = (list(pairwise([0, *order, 0])) for order in permutations(members))
        costs = (
            sum(distance[a][b] for a, b in legs)
            for legs in tours
            if not needed or needed <= Counter(map(frozenset, legs))
        )
        return min(costs, default=math.inf)

    @cache
    def all_routes(left):
        if not left:
            return 0.0
        first, *others = left
        return min(
            one_route((first, *mates)) + all_routes(tuple(c for c in others if c not in mates))
            for size in range(len(left))
            for mates in combinations(others, size)
        )

    return all_routes(clients)
