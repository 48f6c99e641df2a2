"""Many generated instances with a few days each: what the general model learns from."""

from dataclasses import dataclass

from reopt_gnn.data.cells import Cell
from reopt_gnn.data.depots import solve_depots, varied_instance
from reopt_gnn.data.labeller import Labeller
from reopt_gnn.data.labelling import Series, label
from reopt_gnn.problem.generator import generate_city
from reopt_gnn.problem.scenarios import SCENARIOS, Scenario

FIRST_SEED = 1000  # Leaves the seeds that people try first, the default instance's too, unseen.
CITY_SCENARIOS = ("shuffle20", "shuffle10", "shuffle20", "more10", "shuffle30", "10S")
CITY_SIZES = (1000, 2000, 1400, 3000, 1200)
CITY_ROUTES = (12, 20, 80, 16, 30, 10, 120)


@dataclass(frozen=True)
class Corpus:
    """Instances take the scenarios in turn. Every fifth has an old solution that is merely good,
    and every thirteenth serves only for validation. So do the `cities`, which come last.
    """

    instances: int = 300
    smallest: int = 50
    largest: int = 1000
    old_effort: float = 8000
    rough_old_effort: float = 400
    effort: float = 1200
    client_days: int = 1800  # An instance gets about this many, and from 4 to 24 days.
    cities: int = 0

    def build(self, workers: int = -1) -> list[Cell]:
        numbers, cities = range(self.instances + self.cities), range(self.cities)
        varied = [
            varied_instance(FIRST_SEED + n, self.smallest, self.largest)
            for n in range(self.instances)
        ]
        depots = solve_depots(
            varied + [generate_city(*_city(n), FIRST_SEED + n) for n in cities],
            [
                Labeller(1, self.rough_old_effort if n % 5 == 4 else self.old_effort)
                for n in numbers
            ],
            workers,
        )
        scenarios = [SCENARIOS[n % len(SCENARIOS)] for n in range(self.instances)]
        scenarios += [CITY_SCENARIOS[n % len(CITY_SCENARIOS)] for n in cities]
        series = [
            Series(
                depot.instance,
                depot.old.routes,
                Scenario.named(scenario),
                "learn",
                min(max(self.client_days // depot.instance.num_clients, 4), 24),
                Labeller(1, self.effort),
            )
            for depot, scenario in zip(depots, scenarios, strict=True)
        ]
        return [
            Cell(depots[n], scenarios[n], *(([], days) if n % 13 == 12 else (days, [])), test=[])
            for n, days in enumerate(label(series, workers))
        ]


def _city(number: int) -> tuple[int, int]:
    return CITY_SIZES[number % len(CITY_SIZES)], CITY_ROUTES[number % len(CITY_ROUTES)]
