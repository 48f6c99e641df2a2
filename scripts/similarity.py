"""Measure the test days' similarity with other solvers' solutions as the old and the new plans."""

from argparse import ArgumentParser

import pandas as pd

from reopt_gnn.data.cells import LabelPlan
from reopt_gnn.data.depots import open_depot
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.data.labelling import Series, label
from reopt_gnn.data.references import HGS_SECONDS, by_hgs, reference_days
from reopt_gnn.experiments.paper.published import published
from reopt_gnn.experiments.paper.similarity import similarities
from reopt_gnn.experiments.scripting import script
from reopt_gnn.io.benchmarks import PAPER_INSTANCES
from reopt_gnn.problem.scenarios import SCENARIOS, Scenario
from reopt_gnn.solvers.program import filo2


@script
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--filo2", default="filo2", help="the program's path")
    parser.add_argument("--runs", type=int, default=3, help="of FILO2, each giving an old plan")
    parser.add_argument("--effort", type=float, default=200, help="its iterations for each client")
    options = parser.parse_args()
    plan, labeller = LabelPlan(), Labeller(1, options.effort, solver=filo2(options.filo2))
    parts = []
    for depot in (open_depot(name) for name in PAPER_INSTANCES):
        tests = [plan.series(depot, Scenario.named(name))[1] for name in SCENARIOS]
        ours = reference_days(tests, HGS_SECONDS)
        theirs = label([by_hgs(one, HGS_SECONDS) for one in tests])
        [solved] = label([Series(depot.instance, None, None, "base", options.runs, labeller)])
        olds = {"best known": [depot.old.routes], "FILO2": [day.routes for day in solved]}
        news = {
            name: [day for days in cells for day in days]
            for name, cells in (("references", ours), ("HGS", theirs))
        }
        parts.append(similarities(depot, olds, news))
    rows = pd.concat(parts).assign(pair=lambda rows: rows.old + ", " + rows.new)
    table = rows.pivot_table("similarity", "instance", "pair", sort=False)
    table.insert(0, "paper", published().similarity_percent.groupby("instance").mean())
    table.loc["all"] = table.mean()
    print(f"Similarity, %, by old and new plans:\n\n{table.to_markdown(floatfmt='.1f')}")
    gap = rows[rows.old == "FILO2"].old_gap.mean()
    print(f"\nFILO2's old plans cost {gap:.2f}% more than the best known.")


if __name__ == "__main__":
    main()
