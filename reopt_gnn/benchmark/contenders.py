"""Who runs on each set and for how long, and which runs are compared."""

from collections.abc import Callable
from dataclasses import dataclass, field
from time import perf_counter
from typing import NamedTuple

from reopt_gnn.api import Reoptimizer
from reopt_gnn.benchmark.cases import Case
from reopt_gnn.benchmark.report import Pair
from reopt_gnn.models.baselines import Shortness
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.pipeline.scorer import Scorer
from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers.base import Solver
from reopt_gnn.solvers.hgs import HGS
from reopt_gnn.solvers.outside.program import filo2
from reopt_gnn.solvers.pyvrp import PyVRP
from reopt_gnn.solvers.sisr import SISR

ALL_DAYS = 95
CITY_SETS = {"cities": "shuffle20", "cities-few": "more10"}  # Their limits are in ms a client.
QUICK_LIMITS = {"small": 0.1, "large": 0.2, "cities": 0.3}
HOLD = Fixing(threshold=1.0, hold=True)
# Fixed to the end, so that the cost shows how well edges are ranked.
HALF = Fixing(share=0.5, release=0.0)
GUIDED = ("GNN", "GNN, holding", "length, holding")
PEER = "PyVRP tuned, warm"
PAIRS: dict[str, list[Pair]] = {
    "forwards-large": [(("GNN", 0.2), ("SISR", 0.2))],
    "backwards-large": [(("SISR, 2 threads", 0.25), ("SISR", 0.45))],
    "small": [
        (("GNN + history", 0.1), ("SISR + history", 0.1)),
        (("SISR + history", 0.1), ("SISR", 0.1)),
    ],
    "large": [
        (("SISR, 2 threads", 0.25), ("SISR", 0.4)),
        *(((name, 0.25), ("SISR", limit)) for name in GUIDED for limit in (0.25, 0.5)),
        (("GNN, half fixed", 0.25), ("depth 0, half fixed", 0.25)),
        (("PyVRP tuned + GNN", 1), ("PyVRP tuned, warm", 1)),
    ],
    "cities": [
        (("SISR", 0.3), ("SISR", 3)),
        *(((name, 0.15), ("SISR", limit)) for name in GUIDED for limit in (0.15, 0.3)),
    ],
    "directed": [(("SISR", 1), ("PyVRP tuned, warm", 1))],
    "fleets": [(("SISR", 1), (PEER, limit)) for limit in (3, 10)],
    "solomon": [(("SISR", 0.2), (PEER, 2))],
    "unseen": [(("GNN", 0.1), ("SISR", 0.1))],
}


class Run(NamedTuple):
    routes: Routes
    seconds: float
    fixed_edges: int


@dataclass(frozen=True)
class Contender:
    name: str
    limits: tuple[float, ...]
    model: Scorer | None = None
    history_days: int = 0
    solver: Solver = field(default_factory=SISR)
    cold: bool = False
    threads: int = 1
    seeded_up_to: float = 1.0  # Longer limits get one seed.
    most_clients: int = 10**9
    fixing: Fixing | None = None

    def reoptimizer(self, case: Case) -> Reoptimizer:
        old, history = None if self.cold else case.depot.old, case.history[: self.history_days]
        return Reoptimizer(
            case.depot.instance, old, history, self.model, self.solver, fixing=self.fixing
        )

    def planner(self, case: Case) -> Callable[[float, int], Run]:
        """From a time limit and a seed to a run. The constructor's work is done here."""
        reoptimizer = self.reoptimizer(case)

        def plan(seconds: float, seed: int) -> Run:
            began = perf_counter()
            found = reoptimizer.solve(case.day.demands, seconds, seed=seed, threads=self.threads)
            return Run(found.routes, perf_counter() - began, found.fixed_edges)

        return plan


def contenders(
    name: str, model: Scorer, filo2_binary: str | None, shallow: Scorer | None
) -> list[Contender]:
    def peer(title: str, limit: float, solver: Solver, cold: bool = False) -> Contender:
        # PyVRP's matrices for the largest city would take 20 GB.
        most = 10_000 if isinstance(solver, PyVRP) else 10**9
        return Contender(title, (limit,), None, 0, solver, cold, seeded_up_to=0, most_clients=most)

    def peers(limit: float) -> list[Contender]:
        others = [peer("FILO2", limit, filo2(filo2_binary), cold=True)] if filo2_binary else []
        return [peer("PyVRP tuned, warm", limit, PyVRP()), *others]

    def guided(limit: float) -> list[Contender]:
        return [
            Contender("GNN", (limit,), model),
            Contender("GNN, holding", (limit,), model, fixing=HOLD),
            Contender("length, holding", (limit,), Shortness(), fixing=HOLD),
        ]

    if name == "backwards-small":
        return [Contender("SISR", (0.1, 0.5), seeded_up_to=0.1), *peers(1)]
    if name == "backwards-large":
        two = Contender("SISR, 2 threads", (0.25,), threads=2)
        return [Contender("SISR", (0.05, 0.2, 0.45, 1)), two, *peers(1)]
    if name == "forwards-large":
        return [Contender("SISR", (0.2,)), Contender("GNN", (0.2,), model)]
    if name.startswith(("forwards", "backwards")):
        return [Contender("SISR", (QUICK_LIMITS[name.partition("-")[2]],))]
    if name == "fleets":
        ways = {PEER: PyVRP(), "PyVRP tuned, no climbing": PyVRP(climbs=False)}
        others = (Contender(k, (3, 10), solver=v, seeded_up_to=0) for k, v in ways.items())
        return [Contender("SISR", (0.2, 1)), *others]
    if name == "solomon":
        return [Contender("SISR", (0.2,)), peer(PEER, 2, PyVRP())]
    if name.startswith("windows"):
        limit = 1 if name == "windows-large" else 0.3
        return [Contender("SISR", (limit,)), Contender("GNN", (limit,), model), *peers(limit)[:1]]
    if name == "directed":
        return [Contender("SISR", (0.2, 1)), Contender("PyVRP tuned, warm", (1,), solver=PyVRP())]
    if name == "small":
        return [
            Contender("SISR + history", (0.01, 0.1, 0.3, 1), None, ALL_DAYS, seeded_up_to=0.3),
            Contender("GNN + history", (0.1,), model, ALL_DAYS),
            Contender("SISR", (0.1,)),
            *peers(1),
            peer("HGS", 1, HGS(), cold=True),
        ]
    if name == "large":
        depths = {"GNN": model, "depth 0": shallow} if shallow else {}
        return [
            Contender("SISR", (0.05, 0.2, 0.25, 0.4, 0.5, 1), seeded_up_to=0.5),
            *guided(0.25),
            *(Contender(f"{k}, half fixed", (0.25,), v, fixing=HALF) for k, v in depths.items()),
            Contender("SISR, 2 threads", (0.25,), threads=2),
            Contender("PyVRP tuned + GNN", (1,), model, solver=PyVRP(), seeded_up_to=0),
            *peers(1),
        ]
    if name == "cities":
        return [Contender("SISR", (0.15, 0.3, 3)), *guided(0.15), *peers(0.3)]
    if name == "cities-few":
        return [Contender("SISR", (0.3,)), *peers(0.3)]
    lengths = (0, 5, 20, ALL_DAYS) if name == "history" else (0,)
    return [
        Contender(method, (0.1,), scorer, days)
        for method, scorer in (("GNN", model), ("SISR", None))
        for days in lengths
    ]
