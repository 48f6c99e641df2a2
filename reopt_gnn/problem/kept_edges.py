"""The edges that a caller wants driven, joined up into paths."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Edge, Routes


def distinct(edges: Iterable[Edge], is_directed: bool) -> list[Edge]:
    """Without direction, a depot edge given twice makes a route of one client, and stays twice."""
    counts = Counter(edge if is_directed else (min(edge), max(edge)) for edge in edges)
    most = 1 if is_directed else 2
    return [edge for edge, n in counts.items() for _ in range(1 if edge[0] else min(n, most))]


def as_paths(instance: Instance, edges: list[Edge], is_directed: bool) -> Routes:
    """Each has a 0 at an end that is tied to the depot. Forks and loops raise `InputError`."""
    paths = _join(instance, edges)
    return _oriented(instance, paths, edges) if is_directed else paths


def _join(instance: Instance, edges: list[Edge]) -> Routes:
    links = defaultdict(list)
    for one, other in edges:
        links[one].append(other)
        links[other].append(one)
    links.pop(0, None)
    for client, others in links.items():
        if len(others) > 2:
            names = edge_names(instance, ((client, other) for other in others))
            who = instance.label(client, first=True)
            raise InputError(f"{who} can keep two edges, not all of {names}.")
    paths = []
    for start in sorted(links):
        if start in links and (len(links[start]) == 1 or 0 in links[start]):
            path = [0, start] if len(links[start]) == 2 else [start]
            while onward := links.pop(path[-1], None):
                if len(path) > 1:
                    onward.remove(path[-2])
                path += onward
            paths.append(path)
    if links:
        names = edge_names(instance, (edge for edge in edges if edge[0] in links))
        raise InputError(f"The kept edges {names} form a loop that misses the depot.")
    return paths


def _oriented(instance: Instance, paths: Routes, edges: list[Edge]) -> Routes:
    given = set(edges)
    paths = [path if given.issuperset(pairwise(path)) else path[::-1] for path in paths]
    for path in paths:
        if not given.issuperset(pairwise(path)):
            names = edge_names(instance, (edge for edge in edges if set(edge) <= set(path)))
            raise InputError(
                f"The edges {names} run against each other. On this day each is driven as written."
            )
    return paths


def edge_names(instance: Instance, edges: Iterable[Edge]) -> str:
    return ", ".join(f"{instance.id_of(one)}-{instance.id_of(other)}" for one, other in edges)
