"""Numbers by which a network knows a depot's clients and arcs again, on any day and in any file.

A client is known by its id, else by its place, and always together with its depot.
"""

import hashlib
from collections import Counter

import numpy as np

from reopt_gnn.models.features.graph import Graph
from reopt_gnn.problem.arrays import IntArray
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import is_second_copy, route_edges

PACE = 3.0  # A vector is seen once a day and a weight hundreds of times, so it must learn faster.
_ODD = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], dtype=np.uint64)


def graph_keys(graph: Graph) -> dict[str, IntArray]:
    """A key for each node, each arc and each old edge."""
    nodes, edges = _node_keys(graph.instance), route_edges(graph.routes)
    ends = np.sort(nodes[edges], axis=1)  # An edge is the same both ways.
    return {
        "node": nodes.view(np.int64),
        "arc": _mixed(nodes[graph.source], nodes[graph.target], np.ones(len(graph.source))),
        "edge": _mixed(ends[:, 0], ends[:, 1], 2 + is_second_copy(edges)),
    }


def rows_of(known: IntArray, keys: IntArray) -> IntArray:
    """Each key's place among the sorted `known` ones, from 1; 0 if it is not there."""
    return np.where(np.isin(keys, known), 1 + np.searchsorted(known, keys), 0)


def _node_keys(instance: Instance) -> np.ndarray:
    nodes = np.arange(instance.num_nodes)
    if instance.coords is not None:
        places = (instance.coords + 0.0).tolist()
    else:  # With a matrix alone, a place is its way from the depot and back.
        places = np.column_stack(
            [instance.distance(0, nodes), instance.distance(nodes, 0)]
        ).tolist()
    names = instance.ids or [repr(place) for place in places]
    seen: Counter[str] = Counter()
    digests = []
    for name in names:
        seen[name] += 1  # Clients at one place count in their order.
        text = f"{names[0]!r} {places[0]} {name!r} {seen[name]}"
        digests.append(hashlib.blake2b(text.encode(), digest_size=8).digest())
    return np.frombuffer(b"".join(digests), dtype="<u8").astype(np.uint64)


def _mixed(*parts: np.ndarray) -> IntArray:
    """The sum wraps round, as it is meant to."""
    return (np.column_stack([part.astype(np.uint64) for part in parts]) @ _ODD).view(np.int64)
