"""Neighbours and units of length that closed roads, outliers and shared addresses cannot spoil."""

import numpy as np
from numpy.typing import NDArray

IntArray = NDArray[np.int64]
FloatArray = NDArray[np.float64]

CROWD = 8  # More clients than this at one address would fill each other's lists.
PER_ADDRESS = 3  # What a list then takes from one address before it moves on.
ADDRESS_WIDTH = 1 / 2000  # Of the usual trip from the depot.
ODD = 30  # A length this many times the usual ones marks a closed road or an outlier.


def is_usual(lengths: FloatArray) -> NDArray[np.bool_]:
    """Which lengths may set a scale. Up to two fifths can be odd, as on many closed roads."""
    ordered = np.sort(lengths[lengths > 0])
    if not len(ordered):
        return np.ones(lengths.shape, dtype=np.bool_)
    middle, high = (ordered[int(share * (len(ordered) - 1))] for share in (0.6, 0.9))
    return lengths <= ODD * min(high, ODD * middle)


def usual_mean(lengths: FloatArray) -> float:
    usual = lengths[is_usual(lengths)]
    return float(usual.sum() / max(usual.size, 1))


def addresses(coords: FloatArray | None, matrix: FloatArray | None, trip: float) -> IntArray:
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


def nearest(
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


def spread_out(address: IntArray, near: IntArray, count: int) -> IntArray:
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
