"""How long a stored model takes to score a day of 100 clients, with no history."""

import sys
from argparse import ArgumentParser
from time import perf_counter

import numpy as np

import reopt_gnn as rg
from reopt_gnn.experiments.run.scripting import script


@script
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("model", help="a .safetensors file, or pretrained")
    instance, rng, seconds = rg.generate_instance(100), np.random.default_rng(0), []
    old = rg.Reoptimizer(instance, None).solve(instance.demands, iterations=50_000)
    reoptimizer = rg.Reoptimizer(instance, old, model=parser.parse_args().model)
    for _ in range(1000):
        demands, began = rg.Scenario.named("20M").draw(instance, rng), perf_counter()
        reoptimizer.score(demands)
        seconds.append(perf_counter() - began)
    median, slow = 1000 * np.quantile(seconds, [0.5, 0.95])
    print(f"median {median:.2f} ms, 95% {slow:.2f} ms, torch imported: {'torch' in sys.modules}")


if __name__ == "__main__":
    main()
