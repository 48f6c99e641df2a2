"""The paper's tables beside ours, for any of its cells. It resumes in the same --out."""

from argparse import ArgumentParser
from pathlib import Path

from reopt_gnn.experiments.run.launch import compose, run
from reopt_gnn.experiments.run.scripting import script


@script
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("overrides", nargs="*", help="as for train.py, such as solver=sisr")
    parser.add_argument("--instances", nargs="+", help="by default the paper's eight")
    parser.add_argument("--scenarios", nargs="+", help="by default all nine")
    parser.add_argument("--no-exact", action="store_true", help="leave the exact solver for later")
    parser.add_argument("--out", type=Path, default=Path("outputs/paper"))
    options = parser.parse_intermixed_args()
    config = compose(["experiment=paper", *options.overrides])
    config.instance = options.instances or config.instance
    config.scenario = options.scenarios or config.scenario
    if options.no_exact:
        config.paper.exact.scenarios = []
    run(config, options.out)


if __name__ == "__main__":
    main()
