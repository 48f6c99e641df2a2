"""Who runs on each set, and for how long."""

from dataclasses import dataclass, field

from reopt_gnn.api import Reoptimizer
from reopt_gnn.experiments.benchmark.cases import Case
from reopt_gnn.models.baselines import Frequency
from reopt_gnn.pipeline.scorer import Scorer
from reopt_gnn.solvers.base import Solver
from reopt_gnn.solvers.hgs import HGS
from reopt_gnn.solvers.program import filo2
from reopt_gnn.solvers.pyvrp_solver import PyVRP
from reopt_gnn.solvers.sisr import SISR

LONG = 10.0
ALL_DAYS = 95


@dataclass(frozen=True)
class Contender:
    name: str
    limits: tuple[float, ...]
    model: Scorer | None = None
    history_days: int = 0
    solver: Solver = field(default_factory=SISR)
    cold: bool = False

    def reoptimizer(self, case: Case) -> Reoptimizer:
        old, history = None if self.cold else case.depot.old, case.history[: self.history_days]
        return Reoptimizer(case.depot.instance, old, history, self.model, self.solver)


def contenders(name: str, model: Scorer, filo2_binary: str | None) -> list[Contender]:
    if name == "small":
        short = (0.01, 0.05, 0.1, 0.3)
        return [
            Contender("GNN + history", (*short, 1, LONG), model, ALL_DAYS),
            Contender("frequency + history", short, Frequency(), ALL_DAYS),
            Contender("SISR + history", (*short, 1), None, ALL_DAYS),
            Contender("GNN", short, model),
            Contender("SISR", (*short, 1, LONG)),
            Contender("PyVRP tuned + history", (0.1, 1), None, ALL_DAYS, PyVRP()),
            *_peers((0.1, 1), filo2_binary),
        ]
    if name == "large":
        limits = (0.01, 0.05, 0.1, 0.5, 1, LONG)
        return [
            Contender("GNN", limits, model),
            Contender("SISR", limits),
            *_peers((1,), filo2_binary),
        ]
    lengths = (0, 5, 20, ALL_DAYS) if name == "history" else (0,)
    return [
        Contender(method, (0.1,), scorer, days)
        for method, scorer in (("GNN", model), ("SISR", None))
        for days in lengths
    ]


def _peers(limits: tuple[float, ...], filo2_binary: str | None) -> list[Contender]:
    peers = [
        Contender("PyVRP tuned, warm", (*limits, LONG), solver=PyVRP()),
        Contender("PyVRP tuned, cold", limits, solver=PyVRP(), cold=True),
        Contender("PyVRP defaults, warm", limits, solver=PyVRP(tuned=False)),
        Contender("PyVRP defaults, cold", limits, solver=PyVRP(tuned=False), cold=True),
        Contender("HGS", limits, solver=HGS(), cold=True),
    ]
    if filo2_binary:
        peers.append(Contender("FILO2", limits, solver=filo2(filo2_binary), cold=True))
    return peers
