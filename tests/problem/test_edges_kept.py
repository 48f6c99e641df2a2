"""The labels."""

from collections import Counter

import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.models.baselines import Oracle
from reopt_gnn.problem.history import History
from reopt_gnn.problem.solution import Day, edges_kept, route_edges

INSTANCE = rg.Instance([0, 1, 1, 1], 3, [[0, 0], [0, 3], [4, 3], [4, 0]])


@pytest.mark.parametrize(
    ("routes", "kept"),
    [
        ([[1], [2, 3]], [True, True]),
        ([[1, 2, 3]], [True, False]),
        ([[3, 2, 1]], [True, False]),
        ([[2, 1, 3]], [False, False]),
    ],
)
def test_a_lone_client_keeps_as_many_depot_edges_as_it_still_has(routes, kept):
    edges = route_edges([[1], [2, 3]])
    assert edges_kept(edges, routes, 4)[:2].tolist() == kept
    assert History(INSTANCE, [(INSTANCE.demands, routes)]).kept(edges)[0, :2].tolist() == kept


def test_the_kept_edges_are_those_that_two_plans_share_counted_with_their_copies():
    rng = np.random.default_rng(0)

    def plan():
        parts = np.split(1 + rng.permutation(6), np.flatnonzero(rng.random(6) < 0.5))
        return [part.tolist() for part in parts if len(part)]

    def counted(edges):
        return Counter(map(frozenset, edges.tolist()))

    for _ in range(200):
        old, new = route_edges(plan()), plan()
        assert counted(old[edges_kept(old, new, 7)]) == counted(old) & counted(route_edges(new))


def test_the_oracle_fixes_no_route_that_the_best_plan_lacks():
    today = np.array([0, 1, 1, 0])
    oracle = Oracle([Day(today, [[1, 2, 3]])])
    reopt = rg.Reoptimizer(INSTANCE, [[1], [2, 3]], model=oracle, fixing=rg.Fixing.paper())
    assert reopt.solve(today, iterations=100).cost == 14
