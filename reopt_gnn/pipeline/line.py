"""The one line from a day's demands to a checked plan. `Pipeline._plan` is the method."""

import warnings
from collections.abc import Iterable
from functools import cached_property
from threading import Event

import numpy as np
from numpy.typing import ArrayLike

from reopt_gnn.pipeline.chains import (
    Mask,
    contract,
    paths_of,
    repair,
    repair_fleet,
    repair_times,
    unnamed,
)
from reopt_gnn.pipeline.choice import best_valid, lacks_stops
from reopt_gnn.pipeline.collector import collector_paused
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.pipeline.hold import Holding
from reopt_gnn.pipeline.midday import Situation, Time, warn_of_goods
from reopt_gnn.pipeline.plan import Plan
from reopt_gnn.pipeline.policy import Mode, Policy
from reopt_gnn.pipeline.scorer import Score, Scorer, checked_scores
from reopt_gnn.pipeline.timer import CHECK_SECONDS, MIDDAY_SECONDS, TIMED_SECONDS, Timer
from reopt_gnn.problem.checker import warn_of_fleet
from reopt_gnn.problem.day import DayProblem, Driven, check_day, check_move_cost
from reopt_gnn.problem.errors import InputError, InputWarning, check_count
from reopt_gnn.problem.fleet import Name
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.solution import Edge, Solution, giant_tour
from reopt_gnn.solvers.abilities import abilities_of, require_honoured
from reopt_gnn.solvers.base import Budget, Solver
from reopt_gnn.solvers.contracted import ContractedProblem

DEFAULT_SECONDS = 1.0


class Pipeline:
    """Unless it `fixes`, the scorer only serves `score`, and costs nothing until then.

    The history is one of `instance.integral`.
    """

    def _plan(self, day: DayProblem, solver: Solver, timer: Timer, seed: int) -> Plan:
        """Score, fix, repair, contract, solve, expand, release and check."""
        policy, tour = self._policy_for(solver, timer.budget), self._tour
        abilities = abilities_of(solver)
        fixes, holds = policy.fixes(day, abilities, timer.budget), policy.holds(abilities)

        scores = self._scores(day.demands) if fixes or holds else np.zeros(0)
        solver = Holding(solver, tour, scores) if holds else solver
        if fixes:
            scores, max_load = unnamed(day, tour, scores), policy.max_load(day, abilities)
            fixed = policy.edges(day, tour, scores, max_load)
            fixed = repair(tour, fixed, scores, day.demands, max_load)
            if day.instance.fleet and self.old:
                fixed = repair_fleet(day, self.old.routes, tour, fixed, scores)
            else:
                fixed = repair_times(day.instance, tour, fixed, scores)
            problem = contracted = self._contract(day, fixed)
        else:
            problem = contracted = self._unfixed(day)

        starts = self._starts.best_fits(day.demands)
        release = policy.release_at(problem, abilities, timer.budget, len(starts))
        result = solver.solve(problem, starts, timer.until(1 if release is None else release), seed)
        found = [problem.expand(result.visits)]
        if release is None and problem.num_guessed > 0 and lacks_stops(day, found[0]):
            message = "The fleet could not serve the fixed edges, so they are released."
            warnings.warn(message, InputWarning, stacklevel=3)
            release, contracted = 1 - Fixing().release, self._unfixed(day)
        if release is not None:
            problem = self._unfixed(day)
            result = solver.solve(problem, [*found, *starts], timer.until(1, release), seed)
            found.insert(0, problem.expand(result.visits))

        best = best_valid(found, self.old, day)
        if day.max_vehicles is None:
            warn_of_fleet(self.instance, best.routes)
        return Plan(
            best.routes,
            best.cost,
            seconds=timer.seconds,
            fixed_edges=contracted.num_guessed,
            nodes=contracted.num_nodes,
            status=result.status,
            lower_bound=result.lower_bound,
            scope="contracted" if problem.num_guessed > 0 else "whole",
            contracted=contracted,
            old=self.old,
        )

    def __init__(
        self,
        instance: Instance,
        old: Solution | None,
        history: History,
        scorer: Scorer | None,
        solver: Solver,
        fixing: Fixing,
        fixes: Mode = True,
    ) -> None:
        self.instance, self.old, self.solver = instance, old, solver
        self.policy = Policy(fixing, scorer, fixes if old else False)
        self._scorer, self._history = scorer, history
        self._tour, base = giant_tour(old.routes if old else []), instance.integral
        days = [(base.demands, old.routes)] if old else []
        self._starts = History(base, [*days, *(history if fixing.past_starts else ())])
        self._whole = self._contract(DayProblem.plain(base, base.demands), None).indexed()

    def __getstate__(self) -> dict[str, object]:
        """A prepared scorer is a closure, so a process pool's worker prepares its own."""
        return {name: value for name, value in vars(self).items() if name != "_score"}

    @property
    def fixing(self) -> Fixing:
        return self.policy.fixing

    @fixing.setter
    def fixing(self, fixing: Fixing) -> None:
        self.policy = Policy(fixing, self._scorer, self.policy.mode)

    @property
    def threshold(self) -> float:
        return self.policy.threshold

    def score(self, demands: ArrayLike) -> FloatArray:
        """Each old edge's probability of staying, in driving order; 0 without a model."""
        return self._scores(self.instance.integer_demands(demands))

    def solve(
        self,
        demands: ArrayLike,
        time_limit: float | None = None,
        iterations: int | None = None,
        seed: int = 0,
        *,
        keep: Iterable[Edge] = (),
        skip: Iterable[int] = (),
        threads: int = 1,
        driven: Driven = (),
        max_vehicles: int | None = None,
        move_cost: float = 0.0,
        windows: ArrayLike | None = None,
        now: Time | None = None,
        any_vehicle: bool = False,
        out_of_service: Iterable[Name] = (),
        stop: Event | None = None,
    ) -> Plan:
        """Plan a day within `time_limit` seconds (1 by default), or repeatably in `iterations`.

        While the old routes can serve the day, the plan is never dearer than they are.
        docs/api.md explains the arguments.
        """
        unlimited = time_limit is None and iterations is None
        budget = Budget(DEFAULT_SECONDS if unlimited else time_limit, iterations, threads, stop)
        reserve = CHECK_SECONDS if self.instance.is_plain and windows is None else TIMED_SECONDS
        timer = Timer(budget, self.instance.num_nodes, reserve if now is None else MIDDAY_SECONDS)
        check_count(seed, "The seed")
        if move_cost and not self.old:
            check_move_cost(move_cost)
            warnings.warn("With no old plan, a move cost changes nothing.", InputWarning, 2)
            move_cost = 0.0
        seed, instance = int(seed) % 2**31, self.instance
        if now is not None:
            if list(keep):
                raise InputError("Edges cannot be kept in a plan from now on. Drop one of the two.")
            facts = driven, skip, max_vehicles, windows, any_vehicle, out_of_service
            situation = Situation.at(now, instance, demands, self.old, *facts)
            self._make_ready(problem := situation.problem(move_cost), timer)
            with collector_paused(budget):
                return situation.plan(problem, self.old, self.solver, timer, seed)
        if any_vehicle or list(out_of_service):
            raise InputError("--any-vehicle and --out-of-service need --now, the time of day.")
        day = check_day(instance, demands, keep, skip, driven, max_vehicles, move_cost, windows)
        self._make_ready(self._whole.but(day=day), timer)
        with collector_paused(budget):
            plan = self._plan(day, self.solver, timer, seed)
        warn_of_goods(plan)
        return plan

    def _policy_for(self, solver: Solver, budget: Budget) -> Policy:
        return self.policy

    def _make_ready(self, whole: ContractedProblem, timer: Timer) -> None:
        """Load the solver. It must honour the day, and may ignore some options."""
        solver = self.solver
        name, abilities, threads = type(solver).__name__, abilities_of(solver), timer.budget.threads
        require_honoured(solver, whole)
        if threads > 1 and not abilities.uses_threads:
            warnings.warn(f"{name} uses one thread, not {threads}.", InputWarning, stacklevel=3)
        if self.policy.holds(abilities) and not abilities.uses_firmness:
            warnings.warn(f"{name} does not heed hold.", InputWarning, stacklevel=3)
        if abilities.warm_up:
            with timer.stopped():
                abilities.warm_up(whole)

    @cached_property
    def _score(self) -> Score | None:
        if self._scorer is None or self.old is None:
            return None
        return self._scorer.prepare(self.instance.integral, self.old, self._history)

    def _scores(self, demands: IntArray) -> FloatArray:
        score, count = self._score, len(self._tour) - 1
        return np.zeros(count) if score is None else checked_scores(score(demands), count)

    def _contract(self, day: DayProblem, fixed: Mask | None) -> ContractedProblem:
        return contract(day, paths_of(day, self._tour, fixed), self.old.routes if self.old else [])

    def _unfixed(self, day: DayProblem) -> ContractedProblem:
        """The day with no edge fixed but those that it keeps."""
        return self._contract(day, None) if day.keep or day.skip else self._whole.but(day=day)
