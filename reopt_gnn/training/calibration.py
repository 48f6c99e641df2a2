"""Training on cost leaves a ranking. Platt scaling makes it probabilities again."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logit
from sklearn.linear_model import LogisticRegression

from reopt_gnn.data.cells import Cell
from reopt_gnn.models.networks.gnn import GNN
from reopt_gnn.problem.history import History
from reopt_gnn.problem.solution import edges_kept, route_edges


def calibrate(network: GNN, cells: Sequence[Cell]) -> None:
    """On the cells' learning days, scored with no history."""
    scores, labels = [], []
    for cell in cells:
        instance, old = cell.depot.instance, cell.depot.old
        score = network.prepare(instance, old, History(instance))
        for day in cell.learning:
            scores.append(score(day.demands))
            labels.append(edges_kept(route_edges(old.routes), day.routes, instance.num_nodes))
    logits = logit(np.concatenate(scores).clip(1e-7, 1 - 1e-7))
    fitted = LogisticRegression(C=1e6).fit(logits[:, None], np.concatenate(labels))
    network.rescale(float(fitted.coef_[0, 0]), float(fitted.intercept_[0]))
