"""Distance against stops moved on a company's days: see docs/planning.md."""

from argparse import ArgumentParser
from pathlib import Path

from reopt_gnn.drawing import save_figure
from reopt_gnn.experiments.run.scripting import script
from reopt_gnn.experiments.studies.company import days_in_a_row, trade_figure


@script
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds orders.csv and matrix.csv")
    parser.add_argument("--costs", nargs="+", type=float, default=[0, 0.5, 1, 2, 5, 10, 50])
    parser.add_argument("--iterations", type=int, default=30_000)
    parser.add_argument("--out", type=Path, default=Path("outputs/move-cost.png"))
    options = parser.parse_args()
    means = days_in_a_row(options.folder, options.costs, options.iterations)
    save_figure(options.out, trade_figure(means))
    print(means.to_markdown(index=False, floatfmt=".1f"))


if __name__ == "__main__":
    main()
