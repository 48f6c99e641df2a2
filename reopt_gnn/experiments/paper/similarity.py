"""How similarity depends on which good solutions stand for the old plan and for the new ones."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from reopt_gnn.data.depots import Depot
from reopt_gnn.experiments.evaluator import gap_percent
from reopt_gnn.problem.solution import Day, Routes, edges_kept, route_edges, routes_cost


def similarities(
    depot: Depot, olds: Mapping[str, Sequence[Routes]], news: Mapping[str, Sequence[Day]]
) -> pd.DataFrame:
    """A row of means for each kind of old solution and each kind of new one, in percent."""
    instance, rows = depot.instance, []
    for old_name, solutions in olds.items():
        gaps = [gap_percent(routes_cost(instance, old), depot.old.cost) for old in solutions]
        for new_name, days in news.items():
            kept = [
                edges_kept(route_edges(old), day.routes, instance.num_nodes).mean()
                for old in solutions
                for day in days
            ]
            names = {"instance": instance.name, "old": old_name, "new": new_name}
            rows.append(names | {"old_gap": np.mean(gaps), "similarity": 100 * np.mean(kept)})
    return pd.DataFrame(rows)
