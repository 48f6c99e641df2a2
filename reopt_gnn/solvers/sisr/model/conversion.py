"""From a contracted problem and its starts to items and tours."""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.instance import Instance, IntArray
from reopt_gnn.problem.solution import Routes, adjacency, giant_tour
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.sisr.model.items import END, IN, OUT, ROUNDINGS, Items, list_near
from reopt_gnn.solvers.sisr.model.tours import as_tour
from reopt_gnn.solvers.sisr.tuning import EPSILON, MAX_DENSE_NODES, NEIGHBOURS


class Geometry(NamedTuple):
    nodes: NDArray[Any]  # END records.
    matrix: NDArray[np.float32]
    near: NDArray[np.uint32]
    num_near: NDArray[np.uint32]


_geometries: WeakKeyDictionary[Instance, Geometry] = WeakKeyDictionary()


def geometry(instance: Instance) -> Geometry:
    """An instance's distances in the kernel's types, made once."""
    if instance not in _geometries:
        nodes = np.zeros(instance.num_nodes, dtype=END)
        nodes["node"], nodes["spacing"] = np.arange(len(nodes)), instance.neighbourhood.spacings
        nodes["hold"] = 0.5
        nodes["trip"] = instance.distance(0, nodes["node"])
        if instance.coords is not None:
            nodes["x"], nodes["y"] = instance.coords.T
        dense = instance.matrix is not None or instance.num_nodes <= MAX_DENSE_NODES
        rows = np.arange(instance.num_nodes if dense else 0)
        _geometries[instance] = Geometry(
            nodes,
            instance.distance(rows[:, None], rows).astype(np.float32, order="C"),
            instance.neighbours.astype(np.uint32, order="C"),
            np.full(len(nodes), instance.neighbours.shape[1], dtype=np.uint32),
        )
    return _geometries[instance]


def items_of(problem: ContractedProblem) -> Items:
    instance, nodes = problem.instance, np.append(problem.ends, [0, 0])
    known = geometry(instance)
    ends = known.nodes.take(nodes)
    ends["tied"][:-2] = problem.tied
    ends["before"], ends["after"] = adjacency(problem.old, instance.num_nodes)[nodes].T
    if problem.directed:
        ends["side"][:-2:2], ends["side"][1:-2:2] = IN, OUT
        ends["after"][:-2:2] = ends["before"][1:-2:2] = -1
    ends["before"][-2:] = ends["after"][-2:] = 0
    items = Items(
        ends,
        problem.loads,
        *_no_neighbours(len(problem.chains)),
        known.matrix,
        ROUNDINGS[instance.rounding],
        instance.capacity,
        EPSILON * instance.spacing if problem.old else 0.0,
        len(problem.chains) if problem.max_routes is None else problem.max_routes,
    )
    listed_by = np.full(len(items.loads), -1)
    list_near(items, known.near, known.num_near, problem.ends, problem.chain_of, listed_by)
    return items


def coarser(items: Items, ends: IntArray, loads: IntArray, owner: IntArray) -> Items:
    """A problem whose items run between these `ends`, and hold the items that `owner` says."""
    near, num_near = _no_neighbours(len(loads))
    part = items._replace(
        ends=items.ends.take(np.append(ends, [-2, -1])), loads=loads, near=near, num_near=num_near
    )
    list_near(part, items.near, items.num_near, ends >> 1, owner, np.full(len(loads), -1))
    return part


def _no_neighbours(size: int) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    return np.zeros((size, NEIGHBOURS), dtype=np.uint32), np.zeros(size, dtype=np.uint32)


def projected(problem: ContractedProblem, routes: Routes) -> IntArray:
    """`ContractedProblem.project` as a tour, and quickly where no edge is fixed."""
    if not problem.is_whole:
        return as_tour(problem.project(routes))
    nodes = giant_tour(routes)[1:]
    chains = problem.chain_of[nodes]
    tour = np.maximum(2 * chains, -1)[(chains >= 0) | (nodes == 0)]
    return tour[(tour >= 0) | np.append(False, tour[:-1] >= 0)[: len(tour)]]
