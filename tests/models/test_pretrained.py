"""The shipped model, and how scores guide the search."""

import numpy as np
import pytest
from scipy.stats import spearmanr

import reopt_gnn as rg
from reopt_gnn.benchmark.cases import Case
from reopt_gnn.data.depots import Depot
from reopt_gnn.experiments.studies.guidance import Truth, guidance_table, guides, study
from reopt_gnn.models.networks.checkpoint import load_model
from reopt_gnn.models.pretrained import WEIGHTS, Pretrained
from reopt_gnn.pipeline.hold import firmness
from reopt_gnn.problem.generator import generate_city
from reopt_gnn.problem.solution import Day, edges_kept, giant_tour, route_edges
from reopt_gnn.training.calibration import calibrate


@pytest.fixture(scope="module")
def city():
    instance = generate_city(220, 12, seed=0)
    old = rg.Reoptimizer(instance, None).solve(instance.demands, iterations=60_000)
    return instance, old, rg.Scenario.named("shuffle30").draw(instance, np.random.default_rng(0))


def test_a_client_is_as_firm_as_its_weaker_edge():
    tour, scores = giant_tour([[2, 1], [4]]), np.array([0.9, 0.8, 0.3, 0.6, 0.7])
    assert firmness(tour, scores, 5)[1:].tolist() == [0.3, 0.8, 0, 0.6]


def test_scores_hold_edges_without_fixing_them(city):
    instance, old, demands = city

    def kept(routes, hold):
        fixing = rg.Fixing(threshold=1.0, hold=hold)
        reopt = rg.Reoptimizer(instance, old, model=Truth(routes), fixing=fixing)
        plans = [reopt.solve(demands, iterations=20_000, seed=seed) for seed in range(3)]
        assert not any(plan.fixed_edges for plan in plans)
        return sum(edges_kept(route_edges(old.routes), plan.routes, 221).sum() for plan in plans)

    assert kept(old.routes, hold=True) > kept([], hold=True) + 10
    assert kept(old.routes, hold=False) == kept([], hold=False)


def test_the_guidance_study_runs_every_kind(city, monkeypatch):
    monkeypatch.setattr("reopt_gnn.experiments.studies.guidance.LEAST_ITERATIONS", 0)
    instance, old, demands = city
    truth = rg.Reoptimizer(instance, old, model=None).solve(demands, iterations=50_000)
    case = Case(Depot(instance, old), "s", 0, Day(demands, truth.routes), [])
    field = list(guides(["gnn"]))
    rows = study([case], field, {"gnn": Pretrained()}, seeds=1, workers=1)
    assert rows.gap_percent.nunique() > 5 and np.isfinite(rows.gap_percent).all()
    assert guidance_table(rows).count("\n") == len(field) + 1


def test_calibration_keeps_the_ranking_and_matches_the_share_that_stays(cell):
    network, depot = load_model(WEIGHTS), cell.depot
    network.rescale(3.0, -2.0)

    def scores(history=None):
        reopt = rg.Reoptimizer(depot.instance, depot.old, history, network)
        return np.array([reopt.score(day.demands) for day in cell.learning])

    before = scores(cell.train)
    calibrate(network, [cell])
    edges = route_edges(depot.old.routes)
    kept = np.mean([edges_kept(edges, day.routes, 41) for day in cell.learning])
    assert scores().mean() == pytest.approx(kept, abs=0.002)
    assert spearmanr(before.ravel(), scores(cell.train).ravel()).statistic > 0.9999
