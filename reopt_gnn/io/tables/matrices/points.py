"""Which of a routing service's points is which stop."""

import warnings
from pathlib import Path

import numpy as np

from reopt_gnn.io.earth import great_circles, in_space
from reopt_gnn.io.tables.matrices.base import Wanted
from reopt_gnn.problem.arrays import FloatArray, IntArray
from reopt_gnn.problem.errors import InputError, InputWarning

# In kilometres: how much further from its stop a point may be than the service says it moved it.
TIE, SURE, UNSURE = 0.002, 0.03, 1.0
UNSTATED = 0.3  # What a service that does not say may have moved it, to reach a road.


def match_points(path: str | Path, points: FloatArray, wanted: Wanted) -> IntArray:
    """Each stop's point. Those have a longitude, a latitude, and how far they were moved.

    NaN stands for what the answer does not say.
    """
    assert wanted.degrees is not None
    places, moved = points[:, :2], np.nan_to_num(points[:, 2])
    reach = np.where(np.isnan(points[:, 2]), UNSTATED, SURE)

    theirs, ours = np.nan_to_num(in_space(places)), in_space(wanted.degrees)

    def misfits(stop: int) -> FloatArray:
        gaps = theirs - ours[:, stop, None]
        return np.abs(np.sqrt(np.einsum("ij,ij->j", gaps, gaps)) - moved)

    is_one_each = len(points) == len(wanted)
    best, misfit = np.empty(len(wanted), dtype=np.int64), np.empty(len(wanted))
    for stop, row in enumerate(wanted.rows):
        off = misfits(stop)
        if is_one_each and np.isnan(places[row, 0]):  # The service found no road near it.
            off[row] = 0
        best[stop] = row if is_one_each and off[row] <= off.min() + TIE else off.argmin()
        misfit[stop] = off[best[stop]]
    doubtful = np.flatnonzero((misfit > reach[best]) | _is_borrowed(best, misfit, places, wanted))
    if not len(doubtful):
        return best
    name = wanted.names[doubtful[misfit[doubtful].argmax()]]
    if is_one_each:  # The stops may have been rounded, or corrected, since the service was asked.
        from scipy.optimize import linear_sum_assignment  # Slow to import.

        loose = np.union1d(doubtful, np.flatnonzero(best != wanted.rows))
        own = wanted.rows[loose]
        costs = np.array([misfits(stop)[own] for stop in loose]) ** 2
        is_best = costs.trace() <= costs[linear_sum_assignment(costs)].sum() + TIE**2
        if is_best and (costs.diagonal() <= (UNSURE + reach[own]) ** 2).all():
            message = (
                f"{path}: no point is quite where {name!r} is, so they are taken to be in the "
                "order of the table."
            )
            warnings.warn(message, InputWarning, stacklevel=2)
            return wanted.rows
    raise InputError(
        f"{path}: none of its points is where {name!r} is. Ask the service again for all stops, "
        "and check the order of longitude and latitude."
    )


def _is_borrowed(
    best: IntArray, misfit: FloatArray, places: FloatArray, wanted: Wanted
) -> np.ndarray:
    """Stops whose point is that of a stop elsewhere, as happens if the answer lacks their own."""
    assert wanted.degrees is not None
    is_borrowed = np.zeros(len(best), dtype=np.bool_)
    for point in np.flatnonzero(np.bincount(best) > 1):
        stops = np.flatnonzero(best == point)
        owner = wanted.degrees[stops[misfit[stops].argmin()]]
        is_elsewhere = great_circles(wanted.degrees[stops], owner) > 5 * TIE
        twins = (great_circles(places, places[point]) <= TIE).sum() - 1
        is_borrowed[stops] = is_elsewhere & (is_elsewhere.sum() > twins)
    return is_borrowed
