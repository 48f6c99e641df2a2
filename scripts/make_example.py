"""Write the README's example into examples/: a generated depot, its plan and a new day."""

from pathlib import Path

import numpy as np

import reopt_gnn as rg
from reopt_gnn.io.storage import write_atomically

folder = Path(__file__).parents[1] / "examples"
instance = rg.generate_instance(num_clients=50, depot="central", route_size=7.5, seed=1)
today = rg.Scenario.named("20L").draw(instance, np.random.default_rng(0))
rows = [f"{client},{today[client]}\n" for client in np.flatnonzero(today != instance.demands)]

rg.write_instance(folder / "depot.vrp", instance)
plan = rg.Reoptimizer(instance, None).solve(instance.demands, iterations=500_000)
rg.write_solution(folder / "yesterday.sol", plan)
write_atomically(folder / "today.csv", "client,demand\n" + "".join(rows))
