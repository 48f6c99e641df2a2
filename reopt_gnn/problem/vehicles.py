"""Which vehicle of the old plan drives each new route, and so who changes vehicle."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from reopt_gnn.problem.solution import Routes


def match_vehicles(old: Routes, new: Routes) -> tuple[list[int], list[int]]:
    """For each new route its old one, or -1, such that the fewest clients move; and those."""
    from scipy.sparse import coo_array  # Slow to import.
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    home = {client: index for index, route in enumerate(old) for client in route}
    pairs = [(index, home[c]) for index, route in enumerate(new) for c in route if c in home]
    if not pairs:
        return [-1] * len(new), []
    shared, counts = np.unique(pairs, axis=0, return_counts=True)
    # Each new route may also stay unmatched, in a column of its own. Weights must not be zero.
    rows = np.append(shared[:, 0], np.arange(len(new)))
    columns = np.append(shared[:, 1], len(old) + np.arange(len(new)))
    weights = coo_array((np.append(counts, np.zeros(len(new))) + 1, (rows, columns))).tocsr()
    _, matched = min_weight_full_bipartite_matching(weights, maximize=True)
    olds = np.where(matched < len(old), matched, -1).tolist()
    moved = [c for route, i in zip(new, olds, strict=True) for c in route if home.get(c, i) != i]
    return olds, sorted(moved)


def name_vehicles(olds: Sequence[int], names: Sequence[int | str]) -> list[int | str]:
    """A matched route keeps its name. Others take those left over, and then new numbers."""
    matched, known = set(olds), set(names)
    left = iter([name for index, name in enumerate(names) if index not in matched])
    fresh = (number for number in count(1) if number not in known)
    found = [names[index] if index >= 0 else next(left, None) for index in olds]
    return [next(fresh) if name is None else name for name in found]
