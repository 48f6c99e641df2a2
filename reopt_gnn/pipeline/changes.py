"""How a new plan differs from the old one."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from reopt_gnn.problem.solution import Routes


def clients_moved(old: Routes, new: Routes) -> int:
    """The fewest clients who change vehicle, however new routes are matched to old ones."""
    vehicle = {client: index for index, route in enumerate(old) for client in route}
    pairs = [(vehicle[c], index) for index, route in enumerate(new) for c in route if c in vehicle]
    if not pairs:
        return 0
    shared, counts = np.unique(pairs, axis=0, return_counts=True)
    # Each old route may also stay unmatched, in a column of its own. Weights must not be zero.
    rows = np.append(shared[:, 0], np.arange(len(old)))
    columns = np.append(shared[:, 1], len(new) + np.arange(len(old)))
    weights = coo_array((np.append(counts, np.zeros(len(old))) + 1, (rows, columns))).tocsr()
    matched = min_weight_full_bipartite_matching(weights, maximize=True)
    return len(pairs) - int(weights[matched].sum() - len(old))
