"""Compare variants of the model and the line on validation days. It resumes in the same --out."""

from argparse import ArgumentParser
from pathlib import Path

from reopt_gnn.experiments.run.scripting import script
from reopt_gnn.experiments.studies.ablation import VARIANTS, ablate


@script
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("overrides", nargs="*", help="as for train.py, such as instance=generated")
    parser.add_argument("--variants", nargs="+", choices=VARIANTS, default=VARIANTS)
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2])
    parser.add_argument("--workers", type=int, default=-1, help="models trained at once")
    parser.add_argument("--out", type=Path, default=Path("outputs/ablation"))
    options = parser.parse_intermixed_args()
    ablate(options.overrides, options.variants, options.seeds, options.out, options.workers)
    print(f"\n{(options.out / 'table.md').read_text()}", end="")


if __name__ == "__main__":
    main()
