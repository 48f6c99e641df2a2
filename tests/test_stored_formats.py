"""Files that a release wrote open, whole, in every later one. Add samples; never edit one."""

import json

import pandas as pd
import pytest

import reopt_gnn as rg
from reopt_gnn.data.records import read_history
from reopt_gnn.data.store import read_labels
from reopt_gnn.evaluation.results import read_results
from reopt_gnn.models.networks.checkpoint import load_lightning_model
from reopt_gnn.problem.fleet import Fleet, Kind
from reopt_gnn.workbench import compose, load_runs, run

COORDS = [[0, 0], [10, 2], [12, 9], [3, 14], [-8, 6], [-5, -9]]
INSTANCE = rg.Instance([0, 4, 3, 5, 2, 6], 12, COORDS, rounding="nearest")
IDS = ["depot", "=A1", "007", "Café", "D", "E"]
NAMED = rg.Instance([0, 4, 3, 5, 2, 6], 12, COORDS, rounding="nearest", ids=IDS)
DAY = [0, 4, 7, 5, 2, 6], [[1, 2], [3, 4], [5]]


def test_labels_1(samples):
    ((index, day),) = read_labels(samples / "labels-1.json.gz", INSTANCE).items()
    assert (index, day.demands.tolist(), day.routes) == (3, *DAY)


def test_recorded_day_1_also_after_the_base_demands_and_capacity_change(samples):
    for instance in (INSTANCE, rg.Instance([0, 1, 1, 1, 1, 1], 9, COORDS)):
        (day,) = read_history(samples / "history-1", instance)
        assert (day.demands.tolist(), day.routes) == DAY


@pytest.mark.parametrize(
    ("name", "scores"),
    [
        ("gnn-1", [0.5529, 0.544, 0.2161, 0.5513, 0.5515, 0.2163, 0.5514]),
        ("gnn-2", [0.5048, 0.5079, 0.306, 0.5095, 0.5069, 0.3692, 0.507]),
        ("gnn-3", [0.6128, 0.6143, 0.6252, 0.5176, 0.6037, 0.609, 0.635]),
        ("mlp-1", [0.6363, 0.6377, 0.6397, 0.639, 0.6397, 0.6615, 0.6368]),
    ],
)
def test_models(samples, name, scores):
    reopt = rg.Reoptimizer(INSTANCE, [[1, 2, 3], [4, 5]], [DAY], samples / f"{name}.safetensors")
    assert reopt.score(DAY[0]).tolist() == pytest.approx(scores, abs=1e-4)
    assert reopt.threshold == 0.75


def test_recorded_day_2_also_after_stops_come_and_go(samples):
    (day,) = read_history(samples / "history-2", NAMED)
    assert (day.demands.tolist(), day.routes) == DAY
    ids = ["depot", "E", "new", "=A1"]
    other = rg.Instance([0, 1, 1, 1], 12, COORDS[:4], ids=ids)
    (day,) = read_history(samples / "history-2", other)
    assert (day.demands.tolist(), day.routes) == ([0, 6, 0, 4], [[3], [1]])


def test_plan_1(samples):
    plan = rg.read_plan(samples / "plan-1.csv", NAMED)
    assert (plan.routes, plan.vehicles, plan.dropped) == (DAY[1], [1, 2, 3], [])


@pytest.mark.filterwarnings("ignore:.*has x and y")
def test_a_map_is_written_as_in_version_1(samples, tmp_path):
    rg.write_plan(tmp_path / "plan.geojson", rg.check_solution(NAMED, DAY[1]), NAMED)
    then, now = samples / "plan-1.geojson", tmp_path / "plan.geojson"
    assert json.loads(now.read_text()) == json.loads(then.read_text())


def test_results_1(samples):
    rows = read_results(samples / "results-1.csv")
    assert rows.shape == (2, 21)
    assert rows[["method", "cost"]].to_numpy().tolist() == [["gnn", 28309], ["cold", 28775]]


def test_regret_1_and_scores_1(samples):
    regret, scores = (read_results(samples / f"{name}-1.csv") for name in ("regret", "scores"))
    assert regret[["share", "cost"]].to_numpy().tolist() == [[0.6, 28055], [0.6, 27674]]
    assert scores[["to", "score"]].to_numpy().tolist() == [["31", 0.990185], ["46", 0.992619]]
    assert (regret.shape, scores.shape) == ((2, 15), (2, 10))


def test_model_3_knows_where_it_gains(samples):
    gains, loses = rg.load_model(samples / "gnn-3.safetensors").uses
    assert (gains.solver, gains.seconds, gains.fixing) == ("PyVRP", 0.2, rg.Fixing(0.6, 0.3, 1))
    assert (loses.solver, loses.fixing, loses.gain) == ("SISR", None, -0.1)


def test_run_1(samples):
    rows = load_runs(samples / "run-1")
    assert len(rows) == 2 and len(rows.commit[0]) == 40
    assert rows[["config.model.network.width", "config.scenario"]].iloc[0].tolist() == [2, "20M"]


def test_lightning_checkpoint_1_opens_and_resumes(samples, tmp_path):
    path = samples / "run-1/last.ckpt"
    assert load_lightning_model(path).settings["width"] == 2
    words = ["debug=smoke", "generator.num_clients=12", "evaluation.methods=[]"]
    for epochs in ("2", "3"):
        more = [f"model.training.epochs={epochs}", f"ckpt_path='{path}'"]
        run(compose([*words, *more]), tmp_path / epochs)
    assert set(pd.read_csv(tmp_path / "3/logs/gnn/metrics.csv").epoch) == {2}


FLEET = rg.Instance(
    [0, 4, 3, 5, 2, 6], 12, COORDS, rounding="nearest", ids=IDS, speed=1
).with_fleet(Fleet.of([Kind((6,)), Kind((12,)), Kind((12,))], 6, ["bike", "van-1", 7]))
VEHICLES = [2, 1, 0]


def test_labels_2_and_recorded_day_3_know_their_vehicles(samples):
    days = (
        read_labels(samples / "labels-2.json.gz", FLEET)[3],
        *read_history(samples / "history-3", FLEET),
    )
    for day in days:
        assert (day.demands.tolist(), day.routes) == DAY
        assert [route.vehicle for route in day.routes] == VEHICLES


def test_a_plan_for_the_middle_of_a_day_remembers_what_has_happened(samples):
    plan = rg.read_plan(samples / "plan-1-now.csv", FLEET)
    assert (plan.routes, plan.vehicles, plan.skipped) == (
        [[3], [4], [1]],
        ["van-1", "van-1", 7],
        [2, 5],
    )
    log = {name: [(e.stop, e.status, e.trip) for e in rows] for name, rows in plan.log().items()}
    assert log["van-1"] == [(0, "left", 1), (3, "served", 1), (0, "back", 1), (4, "open", 2)]
    assert (log["bike"], plan.log()["van-1"][1].departure) == ([(0, "out of service", 1)], 20)
