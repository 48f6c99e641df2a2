"""Days run backwards: today is a published instance, so no search of ours has set its reference.

The old plan is a good one for changed demands. Run forwards, those are the days to solve.
"""

from dataclasses import replace

from reopt_gnn.benchmark import cases
from reopt_gnn.benchmark.cases import Case
from reopt_gnn.data.cells import LabelPlan
from reopt_gnn.data.depots import Depot, open_depot
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.data.references import HGS_SECONDS
from reopt_gnn.io.benchmarks import PAPER_INSTANCES
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.scenarios import SCENARIOS
from reopt_gnn.problem.solution import Day

SIZES = ("small", "large", "cities")
OLD_PLANS, OLD_CITY_PLANS = Labeller(runs=1, effort=2000), Labeller(runs=1, effort=300)


def forwards(size: str, workers: int = -1) -> list[Case]:
    """The size "tuning" has the large instances that are not reported, to make choices on."""
    if size == "small":
        cells = [(depot, name) for depot in map(open_depot, PAPER_INSTANCES) for name in SCENARIOS]
        return cases.drawn_days(cells, 1, LabelPlan().reference, HGS_SECONDS, {}, workers)
    if size == "cities":
        cells = [(open_depot(name), "shuffle20") for name in cases.CITIES]
        return cases.drawn_days(cells, 1, OLD_CITY_PLANS, 0, {}, workers)
    return cases.x_days(cases.x_instances(200, 1001)[size == "tuning" :: 2], OLD_PLANS, workers)


def backwards(size: str, workers: int = -1) -> list[Case]:
    return list(map(reversed_day, forwards(size, workers)))


def reversed_day(case: Case) -> Case:
    published, changed = case.depot, case.depot.instance.with_demands(case.day.demands)
    depot = Depot(changed, check_solution(changed, case.day.routes))
    return replace(case, depot=depot, day=Day(published.instance.demands, published.old.routes))
