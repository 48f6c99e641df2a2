"""How good a plan is, and how well scores tell the edges that stay from those that go."""

import math

import numpy as np
from numpy.typing import NDArray

from reopt_gnn.problem.instance import FloatArray

RATES = ("tnr_percent", "tpr_percent", "balanced_accuracy_percent", "auc")


def gap_percent(cost: float, reference: float) -> float:
    return 100 * (cost / reference - 1) if reference else 0.0


def classification_metrics(
    labels: NDArray[np.bool_], scores: FloatArray, cut: float = 0.5
) -> dict[str, float]:
    """Rates in percent, for predicting "stays" above `cut`. NaN where they are undefined."""
    if not np.isfinite(scores).all():
        labels, scores = labels[:0], scores[:0]
    stay, go = scores[labels], scores[~labels]
    tpr = 100 * float((stay > cut).mean()) if len(stay) else math.nan
    tnr = 100 * float((go <= cut).mean()) if len(go) else math.nan
    return dict(zip(RATES, (tnr, tpr, (tnr + tpr) / 2, _auc(stay, go)), strict=True))


def _auc(stay: FloatArray, go: FloatArray) -> float:
    """How often an edge that stays scores above one that goes. A tie counts half."""
    if not len(stay) or not len(go):
        return math.nan
    below = sum(np.sort(go).searchsorted(stay, side).sum() for side in ("left", "right"))
    return float(below / (2 * len(stay) * len(go)))


def usual_cut(values: FloatArray | NDArray[np.bool_]) -> float:
    """Where a calibrated scorer parts the classes: at the share of edges that stay, which is the
    mean of past labels or of its own scores. If those show one class alone, at a half.
    """
    return share if 0 < (share := float(np.mean(values))) < 1 else 0.5
