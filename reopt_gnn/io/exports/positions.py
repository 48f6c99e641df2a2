"""Where to draw each node."""

import numpy as np

from reopt_gnn.io.earth import unwrapped
from reopt_gnn.problem.instance import FloatArray, Instance
from reopt_gnn.problem.scales import is_usual


def positions(instance: Instance) -> FloatArray:
    """The coordinates, or else a map made from the distances by classical scaling."""
    if (coords := instance.coords) is not None:
        if not instance.is_geographic:
            return coords
        return unwrapped(coords) * [np.cos(np.radians(coords[:, 1].mean())), 1]
    assert instance.matrix is not None
    both = np.minimum(instance.matrix, instance.matrix.T)
    squares = np.minimum(both, 2 * both[0][is_usual(both[0])].max()) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    return vectors[:, -2:] * np.sqrt(values[-2:].clip(0))
