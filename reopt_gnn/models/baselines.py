"""Scorers that learn nothing."""

from collections.abc import Sequence

import numpy as np

from reopt_gnn.pipeline.scorer import Score
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.solution import Day, Solution, adjacency, edges_kept, route_edges


class Frequency:
    """How often each old edge stayed in the history, whatever the demands."""

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        shares = (history.kept(route_edges(old.routes)).sum(axis=0) + 0.5) / (len(history) + 1)
        return lambda demands: shares


class Everything:
    """Fixes every edge. Repair then cuts an overloaded route at its longest edges."""

    threshold = 0.5

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        lengths = instance.distance(*route_edges(old.routes).T)
        return lambda demands: 1 - 0.25 * lengths / (lengths.max() or 1)


class Shortness:
    """From 1 for the shortest edge to 0.5 for the longest, by rank."""

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        scores = _falling(instance.distance(*route_edges(old.routes).T))
        return lambda demands: scores


class Detour:
    """The same, by the larger of the detours that an edge's two clients cause."""

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        nodes, length = np.arange(instance.num_nodes), instance.distance
        before, after = adjacency(old.routes, instance.num_nodes).clip(0).T
        detours = length(before, nodes) + length(nodes, after) - length(before, after)
        scores = _falling(detours[route_edges(old.routes)].max(axis=1))
        return lambda demands: scores


def _falling(values: FloatArray) -> FloatArray:
    return 1 - 0.5 * values.argsort(kind="stable").argsort() / len(values)


class AtRandom:
    """Uniform scores, which are the same for the same seed and demands."""

    def __init__(self, seed: int = 0) -> None:
        self.seed = seed

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        count = len(route_edges(old.routes))
        return lambda demands: np.random.default_rng([self.seed, *demands]).random(count)


class UnchangedRoutes:
    """Fixes the routes in which no demand changed."""

    threshold = 0.5

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        def score(demands: IntArray) -> FloatArray:
            same = demands == instance.demands
            quiet = [float(same[route].all()) for route in old.routes]
            return np.repeat(quiet, [len(route) + 1 for route in old.routes])

        return score


class Oracle:
    """Reads the labels of the days that it is given: a ceiling, not a method."""

    threshold = 0.5

    def __init__(self, days: Sequence[Day]) -> None:
        self.days = days

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        edges = route_edges(old.routes)
        labels = {
            demands.tobytes(): 1.0 * edges_kept(edges, routes, instance.num_nodes)
            for demands, routes in [(instance.demands, old.routes), *self.days]
        }
        return lambda demands: labels[demands.tobytes()]
