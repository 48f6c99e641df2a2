"""Search for the settings with the lowest validation gap. It resumes in the same --out."""

from argparse import ArgumentParser
from pathlib import Path

from reopt_gnn.experiments.run.scripting import script
from reopt_gnn.solvers.adapting import require


@script
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("overrides", nargs="*", help="as for train.py, such as instance=generated")
    parser.add_argument("--space", default="gnn", help="a file's name in configs/tuning")
    parser.add_argument("--trials", type=int, default=30, help="in all, with the earlier ones")
    parser.add_argument("--out", type=Path, default=Path("outputs/tune"))
    options = parser.parse_intermixed_args()
    require("optuna", extra="tune")
    from reopt_gnn.experiments.studies.tuning import as_overrides, tune

    best = tune(options.overrides, options.space, options.trials, options.out).best_trial
    print(f"\nTrial {best.number} has the lowest validation gap, {best.value:.3f}%:")
    print(*as_overrides(best.params))


if __name__ == "__main__":
    main()
