"""The table of docs/regret.md, from the runs of experiment=worth and experiment=worth_cost."""

from argparse import ArgumentParser
from pathlib import Path

import pandas as pd

from reopt_gnn.evaluation.intervals import compare, with_interval
from reopt_gnn.experiments.run.scripting import script
from reopt_gnn.experiments.run.stored_runs import load_runs


@script
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--outputs", type=Path, default=Path("outputs"), help="holds both folders")
    folder = parser.parse_args().outputs
    rows = load_runs(folder / "worth", table="regret")
    if (folder / "worth_cost").exists():
        later = load_runs(folder / "worth_cost", table="regret")
        rows = pd.concat([rows, later[later.share > 0].assign(method="gnn, on cost")])
    table = rows.pivot_table("gap_percent", "method", "instance").map("{:.2f}".format)
    means = compare(rows, "method", baseline="gnn").sort_values("mean", ascending=False)
    table = table.loc[means.index].assign(mean=means["mean"].map("{:.3f}".format))
    pairs = means[["difference", "difference_interval"]].to_numpy()
    table["minus gnn"] = [with_interval(by, half, "+.2f") if by else "" for by, half in pairs]
    print(table.to_markdown(disable_numparse=True))


if __name__ == "__main__":
    main()
