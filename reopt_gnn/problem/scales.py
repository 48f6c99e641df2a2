"""Usual lengths, which closed roads and outliers cannot spoil."""

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.arrays import FloatArray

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
