import pytest

import reopt_gnn as rg
from reopt_gnn.data.cells import LabelPlan
from reopt_gnn.data.depots import open_depot
from reopt_gnn.data.references import HGS_SECONDS, by_hgs
from reopt_gnn.io.benchmarks import PAPER_INSTANCES
from reopt_gnn.problem.scenarios import SCENARIOS


@pytest.mark.parametrize("name", PAPER_INSTANCES)
def test_shipped_days_are_the_default_plans_and_exclude_its_test_days(cvrplib, own_cache, name):
    depot = open_depot(name)
    depot.instance.name = "renamed"
    for scenario in SCENARIOS:
        learning, test = LabelPlan().series(depot, rg.Scenario.named(scenario))
        assert len(learning.file.read()) == 95
        days = [day.demands.tolist() for day in rg.load_days(depot.instance, scenario)]
        assert days == [learning.demands(index).tolist() for index in range(95)]
        drawn = {index: test.demands(index).tolist() for index in range(5)}
        for series in (test, by_hgs(test, HGS_SECONDS)):
            assert {i: day.demands.tolist() for i, day in series.file.read().items()} == drawn
        assert not any(demands in days for demands in drawn.values())
