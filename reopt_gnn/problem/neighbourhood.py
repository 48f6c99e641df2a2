"""Who is near whom, and the instance's own unit of length, computed when first asked for."""

from functools import cached_property

import numpy as np

from reopt_gnn.problem.arrays import FloatArray, IntArray, frozen
from reopt_gnn.problem.roads import Roads
from reopt_gnn.problem.scales import is_usual, usual_mean

NUM_NEIGHBOURS = 64
CROWD = 8  # More clients than this at one address would fill each other's lists.
PER_ADDRESS = 3  # What a list then takes from one address before it moves on.
ADDRESS_WIDTH = 1 / 2000  # Of the usual trip from the depot.


class Neighbourhood:
    def __init__(self, roads: Roads) -> None:
        self._roads, self._size = roads, roads.num_nodes

    @cached_property
    def neighbours(self) -> IntArray:
        """For each node, its nearest other clients, nearest first: [num_nodes, at most 64].

        Where many clients share an address, a list holds only a few of each address.
        """
        nodes, address, near = self._sites
        if len(nodes) < self._size:
            near = _spread_out(address, near, min(NUM_NEIGHBOURS, self._size - 2))
        return frozen(near)

    @cached_property
    def spacing(self) -> float:
        """The unit of length: the mean distance to the five nearest clients."""
        return max(usual_mean(self._gaps), self._trip / 500) or 1.0

    @cached_property
    def spacings(self) -> FloatArray:
        """The spacing around each node; the instance's own around an outlier."""
        gaps = np.where(is_usual(self._gaps), self._gaps, self.spacing)
        around = gaps.mean(axis=1) if gaps.size else np.full(len(gaps), self.spacing)
        return frozen(np.maximum(around, self.spacing / 10)[self._sites[1]])

    @property
    def crowds(self) -> IntArray | None:
        """Each node's address as a number, if many clients share one."""
        nodes, site, _ = self._sites
        return site if len(nodes) < self._size else None

    @cached_property
    def _trip(self) -> float:
        return usual_mean(self._roads.distance(0, np.arange(self._size)))

    @cached_property
    def _sites(self) -> tuple[IntArray, IntArray, IntArray]:
        """A node for each site, each node's site, and each site's nearest others.

        Every node is a site, unless an address is crowded. Then every address is one.
        """
        coords, matrix = self._roads.coords, self._roads.matrix
        if matrix is not None and self._roads.is_directed:
            matrix = np.minimum(matrix, matrix.T)
        first = _addresses(coords, matrix, self._trip)
        if np.bincount(first).max() <= CROWD:
            first = np.arange(self._size)
        nodes, site = np.unique(first, return_inverse=True)
        return nodes, site, _nearest(coords, matrix, nodes, NUM_NEIGHBOURS)

    @cached_property
    def _gaps(self) -> FloatArray:
        nodes, _, near = self._sites
        return self._roads.distance(nodes[:, None], nodes[near[:, :5]])


def _addresses(coords: FloatArray | None, matrix: FloatArray | None, trip: float) -> IntArray:
    """For each node, the first client at its address. The depot has one of its own."""
    width = trip * ADDRESS_WIDTH
    if matrix is not None:
        first = (matrix[1:, 1:] <= width).argmax(axis=1)
        while (first[first] != first).any():
            first = first[first]
    else:
        assert coords is not None
        x, y = np.floor(coords[1:] / (width or 1.0)).T
        _, firsts, cell = np.unique(x + 1j * y, return_index=True, return_inverse=True)
        first = firsts[cell]
    return np.append(0, 1 + first)


def _nearest(
    coords: FloatArray | None, matrix: FloatArray | None, nodes: IntArray, count: int
) -> IntArray:
    """For each of `nodes`, the depot first, the places in it of the nearest other clients."""
    count = min(count, len(nodes) - 2)
    if matrix is not None:
        rows = (matrix[node, nodes[1:]] for node in nodes)
        found = np.array([np.argsort(row, kind="stable")[: count + 1] for row in rows])
    else:
        from scipy.spatial import KDTree  # Slow to import.

        assert coords is not None
        _, found = KDTree(coords[nodes[1:]]).query(coords[nodes], k=range(1, count + 2))
    found = found + 1
    # Among clients that share a location, a client need not come first in its own list.
    is_self = found == np.arange(len(nodes))[:, None]
    others = np.argsort(is_self, axis=1, kind="stable")[:, :count]
    return np.take_along_axis(found, others, axis=1).astype(np.int64)


def _spread_out(address: IntArray, near: IntArray, count: int) -> IntArray:
    """Lists of `count` clients that take only a few from each of the nearest addresses.

    `address` numbers each node's address, and `near` lists the nearest others of each. Clients of
    one address start at different members of the next, so that everyone is in some list.
    """
    sizes = np.bincount(address)
    members, firsts = np.argsort(address, kind="stable"), sizes.cumsum() - sizes
    lists = np.empty((len(address), count), dtype=np.int64)
    for here, nodes in enumerate(np.split(members, firsts[1:])):
        places = np.append(here, near[here])
        if sizes[places].sum() <= count:  # The depot's list lacks the farthest address.
            places = np.append(places, np.setdiff1d(np.arange(len(sizes)), places))
        left = sizes[places] - (places == here)
        share = PER_ADDRESS
        while np.minimum(left, share).sum() < count:
            share += 1
        taken = np.minimum(left, share)
        place, filled = (np.repeat(row, taken)[:count] for row in (places, taken.cumsum() - taken))
        turns = np.arange(1, len(nodes) + 1)[:, None] + np.arange(count) - filled
        lists[nodes] = members[firsts[place] + turns % sizes[place]]
    return lists
