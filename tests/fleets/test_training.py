"""The research on an instance with a fleet and windows."""

from dataclasses import replace

import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.data.labelling import Series, label
from reopt_gnn.problem.fleet import Fleet, Kind
from reopt_gnn.workbench import compose, load_runs, run


@pytest.mark.filterwarnings("ignore:The fleet could not serve")
def test_a_run_labels_trains_and_evaluates_and_its_network_sees_times_and_vehicles(tmp_path):
    plain = rg.generate_instance(14, route_size=4)
    kinds = [Kind((plain.capacity,), fixed_cost=300)] * 3 + [Kind((plain.capacity // 2,), 1, 1)] * 5
    demands = np.where(np.arange(15) == 1, 0, plain.demands)
    instance = plain.with_demands(demands).with_windows([(0, 5000)] * 15)
    rg.write_instance(tmp_path / "day.vrp", instance.with_fleet(Fleet.of(kinds, 15, range(1, 9))))
    words = [
        "debug=smoke",
        f"instance='{tmp_path / 'day.vrp'}'",
        "evaluation.methods=[gnn,mlp,warm]",
    ]
    rows = run(compose(words), tmp_path / "run")
    assert set(rows.solver) == {"sisr", "pyvrp"} and rows.gap_percent.between(-20, 60).all()
    assert load_runs(tmp_path / "run", table="regret").fixed_edges.max() > 5
    columns = rg.load_model(tmp_path / "run/checkpoints/gnn.safetensors").columns["nodes"]
    assert {"time_slack", "vehicle_slack"} <= set(columns)


def test_a_day_that_the_fleet_cannot_serve_is_drawn_again_and_stored_with_its_vehicles():
    plain = rg.generate_instance(8, demands="5-10")
    fleet = Fleet.of([Kind((1,)), Kind((int(plain.demands.sum()),))], 9, "ab")
    scenario = rg.Scenario.named("30L")
    series = Series(plain.with_fleet(fleet), None, scenario, "test", 9, Labeller(1, 9))
    assert max(series.demands(index).sum() for index in range(9)) > plain.demands.sum() + 1
    (days,), (stored,) = label([series], workers=1), label([replace(series)], workers=1)
    assert max(day.demands.sum() for day in days) <= plain.demands.sum() + 1
    assert [day.routes[-1].vehicle for day in stored] == [day.routes[-1].vehicle for day in days]
