"""The exact solver's child process: reads `model.json` and writes `answer.json` where it runs.

It is run by path and imports nothing of the package, so it starts at once.
"""

import json
import time
from pathlib import Path

MIN_RESERVE = 0.3  # Seconds. BaPCod overruns its limit, and its answer must beat the kill.


def main() -> None:
    import VRPSolverEasy

    given = json.loads(Path("model.json").read_text())
    model = VRPSolverEasy.Model()
    model.add_depot(id=0)
    for point, demand in enumerate(given["demands"], start=1):
        model.add_customer(id=point, demand=demand)
    model.add_vehicle_type(
        id=1,
        start_point_id=0,
        end_point_id=0,
        capacity=given["capacity"],
        max_number=len(given["demands"]),
        var_cost_dist=1,
    )
    for start, end, cost in given["links"]:
        model.add_link(start_point_id=start, end_point_id=end, distance=cost)

    left = given["deadline"] - time.time()
    limit = max(left - max(MIN_RESERVE, 0.05 * left), left / 2, 0.01)
    model.set_parameters(time_limit=limit, upper_bound=given["cutoff"], print_level=-2)
    began = time.perf_counter()
    model.solve()
    answer = {
        "code": model.status,
        "message": model.message,
        "in_time": time.perf_counter() - began < limit,
        "nodes": model.statistics.nb_branch_and_bound_nodes,
        "bound": model.statistics.best_lb,
        "routes": [
            [point for point in route.point_ids if point] for route in model.solution.routes
        ],
    }
    Path("answer.json").write_text(json.dumps(answer))


if __name__ == "__main__":
    main()
