"""Scorers that learn nothing."""

from collections.abc import Sequence

import numpy as np

from reopt_gnn.pipeline.scorer import DEFAULT_THRESHOLD, Score, Scorer
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import FloatArray, Instance, IntArray
from reopt_gnn.problem.solution import Day, Solution, adjacency, edges_kept, route_edges


class Frequency:
    """How often each old edge stayed on the past days that served its clients."""

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        edges = route_edges(old.routes)
        chances = history.served()[:, edges].all(axis=2).sum(axis=0)
        shares = (history.kept(edges).sum(axis=0) + 0.5) / (chances + 1)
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
    """Reads the labels of the days that it is given: a ceiling, not a method.

    It ranks the edges that stay above those that go, and each of the two by frequency.
    """

    threshold = 0.5

    def __init__(self, days: Sequence[Day]) -> None:
        self.days = days

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        edges, usual = route_edges(old.routes), Frequency().prepare(instance, old, history)
        labels = {
            demands.tobytes(): edges_kept(edges, routes, instance.num_nodes)
            for demands, routes in [(instance.demands, old.routes), *self.days]
        }
        return lambda demands: (2 * labels[demands.tobytes()] + usual(demands)) / 3


class Taught:
    """A scorer that sees `days` in place of the history, so that a rule gets a model's days."""

    def __init__(self, scorer: Scorer, days: Sequence[Day]) -> None:
        self.scorer, self.days = scorer, days
        self.threshold = getattr(scorer, "threshold", DEFAULT_THRESHOLD)

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        return self.scorer.prepare(instance, old, History(instance, self.days))


class Given:
    """Scores that are known already, for days with these `demands`."""

    def __init__(self, demands: Sequence[IntArray], scores: Sequence[FloatArray]) -> None:
        self.scores = {day.tobytes(): row for day, row in zip(demands, scores, strict=True)}

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        nothing = np.zeros(len(route_edges(old.routes)))
        return lambda demands: self.scores.get(demands.tobytes(), nothing)
