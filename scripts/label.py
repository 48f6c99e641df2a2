"""Label cells as the paper's are; resumable. With --ship, copy them into the package."""

from argparse import ArgumentParser
from time import perf_counter

from reopt_gnn.data.cells import LabelPlan
from reopt_gnn.data.depots import open_depot
from reopt_gnn.data.labelling import label
from reopt_gnn.data.references import HGS_SECONDS, by_hgs
from reopt_gnn.data.store import write_labels
from reopt_gnn.experiments.run.scripting import script
from reopt_gnn.io.benchmarks import PAPER_INSTANCES
from reopt_gnn.problem.scenarios import SCENARIOS, Scenario

PARTS = ("learn", "test", "hgs")


@script
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--instances", nargs="+", default=PAPER_INSTANCES)
    parser.add_argument("--scenarios", nargs="+", default=SCENARIOS)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--workers", type=int, default=-1)
    parser.add_argument("--ship", action="store_true")
    parser.add_argument("--days", type=int, help="so many learning days, as the main job's are")
    options = parser.parse_args()
    plan = LabelPlan(options.days, thorough_days=32) if options.days else LabelPlan()
    depots = [open_depot(name, plan.reference) for name in options.instances]
    began = perf_counter()
    for scenario in [Scenario.named(name) for name in options.scenarios]:
        series = []
        for learning, test in (plan.series(depot, scenario) for depot in depots):
            parts = dict(zip(PARTS, (learning, test, by_hgs(test, HGS_SECONDS)), strict=True))
            series += [parts[name] for name in options.parts]
        for one, days in zip(series, label(series, options.workers), strict=True):
            if options.ship:
                path = one.file.shipped
                write_labels(path, one.instance, one.file.recipe, dict(enumerate(days)))
    print(f"Done in {perf_counter() - began:.1f} s.")


if __name__ == "__main__":
    main()
