from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from reopt_gnn.evaluation.methods import Method
from reopt_gnn.evaluation.metrics import classification_metrics
from reopt_gnn.evaluation.regret import Regret
from reopt_gnn.evaluation.report import scorer_table
from reopt_gnn.evaluation.scores import scored
from reopt_gnn.evaluation.thresholds import Thresholds
from reopt_gnn.models.baselines import AtRandom, Given, Oracle
from reopt_gnn.models.pretrained import Pretrained
from reopt_gnn.problem.solution import Day, edges_kept, route_edges


def test_the_auc_is_scikit_learns_also_with_ties():
    rng = np.random.default_rng(0)
    labels, scores = rng.random(200) < 0.7, rng.integers(5, size=200) / 4
    assert classification_metrics(labels, scores)["auc"] == pytest.approx(
        roc_auc_score(labels, scores)
    )


def test_a_day_on_which_every_edge_stays_has_no_rate_of_negatives_and_is_left_out(cell):
    quiet = Day(cell.depot.instance.demands, cell.depot.old.routes)
    both = replace(cell, train=[quiet], validation=[], test=[quiet, cell.test[1]])
    scores = scored(Method("truth", {both: Oracle(both.test)}), both, "test")
    assert np.isnan(scores.rates(0)["tnr_percent"]) and scores.rates(0)["tpr_percent"] == 100
    assert scorer_table([scores]).split()[-6:-1:2] == ["100.0", "100.0", "1.000"]


def test_a_model_has_rates_with_no_history(cell):
    alone = replace(cell, train=[], validation=[])
    rates = scored(Method("gnn", {alone: Pretrained()}), alone, "test").rates(1)
    assert rates["tnr_percent"] > 40 and rates["tpr_percent"] > 40


def test_random_scores_lose_by_regret_and_the_labels_lose_nothing(cell):
    scorers = {"random": AtRandom(), "oracle": Oracle(cell.test)}
    scores = [scored(Method(name, {cell: one}), cell, "test") for name, one in scorers.items()]
    means = Regret([0.6], 100, workers=1).rows(scores).groupby("method").gap_percent.mean()
    assert means["random"] > means["oracle"] + 0.5 and abs(means["oracle"] - means["none"]) < 0.3


def test_the_threshold_is_the_lowest_that_does_no_harm(cell):
    edges = route_edges(cell.depot.old.routes)
    scores = [0.6 + 0.3 * edges_kept(edges, day.routes, 41) for day in cell.validation]
    method = Method("sure", {cell: Given([day.demands for day in cell.validation], scores)})
    choice = Thresholds([0.95, 0.8, 0.7, 0.5], 6, Regret(effort=400, workers=1))
    assert choice.tuned(method, [cell]).fixing.threshold == 0.7
