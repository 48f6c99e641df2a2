"""The one line from a day's demands to a checked plan."""

import gc
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from time import perf_counter

import numpy as np
from numpy.typing import ArrayLike

from reopt_gnn.pipeline.chains import contract, fixed_paths, in_time, most_likely, repair
from reopt_gnn.pipeline.choice import best_valid
from reopt_gnn.pipeline.fixing import Fixing, firmness
from reopt_gnn.pipeline.plan import Plan
from reopt_gnn.pipeline.scorer import Score, Scorer
from reopt_gnn.problem.checker import warn_of_fleet
from reopt_gnn.problem.day import DayProblem, check_day
from reopt_gnn.problem.errors import InputError, InputWarning, check_count
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.solution import Edge, Solution, giant_tour
from reopt_gnn.solvers.adapting import require_honoured
from reopt_gnn.solvers.base import Budget, Solver
from reopt_gnn.solvers.contracted import ContractedProblem

DEFAULT_SECONDS = 1.0
DEFAULT_THRESHOLD = 0.9
CHECK_SECONDS = 3.5e-6  # For each client: what finishing and checking the plan will take.
SHORT_SECONDS = 5.0
# The least time limit in which fixing before a release can pay: a base and a part for each node,
# together about four times what scoring and a second search take to set up.
FIXING_SECONDS = 0.02, 6e-5


class Pipeline:
    def __init__(
        self,
        instance: Instance,
        old: Solution | None,
        history: History,
        scorer: Scorer | None,
        solver: Solver,
        fixing: Fixing,
        fixes: bool = True,
    ) -> None:
        """Unless it `fixes`, the scorer only serves `score`, and costs nothing until then.

        The history is one of `instance.integral`.
        """
        self.instance, self.old, self.solver, self.fixing = instance, old, solver, fixing
        own = getattr(scorer, "threshold", DEFAULT_THRESHOLD)
        self.threshold = own if fixing.threshold is None else fixing.threshold
        self._tour, whole = giant_tour(old.routes if old else []), instance.integral
        self._scorer, self._history, self._fixes = scorer, history, bool(fixes and scorer and old)
        days = [(whole.demands, old.routes)] if old else []
        self._starts = History(whole, [*days, *(history if fixing.past_starts else ())])
        plain = DayProblem.plain(whole, whole.demands)
        self._whole = self._build(plain, None, solver).on_day(whole.demands)

    def __getstate__(self) -> dict[str, object]:
        """A prepared scorer is a closure, so a process pool's worker prepares its own."""
        return {name: value for name, value in vars(self).items() if name != "_score"}

    @cached_property
    def _score(self) -> Score | None:
        if self._scorer is None or self.old is None:
            return None
        return self._scorer.prepare(self.instance.integral, self.old, self._history)

    def score(self, demands: ArrayLike) -> FloatArray:
        """Each old edge's probability of staying, in driving order; 0 without a model."""
        return self._scores(self.instance.integer_demands(demands))

    def _scores(self, demands: IntArray) -> FloatArray:
        if self._score is None:
            return np.zeros(len(self._tour) - 1)
        scores = np.asarray(self._score(demands), dtype=np.float64)
        if scores.shape != (len(self._tour) - 1,) or not ((scores >= 0) & (scores <= 1)).all():
            raise InputError(
                f"The scorer must give {len(self._tour) - 1} probabilities, one for each old edge."
            )
        return scores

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
        driven: Solution | Iterable[Sequence[int]] = (),
        max_vehicles: int | None = None,
        move_cost: float = 0.0,
        windows: ArrayLike | None = None,
    ) -> Plan:
        """Plan a day within `time_limit` seconds (1 by default), or repeatably in `iterations`.

        While the old routes obey all the orders and fit, the plan is never dearer than they are.
        docs/api.md explains the orders.
        """
        began = perf_counter()
        unlimited = time_limit is None and iterations is None
        budget = Budget(DEFAULT_SECONDS if unlimited else time_limit, iterations, threads)
        check_count(seed, "The seed")
        orders = check_day(
            self.instance, demands, keep, skip, driven, max_vehicles, move_cost, windows
        )
        if move_cost and not self.old:
            warnings.warn("With no old plan, a move cost changes nothing.", InputWarning, 2)
            orders = replace(orders, move_cost=0.0)
        solver, plain = self._solver_for(orders), self._ordered(self._whole, orders)
        require_honoured(solver, plain)
        if threads > 1 and not getattr(solver, "uses_threads", False):
            name = type(solver).__name__
            warnings.warn(f"{name} uses one thread, not {threads}.", InputWarning, stacklevel=2)
        if self._fixes and self.fixing.hold and not getattr(solver, "uses_firmness", False):
            warnings.warn(
                f"{type(solver).__name__} does not heed hold.", InputWarning, stacklevel=2
            )
        if warm_up := getattr(solver, "warm_up", None):  # Compiling is not searching.
            paused = perf_counter()
            warm_up(plain)
            began += perf_counter() - paused
        # With torch loaded, one full garbage collection takes longer than a short time limit.
        is_paused = gc.isenabled() and 0 < (budget.seconds or 0) < SHORT_SECONDS
        if is_paused:
            gc.disable()
        try:
            plan = self._plan(solver, orders, budget, int(seed) % 2**31, began)
            return replace(plan, under_way=orders.under_way)
        finally:
            if is_paused:
                gc.enable()

    def _solver_for(self, orders: DayProblem) -> Solver:
        return self.solver

    def _plan(
        self, solver: Solver, orders: DayProblem, budget: Budget, seed: int, began: float
    ) -> Plan:
        def until(share: float, spent: float = 0.0) -> Budget:
            """What is left of the first `share` of the budget."""
            if budget.seconds is None:
                iterations = budget.iterations or 0
                left = round(share * iterations) - round(spent * iterations)
                return replace(budget, iterations=left)
            usable = budget.seconds - CHECK_SECONDS * self.instance.num_nodes
            return replace(budget, seconds=max(0.0, began + share * usable - perf_counter()))

        fixes, holds = self._is_worth_fixing(budget), self._fixes and self.fixing.hold
        scores = self._scores(orders.demands) if fixes or holds else np.zeros(0)
        firm = firmness(self._tour, scores, self.instance.num_nodes) if holds else None
        contracted = problem = self._contract(orders, scores if fixes else None, solver, firm)
        fixed_edges = contracted.num_fixed - len(orders.keep)
        starts = self._starts.best_fits(orders.demands)
        is_released = fixed_edges > 0 and self.fixing.release > 0
        share = self._fixed_share(solver, contracted, budget) if is_released else 1.0
        result = solver.solve(problem, starts, until(share), seed)
        found = [problem.expand(result.visits)]
        if is_released:
            problem = self._contract(orders, None, solver, firm)
            result = solver.solve(problem, [*found, *starts], until(1.0, share), seed)
            found.insert(0, problem.expand(result.visits))

        best = best_valid(found, self.old, orders)
        if orders.max_vehicles is None:
            warn_of_fleet(self.instance, best.routes)
        return Plan(
            best.routes,
            best.cost,
            seconds=perf_counter() - began,
            fixed_edges=fixed_edges,
            nodes=contracted.num_nodes,
            status=result.status,
            lower_bound=result.lower_bound,
            scope="contracted" if problem.num_fixed > len(orders.keep) else "whole",
            contracted=contracted,
            old=self.old,
        )

    def _is_worth_fixing(self, budget: Budget) -> bool:
        if self.threshold >= 1 and self.fixing.share is None:
            return False
        if not self._fixes or budget.seconds is None or not self.fixing.release:
            return self._fixes
        base, per_node = FIXING_SECONDS
        return budget.seconds >= base + per_node * self.instance.num_nodes

    def _fixed_share(self, solver: Solver, contracted: ContractedProblem, budget: Budget) -> float:
        """How much of the budget goes by before the release."""
        share = 1 - self.fixing.release if contracted.chains else 0.0
        if useful := getattr(solver, "fixing_share", None):
            return min(share, useful(self.instance.num_clients, len(self._starts), budget))
        return share

    def _contract(
        self, orders: DayProblem, scores: FloatArray | None, solver: Solver, firm: FloatArray | None
    ) -> ContractedProblem:
        is_plain = scores is None and not orders.keep and not orders.skip
        problem = self._whole if is_plain else self._build(orders, scores, solver)
        return self._ordered(problem, orders, firm)

    def _ordered(
        self, problem: ContractedProblem, orders: DayProblem, firm: FloatArray | None = None
    ) -> ContractedProblem:
        fleet = orders.max_vehicles
        if fleet is not None:  # If too many routes are closed, the checker will say so.
            least = -(-int(orders.demands[problem.chain_of >= 0].sum()) // orders.instance.capacity)
            fleet = max(fleet - len(problem.closed), least, 1)
        return problem.on_day(
            orders.demands,
            instance=orders.instance,
            directed=orders.directed,
            firmness=firm,
            max_routes=fleet,
            move_cost=orders.move_cost,
        )

    def _build(
        self, orders: DayProblem, scores: FloatArray | None, solver: Solver
    ) -> ContractedProblem:
        """Fix, repair and contract. Clients that the orders name are left to the orders."""
        instance, tour = orders.instance, self._tour
        is_named = np.zeros(instance.num_nodes, dtype=np.bool_)
        is_named[[*orders.skip, *(client for edge in orders.keep for client in edge if client)]] = 1
        fixed = np.zeros(len(tour) - 1, dtype=np.bool_)
        if scores is not None:
            scores = np.where(is_named[tour[:-1]] | is_named[tour[1:]], 0.0, scores)
            own, given = getattr(solver, "chain_load", 1.0), self.fixing.chain_load
            loads = scores, orders.demands, (own if given is None else given) * instance.capacity
            if self.fixing.share is None:
                fixed = repair(tour, scores > self.threshold, *loads)
            else:
                fixed = most_likely(tour, round(self.fixing.share * len(scores)), *loads)
            fixed = in_time(instance, tour, fixed, scores)

        is_new = np.ones(instance.num_nodes, dtype=np.bool_)
        is_new[tour] = False
        paths = fixed_paths(tour, fixed) + [[client] for client in np.flatnonzero(is_new).tolist()]
        if is_named.any():
            paths = [path for path in paths if not is_named[path[0]]] + orders.kept_paths
        problem = contract(instance, orders.demands, paths)
        return replace(problem, old=self.old.routes) if self.old else problem
