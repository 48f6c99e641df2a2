from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
import torch
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

import reopt_gnn as rg
from reopt_gnn.evaluation.metrics import classification_metrics
from reopt_gnn.models.baselines import AtRandom, Everything, UnchangedRoutes
from reopt_gnn.models.networks.gnn import GNN
from reopt_gnn.models.networks.mlp import MLP
from reopt_gnn.problem.solution import edges_kept, route_edges
from reopt_gnn.training import fitting
from reopt_gnn.training.classifiers import Classifier
from reopt_gnn.training.datamodule import DayModule
from reopt_gnn.training.objective import on_labels
from reopt_gnn.training.settings import Training
from reopt_gnn.training.stacking import fit_each


def fit(network, cells, training, checkpoints=None):
    network.adapt(cells)
    fitting.fit(*on_labels(network, cells, training), training, checkpoints)
    return network


def metrics_on_test_days(model, cell):
    reopt = rg.Reoptimizer(cell.depot.instance, cell.depot.old, model=model)
    edges = route_edges(cell.depot.old.routes)
    labels = np.concatenate([edges_kept(edges, day.routes, 41) for day in cell.test])
    scores = np.concatenate([reopt.score(day.demands) for day in cell.test])
    return classification_metrics(labels, scores)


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


def test_a_day_sees_a_history_of_bounded_length_and_never_its_own_label(cell, monkeypatch):
    monkeypatch.setattr("reopt_gnn.training.datamodule.HISTORY_DAYS", 5)
    days, edges = DayModule(GNN(), [cell]).train_days, route_edges(cell.depot.old.routes)
    kept = np.array([edges_kept(edges, day.routes, 41) for day in cell.train])
    for day, seen in ((days[0], kept[-5:]), (days[22], kept[[19, 20, 21, 23]])):
        expected = (seen.sum(axis=0) + 0.5) / (len(seen) + 1)
        assert day.prior.sigmoid().numpy() == pytest.approx(expected, abs=1e-5)


def test_a_days_features_are_made_once_for_all_epochs(cell, monkeypatch):
    days = DayModule(GNN(history=False), [cell]).train_days
    first = [day.x for day in days]
    monkeypatch.delattr("reopt_gnn.models.features.days.Today")
    assert all(torch.equal(day.x, before) for day, before in zip(days, first, strict=True))


@pytest.mark.parametrize(
    ("kind", "training"),
    [
        (GNN, Training(epochs=8, no_history=1.0)),
        (MLP, Training(15, 32, 64, class_weights="balanced")),
    ],
)
def test_training_learns_to_rank_the_edges_of_unseen_days(cell, tmp_path, kind, training):
    torch.manual_seed(0)
    network = fit(kind(), [cell], training, checkpoints=tmp_path)
    assert metrics_on_test_days(network, cell)["auc"] > 0.7
    assert torch.load(tmp_path / "last.ckpt", weights_only=True)["epoch"] == training.epochs - 1


def test_a_stacked_mlp_learns_what_it_would_alone_under_lightning(cell):
    training = Training(2, 32, 16, 1e-3, 0.0, one_cycle=False, class_weights="balanced")
    cells = [replace(cell, train=days, validation=[]) for days in (cell.train[:9], cell.train[9:])]
    start = MLP()
    for one, stacked in zip(cells, fit_each(start, cells, training, seed=4), strict=True):
        alone = deepcopy(start)
        torch.manual_seed(4)
        torch.testing.assert_close(
            stacked.state_dict(), fit(alone, [one], training).state_dict(), atol=1e-4, rtol=0
        )
        assert not torch.allclose(stacked.layers[0].weight, start.layers[0].weight, atol=1e-3)


def test_stacked_mlps_keep_their_best_weights_when_they_go_on_to_overfit(cell):
    few, start = replace(cell, train=cell.train[:2]), MLP()
    training = Training(40, 32, 16, 0.02, 0.0, one_cycle=False)
    best, last = fit_each(start, [few, replace(few, validation=[])], training, seed=0)
    (days,) = DayModule(best, [few]).val_dataloader()
    loss = torch.nn.functional.binary_cross_entropy_with_logits
    assert loss(best(days), days.y) < loss(last(days), days.y)


@pytest.mark.parametrize(
    "estimator",
    [
        LogisticRegression(),
        KNeighborsClassifier(15),
        RandomForestClassifier(20, min_samples_leaf=5, random_state=0),
        SVC(),
    ],
    ids=lambda estimator: type(estimator).__name__,
)
def test_a_classifier_learns_and_heeds_its_class_weights(cell, estimator):
    careful, bold = (
        metrics_on_test_days(Classifier(estimator).fit([cell], Training(class_weights=w)), cell)
        for w in ([5, 1], [1, 5])
    )
    assert careful["auc"] > 0.6
    assert careful["tnr_percent"] > bold["tnr_percent"] + 20


def test_a_classifier_copes_with_days_on_which_every_edge_stays(cell):
    same = replace(cell, train=[(cell.depot.instance.demands, cell.depot.old.routes)])
    model = Classifier(LogisticRegression()).fit([same], Training())
    assert metrics_on_test_days(model, cell)["tpr_percent"] == 100


def test_the_rules_that_learn_nothing():
    instance = rg.Instance([0, 3, 3, 3, 3], 9, [[0, 0], [1, 0], [2, 0], [9, 0], [0, 5]])
    old, today = [[1, 2, 3], [4]], [0, 3, 3, 4, 3]

    def problem(model):
        reopt = rg.Reoptimizer(instance, old, model=model, fixing=rg.Fixing.paper())
        return reopt.solve(today, iterations=0).contracted

    assert (problem(Everything()).chains, problem(Everything()).num_fixed) == ([[1, 2], [3]], 5)
    assert (problem(UnchangedRoutes()).closed, problem(UnchangedRoutes()).num_fixed) == ([[4]], 2)
    first, again, other = (
        rg.Reoptimizer(instance, old, model=AtRandom(seed)).score(today).tolist()
        for seed in (0, 0, 1)
    )
    assert first == again != other
