"""Starts with another number of vehicles."""

import random

from reopt_gnn.problem.instance import IntArray
from reopt_gnn.solvers.sisr.construction.greedy import completed
from reopt_gnn.solvers.sisr.model.items import Items
from reopt_gnn.solvers.sisr.model.tours import as_tour, as_visits, num_routes
from reopt_gnn.solvers.sisr.tuning import FLEET_CHOICE


def with_routes(
    items: Items, tour: IntArray, count: int, price: float, rng: random.Random
) -> IntArray:
    """`tour` with heavy routes halved, or light ones emptied at a `price` on overload."""
    more = count - num_routes(tour)
    if not more:
        return tour
    loads = items.loads
    if more < 0:  # A tied item has few other places to go.
        loads = loads + items.capacity * (
            items.ends["tied"][:-2:2] | items.ends["tied"][1:-2:2] > 0
        )
    weights = loads.tolist()
    routes = sorted(as_visits(tour), key=lambda route: sum(weights[visit >> 1] for visit in route))
    if more < 0:
        for _ in range(-more):
            routes.pop(int(rng.random() ** 2 * min(FLEET_CHOICE, len(routes))))
        return completed(items, as_tour(routes), price, count)
    long = [route for route in routes if len(route) > 1][-(more + FLEET_CHOICE - 1) :]
    for route in rng.sample(long, min(more, len(long))):
        routes.append(route[len(route) // 2 :])
        del route[len(route) // 2 :]
    return as_tour(routes)
