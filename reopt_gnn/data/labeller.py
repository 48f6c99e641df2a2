"""How one day gets its label."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any

import numpy as np

from reopt_gnn.pipeline.choice import no_valid_plan
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.problem.instance import Instance, IntArray
from reopt_gnn.problem.solution import Routes, Solution, edges_kept, route_edges
from reopt_gnn.solvers.base import Budget, Solver
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.sisr import SISR

TIMED_ITERATION = 150  # Of SISR's take as long as one of PyVRP's on a day with times.
REVISION = 3  # Raise it when a change to the search or to the draws alters the labels.


@dataclass(frozen=True)
class Labeller:
    """The best of several seeded runs, each of `effort` iterations a client, or of `seconds`.

    The runs start from the old solution and from scratch in turn. The last one starts from the
    others' results, from any other days that it is given, and from a `draft` of this day, which
    the result is never dearer than. Of plans as good, the one nearest to `near` is taken, so that
    the label shows needed change. A single run starts from the old solution if it is given one.
    """

    runs: int = 2
    effort: float = 1500
    seconds: float | None = None
    solver: Solver = field(default_factory=SISR)

    def __post_init__(self) -> None:
        check_count(self.runs, "The number of labelling runs", least=1)
        if not isinstance(self.effort, int | float) or not self.effort > 0:
            raise InputError(f"The labelling effort must be above 0, not {self.effort!r}.")
        object.__setattr__(self, "effort", float(self.effort))

    def solve(
        self,
        instance: Instance,
        demands: IntArray,
        old: Routes | None,
        seed: Sequence[int],
        others: Sequence[Routes] = (),
        draft: Routes | None = None,
        near: Routes | None = None,
    ) -> Solution:
        problem = ContractedProblem.whole(instance, demands)
        budget = Budget(
            self.seconds,
            None if self.seconds else iterations_for(instance, self.effort, self.solver),
        )
        edges = route_edges(near or [])

        def merit(solution: Solution) -> tuple[float, int]:
            return solution.cost, -edges_kept(edges, solution.routes, instance.num_nodes).sum()

        found = [check_solution(instance, draft, demands)] if draft else []
        for run, run_seed in enumerate(np.random.default_rng(seed).integers(2**31, size=self.runs)):
            starts = [old] if old and run % 2 == 0 else []
            if run == self.runs - 1 and (run or not old):
                starts = [*(solution.routes for solution in found), *others]
            # A run from scratch is there to find plans of another shape.
            asked = replace(problem, old=near) if near and starts else problem
            result = self.solver.solve(asked, starts, budget, int(run_seed))
            try:
                found.append(check_solution(instance, problem.expand(result.visits), demands))
            except InputError as fault:  # A limited fleet may be too small.
                if not instance.fleet or (run == self.runs - 1 and not found):
                    raise (no_valid_plan(fault) if instance.fleet else fault) from None
            found.sort(key=merit)
        return found[0]

    def polisher(self, factor: float) -> "Labeller":
        """Two runs, each `factor` times as long."""
        seconds = self.seconds and self.seconds * factor
        return replace(self, runs=2, effort=self.effort * factor, seconds=seconds)

    def single_run(self, effort: float) -> "Labeller":
        """One run of `effort`, or less. Seconds shrink in proportion."""
        effort = min(effort, self.effort)
        seconds = self.seconds and self.seconds * effort / self.effort
        return replace(self, runs=1, effort=effort, seconds=seconds)

    @property
    def recipe(self) -> dict[str, Any]:
        budget = {"seconds": float(self.seconds)} if self.seconds else {"effort": self.effort}
        return {"revision": REVISION, "runs": self.runs, "solver": _describe(self.solver)} | budget


def iterations_for(instance: Instance, effort: float, solver: object = "auto") -> int:
    """Effort counts in SISR's iterations. Another solver gets fewer on a day with times."""
    is_ours = isinstance(solver, SISR) or solver in ("auto", "sisr")
    slowness = 1 if is_ours or instance.is_plain else TIMED_ITERATION
    return max(1, round(effort / slowness * instance.num_clients))


def _describe(value: Any) -> Any:
    """A solver's type and changed settings. One that is no dataclass needs a stable repr."""
    if is_dataclass(value):
        changed = [f.name for f in fields(value) if getattr(value, f.name) != f.default]
        return {"type": type(value).__name__} | {n: _describe(getattr(value, n)) for n in changed}
    return value if isinstance(value, str | int | float | None) else repr(value)
