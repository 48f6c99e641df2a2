"""Write the docs' examples into examples/: a generated depot and a made-up bakery, with plans."""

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

PLACES = [
    *("Mill", "Abbey", "Harbour", "School", "Station", "Market", "Bridge", "Orchard", "Castle"),
    *("Library", "Meadow", "Tower", "Chapel", "Forge", "Quarry", "Lido", "Museum", "Ferry"),
    *("Garden", "Arcade"),
]
rng = np.random.default_rng(3)
points = rng.uniform([52.04, 5.02], [52.14, 5.2], (len(PLACES), 2))
monday = dict(zip(PLACES[:-2], rng.integers(15, 50, len(PLACES) - 2).tolist(), strict=True))
tuesday = {name: load for name, load in monday.items() if name != "Forge"}
tuesday |= {"Mill": 60, "Castle": 55, "Garden": 30, "Arcade": 20}
for day, loads in (("monday", monday), ("tuesday", tuesday)):
    lines = ["id,lat,lon,demand", "depot,52.0900,5.1100,0"]
    for name, (lat, lon) in zip(PLACES, points, strict=True):
        lines += [f"{name},{lat:.4f},{lon:.4f},{loads[name]}"] if name in loads else []
    write_atomically(folder / f"{day}.csv", "\n".join(lines) + "\n")
stops = rg.read_stops(folder / "monday.csv", capacity=180)
plan = rg.Reoptimizer(stops, None).solve(stops.demands, iterations=50_000)
rg.write_plan(folder / "monday-plan.csv", plan, stops)
