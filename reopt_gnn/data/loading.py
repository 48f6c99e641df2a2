"""Labelled days that are at hand without solving anything."""

from typing import Any

from reopt_gnn.data.store import SHIPPED, read_labels
from reopt_gnn.io.storage import cache_dir
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.scenarios import Scenario
from reopt_gnn.problem.solution import Day, routes_cost


def load_days(instance: Instance, scenario: str) -> list[Day]:
    """The solver-labelled learning days of an instance, as `(demands, routes)`; never test days.

    They are the package's if it has any, else the largest set that a training run has cached, and
    of those the cheapest. The instance is recognised by its demands, capacity and distances.
    """

    def merit(days: dict[int, Day]) -> tuple[int, float]:
        return len(days), -sum(routes_cost(instance, day.routes) for day in days.values())

    title, mark = f"{Scenario.named(scenario).name}-learn", instance.fingerprint
    places = {SHIPPED: f"*-{title}-{mark}-*", cache_dir() / "labels": f"{mark}-{title}-*.json.gz"}
    for folder, pattern in places.items():
        if found := [read_labels(path, instance.integral) for path in sorted(folder.glob(pattern))]:
            days = [day for _, day in sorted(max(found, key=merit).items())]
            if instance.has_decimals:
                scale: Any = instance.integral.load_scale
                return [Day(wanted / scale, routes) for wanted, routes in days]
            return days
    raise InputError(
        f"No {scenario} days are stored for {instance.name}. Label some with: "
        f"reopt-gnn train instance=FILE.vrp scenario={scenario}"
    )
