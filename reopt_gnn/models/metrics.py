"""How well scores tell the edges that stay from those that go."""

import math

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics import roc_auc_score

from reopt_gnn.problem.instance import FloatArray


def classification_metrics(
    labels: NDArray[np.bool_], scores: FloatArray, cut: float = 0.5
) -> dict[str, float]:
    """Rates in percent, for predicting "stays" above `cut`. NaN where a class is empty."""
    stay, go = scores[labels], scores[~labels]
    tpr = 100 * float((stay > cut).mean()) if len(stay) else math.nan
    tnr = 100 * float((go <= cut).mean()) if len(go) else math.nan
    return {
        "tnr_percent": tnr,
        "tpr_percent": tpr,
        "balanced_accuracy_percent": (tnr + tpr) / 2,
        "auc": float(roc_auc_score(labels, scores)) if len(stay) and len(go) else math.nan,
    }
