"""The timed table of docs/guidance.md, from the runs of experiment=pays."""

from argparse import ArgumentParser
from pathlib import Path

from reopt_gnn.evaluation.intervals import compare, with_interval
from reopt_gnn.experiments.run.scripting import script
from reopt_gnn.experiments.run.stored_runs import load_runs


@script
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("outputs/pays"))
    for solver, rows in load_runs(parser.parse_args().folder).groupby("solver"):
        limits = rows["config.evaluation.time_limit"]
        rows = rows.assign(what=rows.method + ", " + limits.astype(str) + " s")
        means = compare(rows, "what", baseline=f"warm, {limits.min()} s")
        table = rows.pivot_table("gap_percent", "what", "instance").map("{:.2f}".format)
        table["mean"] = means["mean"].map("{:.3f}".format)
        table["minus warm"] = {
            what: with_interval(row.difference, row.difference_interval, "+.3f")
            for what, row in means[means.difference != 0].iterrows()
        }
        print(table.fillna("").rename_axis(str(solver)).to_markdown(disable_numparse=True), "\n")


if __name__ == "__main__":
    main()
