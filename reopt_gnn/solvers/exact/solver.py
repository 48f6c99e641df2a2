"""The paper's exact solver: branch-cut-and-price through VRPSolverEasy."""

import json
import logging
import math
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.solution import Routes
from reopt_gnn.solvers.abilities import Abilities, require_honoured
from reopt_gnn.solvers.adapting import feasible_start, is_feasible, require
from reopt_gnn.solvers.base import Budget, Result
from reopt_gnn.solvers.contracted import ContractedProblem, Visits
from reopt_gnn.solvers.exact.model import ExactModel, points_of
from reopt_gnn.solvers.outside.child import last_line, run_child
from reopt_gnn.solvers.sisr import SISR

log = logging.getLogger(__name__)

WORKER = (sys.executable, "-P", str(Path(__file__).with_name("worker.py")))
# VRPSolverEasy's status codes.
OPTIMAL, BETTER_FOUND, NONE_BETTER, NONE_FOUND = range(4)


@dataclass(frozen=True)
class VRPSolver:
    """SISR finds an incumbent; VRPSolver, in a child process, beats it or proves it optimal.

    SISR gets `heuristic_share` of the time, and at most `max_heuristic_seconds`. "optimal" refers
    to the problem given, fixed edges included. It is exact for integer distances, and holds to a
    relative 1e-6 for unrounded ones and for costs above a million.
    """

    heuristic_share: float = 0.05
    max_heuristic_seconds: float = 2.0
    abilities = Abilities()

    def __post_init__(self) -> None:
        if not (0 <= self.heuristic_share < 1 and self.max_heuristic_seconds >= 0):
            raise InputError(
                "VRPSolver needs a heuristic_share from 0 to below 1 and max_heuristic_seconds "
                f"from 0, not {self.heuristic_share} and {self.max_heuristic_seconds}."
            )

    def solve(
        self, problem: ContractedProblem, starts: Sequence[Routes], budget: Budget, seed: int
    ) -> Result:
        if budget.seconds is None:
            raise InputError("VRPSolver has no iterations to count. Give it a time limit.")
        deadline = time.time() + budget.seconds  # The one clock that the child is sure to share.
        require_honoured(self, problem)
        require("VRPSolverEasy", extra="exact")
        if len(problem.chains) < 2:
            only = feasible_start(problem, starts, seed)
            return Result(only, "optimal", problem.cost(only))
        points_of(problem)  # Refuses a problem that is too large before time is spent on it.

        seconds = min(self.heuristic_share * budget.seconds, self.max_heuristic_seconds)
        incumbent = SISR().solve(problem, starts, Budget(seconds=seconds), seed).visits
        model = ExactModel(problem, incumbent)
        if model.variable == 0:
            return Result(incumbent, "optimal", problem.cost(incumbent))
        if time.time() >= deadline:
            return Result(incumbent, "timeout")

        with TemporaryDirectory(prefix="reopt-gnn-") as name:
            folder = Path(name)  # Also takes the files that BaPCod leaves where it runs.
            (folder / "model.json").write_text(json.dumps(model.as_json() | {"deadline": deadline}))
            code = run_child(WORKER, deadline - time.time(), folder / "log", cwd=folder)
            try:
                answer = json.loads((folder / "answer.json").read_text())
            except (OSError, ValueError):
                if code is None:
                    return Result(incumbent, "timeout")
                return _failed(incumbent, f"exit code {code}, {last_line(folder / 'log')}")
        return _judge(model, incumbent, answer)


def _judge(model: ExactModel, incumbent: Visits, answer: dict[str, Any]) -> Result:
    """Believe no status code that the routes and the bound do not bear out."""
    problem, code, best = model.problem, answer["code"], incumbent
    if code not in (OPTIMAL, BETTER_FOUND, NONE_BETTER, NONE_FOUND):
        return _failed(incumbent, answer["message"])
    if answer["routes"]:
        found = model.decode(answer["routes"])
        if not is_feasible(problem, found):
            return _failed(incumbent, "its routes are not feasible")
        best = min(incumbent, found, key=problem.cost)

    cost, bound = problem.cost(best), model.true_cost(answer["bound"] or 0)
    finished = code in (OPTIMAL, NONE_BETTER)
    # The library also says "no better solution exists" if time ends while it builds the model.
    if code == NONE_BETTER and not (answer["in_time"] and answer["nodes"]):
        if answer["in_time"]:
            return _failed(best, "it searched nothing")
        return Result(best, "timeout")
    if finished:
        if not bound >= cost - 0.75 * model.resolution:
            return _failed(best, "its bound does not prove its claim")
        return Result(best, "optimal", cost if model.is_integral else min(bound, cost))
    if not bound > model.constant:  # The root relaxation was not solved.
        return Result(best, "timeout")
    if model.is_integral:
        bound = float(math.ceil(bound - 0.25))  # Less a margin for the LP's tolerances.
    return Result(best, "timeout", min(bound, cost))


def _failed(incumbent: Visits, cause: str) -> Result:
    log.warning("VRPSolver failed, so the routes are not proved optimal: %s", cause)
    return Result(incumbent, "failed")
