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


def all_plans(clients):
    """Every set of ordered routes. Six clients have 4,051."""
    if not clients:
        yield []
        return
    for plan in all_plans(clients[1:]):
        yield [*plan, (clients[0],)]
        for index, route in enumerate(plan):
            for gap in range(len(route) + 1):
                longer = (*route[:gap], clients[0], *route[gap:])
                yield [*plan[:index], longer, *plan[index + 1 :]]


def fewest_moved(old, plan):
    def most_kept(routes, free):
        if not routes:
            return 0
        shared = [(len(set(routes[0]) & set(old[v])), v) for v in free]
        options = [n + most_kept(routes[1:], free - {v}) for n, v in shared if n]
        return max([most_kept(routes[1:], free), *options])

    known = sum(client in route for route in old for new in plan for client in new)
    return known - most_kept(plan, frozenset(range(len(old))))


def is_in_time(route, travel, windows, service, max_duration):
    """Tries every whole departure time."""
    for leaves in range(int(windows[0][0]), int(windows[0][1]) + 1):
        now = leaves
        for one, other in pairwise([0, *route, 0]):
            now = max(now + service[one] + travel[one][other], windows[other][0])
            if now > windows[other][1]:
                return False
        if now - leaves <= max_duration:
            return True
    return False


def best_under_orders(
    matrix,
    demands,
    capacity,
    old=(),
    *,
    keep=(),
    skip=(),
    driven=(),
    max_vehicles=None,
    move_cost=0,
    allows=lambda route: True,
):
    """The least length plus move costs, with kept edges driven as written; or infinity."""

    @cache
    def length(route):
        if sum(demands[c] for c in route) > capacity or not allows(route):
            return math.inf
        return sum(matrix[a][b] for a, b in pairwise([0, *route, 0]))

    best = math.inf
    for plan in all_plans([c for c in range(1, len(demands)) if c not in skip]):
        cost = sum(map(length, plan))
        if (
            cost < best
            and len(plan) <= (max_vehicles or math.inf)
            and all(any(list(r[: len(stops)]) == stops for r in plan) for stops in driven)
            and set(keep) <= {leg for route in plan for leg in pairwise([0, *route, 0])}
        ):
            best = min(best, cost + (move_cost and move_cost * fewest_moved(old, plan)))
    return best
