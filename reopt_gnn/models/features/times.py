"""How much time each client of the old routes has to spare, in the mean time between two stops."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from reopt_gnn.models.features.graph import Graph
from reopt_gnn.problem.instance import FloatArray, IntArray
from reopt_gnn.problem.schedule import schedule

NAMES = ("time_slack", "onward_slack", "wait", "window_width", "shift_slack")
PLENTY = 100.0
_tables: WeakKeyDictionary[Graph, FloatArray] = WeakKeyDictionary()


def _table(graph: Graph) -> FloatArray:
    instance, times, tour = graph.instance, graph.instance.times, graph.tour
    table = np.zeros((len(NAMES), instance.num_nodes))
    for route in graph.routes:
        visits, kind = schedule(instance, route), instance.kind_of(route).within(times)
        nodes, own = kind.path(route), slice(1, len(route) + 1)
        _, arrival, wait, _ = np.array(visits).T
        slack = times.closes[nodes] - arrival - wait
        slack[-1] = min(slack[-1], kind.closes - arrival[-1])
        # A delay is absorbed by the waits that follow.
        onward = np.minimum.accumulate((slack + wait.cumsum())[::-1])[::-1] - wait.cumsum()
        length = instance.distance(nodes[:-1], nodes[1:]).sum()
        shift = kind.max_duration - (arrival[-1] - arrival[0])
        table[:3, route] = slack[own], onward[own], wait[own]
        table[4, route] = min(shift, (kind.max_distance - length) / times.speed)
    table[3] = times.closes - times.opens
    unit = (instance.travel(tour[:-1], tour[1:]) + times.service[tour[1:]]).mean() or 1.0
    return np.arcsinh(np.clip(table / unit, -PLENTY, PLENTY))


class _Row:
    def __init__(self, index: int) -> None:
        self.index = index

    def __call__(self, graph: Graph, demands: IntArray) -> FloatArray:
        if graph not in _tables:
            _tables[graph] = _table(graph)
        return _tables[graph][self.index]


TIME_FEATURES: dict[str, Callable[[Graph, IntArray], FloatArray]] = {
    name: _Row(index) for index, name in enumerate(NAMES)
}
