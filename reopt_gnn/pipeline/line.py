"""The one line from a day's demands to a checked plan."""

import gc
import warnings
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from time import perf_counter

import numpy as np
from numpy.typing import ArrayLike

from reopt_gnn.pipeline.chains import contract, fixed_paths, most_likely, repair
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.pipeline.orders import Orders, check_orders
from reopt_gnn.pipeline.scorer import Score, Scorer
from reopt_gnn.problem.checker import check_solution, warn_of_fleet
from reopt_gnn.problem.errors import InputError, InputWarning, check_count
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import FloatArray, Instance
from reopt_gnn.problem.solution import Edge, Routes, Solution, giant_tour, routes_cost
from reopt_gnn.solvers.base import Budget, Solver, Status
from reopt_gnn.solvers.contracted import ContractedProblem

DEFAULT_SECONDS = 1.0
DEFAULT_THRESHOLD = 0.9
CHECK_SECONDS = 3.5e-6  # For each client: what finishing and checking the plan will take.
SHORT_SECONDS = 5.0
# The least time limit in which fixing before a release can pay: a base and a part for each node,
# together about four times what scoring and a second search take to set up.
FIXING_SECONDS = 0.02, 6e-5


@dataclass(frozen=True)
class Plan(Solution):
    """Checked routes for a day, and how they came about.

    An exact solver's `status` and `lower_bound` hold for the "whole" or only the "contracted"
    problem, as `scope` says.
    """

    seconds: float
    fixed_edges: int
    nodes: int
    status: Status
    lower_bound: float | None
    scope: str
    contracted: ContractedProblem = field(repr=False, compare=False)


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
        """Unless it `fixes`, the scorer only serves `score`, and costs nothing until then."""
        self.instance, self.old, self.solver, self.fixing = instance, old, solver, fixing
        own = getattr(scorer, "threshold", DEFAULT_THRESHOLD)
        self.threshold = own if fixing.threshold is None else fixing.threshold
        chain_load = (
            getattr(solver, "chain_load", 1.0) if fixing.chain_load is None else fixing.chain_load
        )
        self._chain_capacity = chain_load * instance.capacity
        self._tour = giant_tour(old.routes if old else [])
        self._scorer, self._history, self._fixes = scorer, history, bool(fixes and scorer and old)
        days = [(instance.demands, old.routes)] if old else []
        self._starts = History(instance, [*days, *(history if fixing.past_starts else ())])
        plain = check_orders(instance, instance.demands, (), ())
        self._whole = self._build(plain, None).on_day(instance.demands)

    @cached_property
    def _score(self) -> Score | None:
        if self._scorer is None or self.old is None:
            return None
        return self._scorer.prepare(self.instance, self.old, self._history)

    def score(self, demands: ArrayLike) -> FloatArray:
        """Each old edge's probability of staying, in driving order; 0 without a model."""
        if self._score is None:
            return np.zeros(len(self._tour) - 1)
        scores = np.asarray(self._score(self.instance.check_demands(demands)), dtype=np.float64)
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
    ) -> Plan:
        """Plan a day within `time_limit` seconds (1 by default), or repeatably in `iterations`.

        The plan drives every edge in `keep` (0 is the depot) and leaves out the clients in `skip`.
        While the old routes do all that and fit, it is never dearer than they are.
        """
        began = perf_counter()
        unlimited = time_limit is None and iterations is None
        budget = Budget(DEFAULT_SECONDS if unlimited else time_limit, iterations, threads)
        if threads > 1 and not getattr(self.solver, "uses_threads", False):
            name = type(self.solver).__name__
            warnings.warn(f"{name} uses one thread, not {threads}.", InputWarning, stacklevel=2)
        check_count(seed, "The seed")
        orders = check_orders(self.instance, demands, keep, skip)
        # With torch loaded, one full garbage collection takes longer than a short time limit.
        is_paused = gc.isenabled() and 0 < (budget.seconds or 0) < SHORT_SECONDS
        if is_paused:
            gc.disable()
        try:
            return self._plan(orders, budget, int(seed) % 2**31, began)
        finally:
            if is_paused:
                gc.enable()

    def _plan(self, orders: Orders, budget: Budget, seed: int, began: float) -> Plan:
        def until(share: float, spent: float = 0.0) -> Budget:
            """What is left of the first `share` of the budget."""
            if budget.seconds is None:
                iterations = budget.iterations or 0
                left = round(share * iterations) - round(spent * iterations)
                return replace(budget, iterations=left)
            usable = budget.seconds - CHECK_SECONDS * self.instance.num_nodes
            return replace(budget, seconds=max(0.0, began + share * usable - perf_counter()))

        scores = self.score(orders.demands) if self._is_worth_fixing(budget) else None
        contracted = problem = self._contract(orders, scores)
        fixed_edges = contracted.num_fixed - len(orders.keep)
        starts = self._starts.best_fits(orders.demands)
        is_released = fixed_edges > 0 and self.fixing.release > 0
        share = self._fixed_share(contracted, budget) if is_released else 1.0
        result = self.solver.solve(problem, starts, until(share), seed)
        routes = problem.expand(result.visits)
        if is_released:
            problem = self._contract(orders, None)
            result = self.solver.solve(problem, [routes, *starts], until(1.0, share), seed)
            routes = min(problem.expand(result.visits), routes, key=self._cost)

        best = self._no_worse_than_old(self._check(routes, orders), orders)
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
        )

    def _is_worth_fixing(self, budget: Budget) -> bool:
        if not self._fixes or budget.seconds is None or not self.fixing.release:
            return self._fixes
        base, per_node = FIXING_SECONDS
        return budget.seconds >= base + per_node * self.instance.num_nodes

    def _fixed_share(self, contracted: ContractedProblem, budget: Budget) -> float:
        """How much of the budget goes by before the release."""
        share = 1 - self.fixing.release if contracted.chains else 0.0
        if useful := getattr(self.solver, "fixing_share", None):
            return min(share, useful(self.instance.num_clients, len(self._starts), budget))
        return share

    def _contract(self, orders: Orders, scores: FloatArray | None) -> ContractedProblem:
        if scores is None and not orders.keep and not orders.skip:
            return self._whole.on_day(orders.demands)
        return self._build(orders, scores)

    def _build(self, orders: Orders, scores: FloatArray | None) -> ContractedProblem:
        """Fix, repair and contract. Clients that the orders name are left to the orders."""
        instance, tour = self.instance, self._tour
        is_named = np.zeros(instance.num_nodes, dtype=np.bool_)
        is_named[[*orders.skip, *(client for edge in orders.keep for client in edge if client)]] = 1
        fixed = np.zeros(len(tour) - 1, dtype=np.bool_)
        if scores is not None:
            scores = np.where(is_named[tour[:-1]] | is_named[tour[1:]], 0.0, scores)
            loads = scores, orders.demands, self._chain_capacity
            if self.fixing.share is None:
                fixed = repair(tour, scores > self.threshold, *loads)
            else:
                fixed = most_likely(tour, round(self.fixing.share * len(scores)), *loads)

        is_new = np.ones(instance.num_nodes, dtype=np.bool_)
        is_new[tour] = False
        paths = fixed_paths(tour, fixed) + [[client] for client in np.flatnonzero(is_new).tolist()]
        if is_named.any():
            paths = [path for path in paths if not is_named[path[0]]] + orders.paths
        problem = contract(instance, orders.demands, paths)
        return replace(problem, old=self.old.routes) if self.old else problem

    def _cost(self, routes: Routes) -> float:
        return routes_cost(self.instance, routes)

    def _check(self, routes: Routes, orders: Orders) -> Solution:
        return check_solution(
            self.instance, routes, orders.demands, keep=orders.keep, skip=orders.skip
        )

    def _no_worse_than_old(self, found: Solution, orders: Orders) -> Solution:
        if self.old and (orders.skip or self.old.cost <= found.cost):
            routes = [[c for c in route if c not in orders.skip] for route in self.old.routes]
            with suppress(InputError):
                return min(self._check(routes, orders), found, key=lambda one: one.cost)
        return found
