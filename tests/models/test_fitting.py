import numpy as np
import pytest
import torch

import reopt_gnn as rg
from reopt_gnn.models.datamodule import DayModule
from reopt_gnn.models.fitting import Training, fit
from reopt_gnn.models.gnn import GNN
from reopt_gnn.models.metrics import classification_metrics
from reopt_gnn.models.mlp import MLP
from reopt_gnn.problem.solution import edges_kept, route_edges


def test_metrics_on_a_worked_example():
    labels, scores = np.array([True, True, False, False]), np.array([0.9, 0.6, 0.7, 0.1])
    assert classification_metrics(labels, scores) == {
        "tnr_percent": 50,
        "tpr_percent": 100,
        "balanced_accuracy_percent": 75,
        "auc": 0.75,
    }
    assert np.isnan(classification_metrics(labels[:2], scores[:2])["auc"])


def test_a_days_prior_counts_the_other_training_days_and_no_more(cell):
    data = DayModule(GNN(), [cell])
    edges = route_edges(cell.depot.old.routes)
    kept = np.array([edges_kept(edges, day.routes, 41) for day in cell.train])
    for day, seen in ((data.train_days[0], kept[1:]), (data.validation_days[0], kept)):
        expected = (seen.sum(axis=0) + 0.5) / (len(seen) + 1)
        assert day.prior.sigmoid().numpy() == pytest.approx(expected, abs=1e-5)
    assert (len(data.train_days), len(data.validation_days)) == (24, 6)


@pytest.mark.parametrize(
    ("kind", "training"),
    [
        (GNN, Training(epochs=8, no_history=1.0)),
        (MLP, Training(15, 32, 64, class_weights="balanced")),
    ],
)
def test_training_learns_to_rank_the_edges_of_unseen_days(cell, tmp_path, kind, training):
    torch.manual_seed(0)
    network = fit(kind(), [cell], training, checkpoints=str(tmp_path))
    reopt, edges = (
        rg.Reoptimizer(cell.depot.instance, cell.depot.old, model=network),
        route_edges(cell.depot.old.routes),
    )
    labels = np.concatenate([edges_kept(edges, day.routes, 41) for day in cell.test])
    scores = np.concatenate([reopt.score(day.demands) for day in cell.test])
    assert classification_metrics(labels, scores)["auc"] > 0.7
    assert torch.load(tmp_path / "last.ckpt", weights_only=True)["epoch"] == training.epochs - 1
