"""Which edges are to blame for a dear plan.

REINFORCE would blame every edge in which two choices differ. But an edge that the cheaper plan
drives anyway did no harm. Sparing those lets each solve teach more.
"""

from collections.abc import Sequence

import numpy as np

from reopt_gnn.evaluation.choices import Tried
from reopt_gnn.problem.arrays import FloatArray

DOUBT = 1e-3  # The praise for an edge that some choices fix, on a day when all do equally well.


def blame_and_praise(tried: Tried, unit: float) -> tuple[FloatArray, FloatArray]:
    """For each old edge, summed over the pairs of a cheaper and a dearer choice.

    Their difference in cost, in `unit`s, is laid on the edges that the dearer one fixed and the
    cheaper plan breaks. As much goes to the edges that the cheaper one fixed in their place.
    """
    excess = np.maximum(tried.costs[None] - tried.costs[:, None], 0) / unit  # [cheaper, dearer]
    harmful = tried.fixed[None] & ~tried.kept[:, None]  # [cheaper, dearer, num_old_edges]
    instead = tried.fixed[:, None] & ~tried.fixed[None]
    excess *= harmful.any(axis=2)  # Else only the search was unlucky.
    blame, praise = (
        np.einsum("cd,cde->e", excess / edges.sum(axis=2).clip(1), edges)
        for edges in (harmful, instead)
    )
    return blame, praise + DOUBT * tried.fixed.var(axis=0)


def gradient(days: Sequence[Tried], unit: float) -> FloatArray:
    """Of the cost, by each logit: [num_days, num_old_edges].

    All days get the same praise. So the logits sink on a day when mistakes are dear, and rise on
    one when they are cheap: one threshold then fixes more on the easy days.
    """
    blame, praise = np.array([blame_and_praise(day, unit) for day in days]).transpose(1, 0, 2)
    return blame - praise * blame.sum() / len(days) / (praise.sum(axis=1, keepdims=True) + 1e-9)
