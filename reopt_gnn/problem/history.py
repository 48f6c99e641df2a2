"""Solved days of one instance, as arrays that answer questions about a new day quickly."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.impossible_fleet import required_stops
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.solution import Day, Routes, adjacency, is_second_copy, times_driven

# What overload will cost to undo, in units of the instance's spacing.
PER_EXCESS = 6.0  # For each mean demand of it.
PER_OVERLOADED_ROUTE = 1.5


class History(Sequence[Day]):
    """`(demands, routes)` pairs, checked. A day may leave clients out or overload a vehicle.

    Its demands are those of `instance.integral`.
    """

    def __init__(self, instance: Instance, days: Iterable[tuple[ArrayLike, Routes]] = ()) -> None:
        self.instance = instance.integral
        self._days: list[Day] = []
        costs = []
        if not isinstance(days, Iterable):
            raise InputError(f"A history is a list of (demands, routes) pairs, not {days!r}.")
        for index, day in enumerate(days):
            try:
                demands, routes = day
                routes = getattr(routes, "routes", routes)
                solution = check_solution(instance, routes, allow_overload=True, allow_missing=True)
                self._days.append(Day(instance.integer_demands(demands), solution.routes))
            except InputError as error:
                raise InputError(f"History, day {index}: {error}") from None
            except (TypeError, ValueError):
                raise InputError(f"History, day {index}: not a (demands, routes) pair.") from None
            costs.append(solution.cost)
        self.costs = np.array(costs)
        driven = [route for day in self._days for route in day.routes]
        lengths = np.array([len(route) for route in driven], dtype=np.int64)
        self._clients = np.array([c for route in driven for c in route], dtype=np.int64)
        self._route_starts = lengths.cumsum() - lengths
        self._day_of_route = np.repeat(
            np.arange(len(self)), np.array([len(day.routes) for day in self._days], dtype=np.int64)
        )
        # A day that left a client out is charged about what serving the client takes.
        served = np.bincount(self._day_of_route, lengths, minlength=len(self))
        self._unserved = instance.num_clients - served
        self._rooms = np.full(len(driven), self.instance.capacity)
        if fleet := instance.fleet:  # Lost prizes are in the costs already.
            required = required_stops(fleet, ())
            is_required = np.isin(self._clients, required)
            days_of = np.repeat(self._day_of_route, lengths)
            self._unserved = len(required) - np.bincount(days_of, is_required, minlength=len(self))
            self._rooms[:] = [instance.loads.room(instance.kind_of(r).capacity[0]) for r in driven]

    def __len__(self) -> int:
        return len(self._days)

    def __getitem__(self, index: int) -> Day:  # type: ignore[override]
        return self._days[index]

    def driven(self, pairs: IntArray) -> NDArray[np.int8]:
        """How often each day drives between each pair of nodes: [num_days, num_pairs]."""
        size = self.instance.num_nodes
        rows = [times_driven(pairs, adjacency(day.routes, size)) for day in self._days]
        return np.array(rows, dtype=np.int8).reshape(len(self), len(pairs))

    def kept(self, edges: IntArray) -> NDArray[np.bool_]:
        """Each day's `edges_kept`: [num_days, num_edges]."""
        return self.driven(edges) > is_second_copy(edges)

    def served(self) -> NDArray[np.bool_]:
        """Which nodes each day visits: [num_days, num_nodes]."""
        found = np.zeros((len(self), self.instance.num_nodes), dtype=np.bool_)
        lengths = np.diff(self._route_starts, append=len(self._clients))
        found[np.repeat(self._day_of_route, lengths), self._clients] = found[:, 0] = True
        return found

    def estimates(self, demands: IntArray) -> FloatArray:
        """Roughly what each day's routes would cost once repaired for `demands`: [num_days]."""
        if not len(self._clients):
            return np.zeros(len(self))
        loads = np.add.reduceat(demands[self._clients], self._route_starts)
        excess = np.maximum(loads - self._rooms, 0) / max(demands.mean(), 1)
        trouble = PER_EXCESS * excess + PER_OVERLOADED_ROUTE * (excess > 0)
        repairs = np.bincount(self._day_of_route, trouble, minlength=len(self))
        return self.costs + self.instance.spacing * (repairs + PER_EXCESS * self._unserved)

    def best_fits(self, demands: IntArray) -> list[Routes]:
        """All days' routes, the most promising start for `demands` first."""
        return [self._days[i].routes for i in self.estimates(demands).argsort(kind="stable")]
