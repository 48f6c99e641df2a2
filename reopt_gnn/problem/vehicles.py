"""Which vehicle of the old plan drives each new route, and so who changes vehicle."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import chain, count

import numpy as np

from reopt_gnn.problem.fleet import Fleet, Name
from reopt_gnn.problem.ids import Ids
from reopt_gnn.problem.solution import Route, Routes, Solution, adjacency, giant_tour, vehicle_of


def match_vehicles(old: Routes, new: Routes) -> tuple[list[int], list[int]]:
    """For each new route its old one, or -1, such that the fewest clients move; and those."""
    from scipy.sparse import coo_array  # Slow to import.
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    home = {client: index for index, route in enumerate(old) for client in route}
    pairs = [(index, home[c]) for index, route in enumerate(new) for c in route if c in home]
    if not pairs:
        return [-1] * len(new), []
    shared, counts = np.unique(pairs, axis=0, return_counts=True)
    # Each new route may also stay unmatched, in a column of its own. Weights must not be zero.
    rows = np.append(shared[:, 0], np.arange(len(new)))
    columns = np.append(shared[:, 1], len(old) + np.arange(len(new)))
    weights = coo_array((np.append(counts, np.zeros(len(new))) + 1, (rows, columns))).tocsr()
    _, matched = min_weight_full_bipartite_matching(weights, maximize=True)
    olds = np.where(matched < len(old), matched, -1).tolist()
    moved = [c for route, i in zip(new, olds, strict=True) for c in route if home.get(c, i) != i]
    return olds, sorted(moved)


def turned_as(old: Routes, new: Routes, num_nodes: int) -> Routes:
    """Each new route in the direction in which it drives more of the old edges as before."""
    if not new or not all(new):
        return new
    tour, (before, after) = giant_tour(new), adjacency(old, num_nodes).T
    here, previous, following = tour[1:-1], tour[:-2], tour[2:]
    along = 1 * (before[here] == previous) + (after[here] == following)
    against = 1 * (after[here] == previous) + (before[here] == following)
    votes = np.add.reduceat(along - against, np.flatnonzero(previous == 0)).tolist()
    return [route[::-1] if vote < 0 else route for route, vote in zip(new, votes, strict=True)]


def named_routes(plan: Solution | None) -> dict[Name, list[int]]:
    """Each vehicle's stops, of all its trips."""
    found: dict[Name, list[int]] = {}
    names = getattr(plan, "vehicles", count(1))
    for name, route in zip(names, plan.routes if plan else [], strict=False):
        found[name] = [*found[name], *route] if name in found else route
    return found


def on_old_vehicles(fleet: Fleet, old: Routes, new: Routes, held: Collection[int] = ()) -> Routes:
    """The routes, with equal vehicles exchanged so that the fewest clients move.

    Vehicles that are `held` keep their routes.
    """
    found = [route for route in new if vehicle_of(route) in held]

    def by_kind(routes: Routes) -> dict[int, Routes]:
        groups = defaultdict(list)
        for route in routes:
            if (vehicle := vehicle_of(route)) is not None and vehicle not in held:
                groups[int(fleet.kind_of[vehicle])].append(route)
        return groups

    earlier = by_kind(old)
    for kind, routes in by_kind(new).items():
        before = {vehicle_of(route): route for route in earlier[kind]}
        owners = list(before)
        olds, _ = match_vehicles(list(before.values()), routes)
        taken = {*held, *(owners[index] for index in olds if index >= 0)}
        members = [*owners, *np.flatnonzero(fleet.kind_of == kind).tolist()]
        spare = (vehicle for vehicle in dict.fromkeys(members) if vehicle not in taken)
        for route, index in zip(routes, olds, strict=True):
            found.append(Route(route, owners[index] if index >= 0 else next(spare)))
    return sorted(found, key=lambda route: vehicle_of(route) or 0)


def count_moved(old: Routes, new: Routes) -> int:
    """In a fleet. Clients that are left out, or whose old vehicle is gone, do not count."""
    home = {c: v for route in old if (v := vehicle_of(route)) is not None for c in route}
    return sum(c in home and home[c] != vehicle_of(route) for route in new for c in route)


def name_vehicles(old: Solution | None, new: Routes, under_way: Mapping[int, Name]) -> list[Name]:
    """A matched route keeps its name. Others take those left over, and then new numbers."""
    known = named_routes(old)
    names = list(known)
    same = Ids(list(map(str, names))).match(map(str, under_way.values()))
    under_way = {
        stop: names[same[str(name)]] if str(name) in same else name
        for stop, name in under_way.items()
    }
    taken = set(under_way.values())
    free = [name for name in known if name not in taken]
    waiting = [[] if route[0] in under_way else route for route in new]
    olds, _ = match_vehicles([known[name] for name in free], waiting)
    matched = set(olds)
    left = (name for index, name in enumerate(free) if index not in matched)
    spare = chain(left, (number for number in count(1) if number not in known.keys() | taken))
    return [
        under_way[route[0]] if route[0] in under_way else free[i] if i >= 0 else next(spare)
        for route, i in zip(new, olds, strict=True)
    ]


def moved_clients(old: Solution | None, new: Routes, names: Sequence[Name]) -> list[int]:
    home = {client: name for name, route in named_routes(old).items() for client in route}
    pairs = zip(names, new, strict=True)
    return sorted(c for name, route in pairs for c in route if home.get(c, name) != name)
