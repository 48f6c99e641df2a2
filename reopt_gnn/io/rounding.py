"""Noticing a rounding that is too coarse for the distances, as whole numbers are for degrees."""

import warnings
from pathlib import Path

import numpy as np

from reopt_gnn.problem.errors import InputWarning
from reopt_gnn.problem.instance import FloatArray, Instance
from reopt_gnn.problem.roads import round_distances
from reopt_gnn.problem.scales import is_usual

SAMPLE = 40  # Nodes.
DISTORTED, WIPED_OUT = 0.1, 0.5  # The error, as a share of a typical route's length.


class WipedOutWarning(InputWarning):
    """No plan on these distances means anything."""


def warn_of_rounding(path: str | Path, instance: Instance, matrix: FloatArray | None) -> None:
    """`matrix` is the instance's before rounding, if it has one."""
    if instance.rounding == "none":
        return
    edges = []  # A route in small: a trip from the depot, and a few edges to near clients.
    for node in np.unique(np.linspace(1, instance.num_clients, SAMPLE).astype(int)):
        if matrix is None:
            assert instance.coords is not None
            row = np.hypot(*(instance.coords - instance.coords[node]).T)
        else:
            row = matrix[node]
        edges += [row[0], *np.sort(row[row > 0])[:5]]
    exact = np.array(edges)[np.isfinite(edges)]
    exact = exact[is_usual(exact)]
    error = np.abs(round_distances(exact, instance.rounding) - exact).sum() / (exact.sum() or 1)
    if error > DISTORTED:
        effect = "wipes out" if error > WIPED_OUT else f"distorts by {error:.0%}"
        warnings.warn(
            f"{path}: the rounding {instance.rounding!r} {effect} its distances, which are about "
            f"{exact.mean():.2g}. Use --rounding none. For degrees, use a table with lat and lon.",
            WipedOutWarning if error > WIPED_OUT else InputWarning,
            stacklevel=4,
        )
