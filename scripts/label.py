"""Label cells with the default plan; resumable. With --ship, copy them into the package."""

from argparse import ArgumentParser

from reopt_gnn.data.cells import LabelPlan
from reopt_gnn.data.depots import open_depot
from reopt_gnn.data.labelling import label
from reopt_gnn.data.store import SHIPPED, write_labels
from reopt_gnn.experiments.scripting import script
from reopt_gnn.io.benchmarks import PAPER_INSTANCES
from reopt_gnn.problem.scenarios import Scenario


@script
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--instances", nargs="+", default=PAPER_INSTANCES)
    parser.add_argument("--scenarios", nargs="+", default=["20M"])
    parser.add_argument("--workers", type=int, default=-1)
    parser.add_argument("--ship", action="store_true")
    options = parser.parse_args()
    plan = LabelPlan()
    depots = [open_depot(name, plan.reference) for name in options.instances]
    for scenario in [Scenario.named(name) for name in options.scenarios]:
        series = [one for depot in depots for one in plan.series(depot, scenario)]
        for one, days in zip(series, label(series, options.workers), strict=True):
            if options.ship:
                path = SHIPPED / one.file.name
                write_labels(path, one.instance, one.file.recipe, dict(enumerate(days)))


if __name__ == "__main__":
    main()
