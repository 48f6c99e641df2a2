"""scikit-learn's classifiers on the paper's features. They have no stored form."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import expit
from sklearn.base import clone
from sklearn.preprocessing import StandardScaler

from reopt_gnn.data.cells import Cell
from reopt_gnn.models.networks.mlp import EdgeFeatures
from reopt_gnn.pipeline.scorer import Score
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import FloatArray, Instance
from reopt_gnn.problem.solution import Solution, edges_kept
from reopt_gnn.training.settings import Training


class Classifier:
    def __init__(self, estimator: Any) -> None:
        self.estimator, self.scaler = clone(estimator), StandardScaler()
        self._odds = 1.0
        self._only_class: float | None = None

    def fit(self, cells: Sequence[Cell], training: Training) -> "Classifier":
        """Learn from the training days. Of `training`, only the class weights apply."""
        parts = []
        for cell in cells:
            instance = cell.depot.instance
            features = EdgeFeatures(instance, cell.depot.old.routes)
            for demands, routes in cell.train:
                kept = edges_kept(features.edges, routes, instance.num_nodes)
                parts.append((features.rows(demands), kept))
        rows, labels = map(np.concatenate, zip(*parts, strict=True))
        self._only_class = float(labels[0]) if len(set(labels)) == 1 else None
        if self._only_class is None:
            go, stay = training.weights(labels.mean())
            if "class_weight" in self.estimator.get_params():
                self.estimator.set_params(class_weight={0: go, 1: stay})
            else:  # For nearest neighbours, this is the same as weighting their votes.
                self._odds = stay / go
            self.estimator.fit(self.scaler.fit_transform(rows), labels.astype(int))
        return self

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        features = EdgeFeatures(instance, old.routes)
        return lambda demands: self._predict(features.rows(demands))

    def _predict(self, rows: FloatArray) -> FloatArray:
        if self._only_class is not None:
            return np.full(len(rows), self._only_class)
        rows = self.scaler.transform(rows)
        if not hasattr(self.estimator, "predict_proba"):  # An SVM: 0.5 lies on its boundary.
            return expit(self.estimator.decision_function(rows))
        go, stay = self.estimator.predict_proba(rows).T
        return self._odds * stay / (go + self._odds * stay)
