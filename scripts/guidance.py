"""What each way of guiding the search could gain, and does: see docs/guidance.md."""

from argparse import ArgumentParser

from reopt_gnn import load_model
from reopt_gnn.benchmark.cases import tuning_cities, tuning_set
from reopt_gnn.experiments.run.scripting import script
from reopt_gnn.experiments.studies.guidance import guidance_table, guides, study
from reopt_gnn.problem.errors import check_count


@script
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", default=["pretrained"])
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    check_count(options.seeds, "--seeds", least=1)
    models = {name: load_model(name) for name in options.models}
    for title, cases in (("X instances", tuning_set()), ("Cities", tuning_cities())):
        rows = study(cases, list(guides(options.models)), models, options.seeds)
        print(f"\n{title}\n\n{guidance_table(rows)}", flush=True)


if __name__ == "__main__":
    main()
