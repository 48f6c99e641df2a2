"""Measure the error of the learning days' labels, on one day of each cell."""

from argparse import ArgumentParser

from reopt_gnn.data.cells import LabelPlan
from reopt_gnn.data.depots import open_depot
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.data.references import HGS_SECONDS
from reopt_gnn.evaluation.intervals import half_interval, with_interval
from reopt_gnn.experiments.paper.label_error import label_errors
from reopt_gnn.experiments.run.scripting import script
from reopt_gnn.io.benchmarks import PAPER_INSTANCES
from reopt_gnn.problem.scenarios import SCENARIOS, Scenario
from reopt_gnn.solvers.hgs import HGS


@script
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--instances", nargs="+", default=PAPER_INSTANCES)
    parser.add_argument("--scenarios", nargs="+", default=SCENARIOS)
    parser.add_argument("--workers", type=int, default=-1)
    options = parser.parse_args()
    plan, scenarios = LabelPlan(test_days=0), [Scenario.named(one) for one in options.scenarios]
    depots = [open_depot(name, plan.reference) for name in options.instances]
    judges = [plan.reference, Labeller(runs=1, seconds=HGS_SECONDS, solver=HGS())]
    rows = label_errors(plan.cells(depots, scenarios, options.workers), judges, options.workers)
    print(rows.groupby("instance").error.mean().to_markdown(floatfmt=".3f"))
    mean = with_interval(rows.error.mean(), half_interval(rows.error))
    print(f"\nMean error of {len(rows)} days: {mean}%. The largest is {rows.error.max():.3f}%.")


if __name__ == "__main__":
    main()
