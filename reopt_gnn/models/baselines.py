"""Scorers that learn nothing."""

from collections.abc import Sequence

from reopt_gnn.pipeline.scorer import Score
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Day, Solution, edges_kept, route_edges


class Frequency:
    """How often each old edge stayed in the history, whatever the demands."""

    def prepare(self, instance: Instance, old: Solution, history: History) -> Score:
        shares = (history.kept(route_edges(old.routes)).sum(axis=0) + 0.5) / (len(history) + 1)
        return lambda demands: shares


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
