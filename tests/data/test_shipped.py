import pytest

import reopt_gnn as rg
from reopt_gnn.data.cells import LabelPlan
from reopt_gnn.data.depots import open_depot
from reopt_gnn.io.benchmarks import PAPER_INSTANCES


@pytest.mark.parametrize("name", PAPER_INSTANCES)
def test_shipped_days_are_the_default_plans_and_exclude_its_test_days(cvrplib, own_cache, name):
    depot = open_depot(name)
    depot.instance.name = "renamed"
    learning, test = LabelPlan().series(depot, rg.Scenario.named("20M"))
    days = [day.demands.tolist() for day in rg.load_days(depot.instance, "20M")]
    assert days == [learning.demands(index).tolist() for index in range(95)]
    assert (len(learning.file.read()), len(test.file.read())) == (95, 5)
    assert not any(day.demands.tolist() in days for day in test.file.read().values())
