import pytest

import reopt_gnn as rg
from reopt_gnn.problem.history import History
from reopt_gnn.problem.solution import edges_kept, route_edges

INSTANCE = rg.Instance([0, 4, 4, 4], 8, [[0, 0], [0, 3], [4, 3], [4, 0]])


def test_the_cost_includes_both_depot_edges_of_every_route():
    assert rg.check_solution(INSTANCE, [[1, 2], [], [3]]) == rg.Solution([[1, 2], [3]], 20)


@pytest.mark.parametrize(
    ("routes", "options", "message"),
    [
        ([[1, 2, 3]], {}, "Route 1 carries 12"),
        ([[1, 2], [3]], {"demands": [0, 5, 4, 4]}, "Route 1 carries 9"),
        ([[1, 2]], {}, "Client 3 is not visited"),
        ([[1, 2], [3, 1]], {}, "Client 1 is visited twice"),
        ([[1, 2], [0, 3]], {}, "visits 0"),
        ([[1, 2], [3]], {"skip": [3]}, "skipped"),
        ([[1, 2], [3]], {"keep": [(2, 3)]}, r"\(2, 3\) must be kept"),
        ([[1, 2], [3]], {"keep": [(0, 1), (1, 0)]}, r"\(0, 1\) must be kept"),
    ],
)
def test_each_fault_is_named(routes, options, message):
    with pytest.raises(rg.InputError, match=message):
        rg.check_solution(INSTANCE, routes, **options)


def test_labels_ignore_direction():
    edges = route_edges([[1, 2], [3]])
    for routes in ([[3, 2], [1]], [[1], [2, 3]]):  # Client 3 keeps one of its two depot edges.
        assert edges_kept(edges, routes, 4).tolist() == [True, False, True, True, False]


def test_the_past_day_that_fits_todays_demands_comes_first():
    history = History(INSTANCE, [(INSTANCE.demands, r) for r in ([[1, 2], [3]], [[1], [2, 3]])])
    assert history.best_fits(INSTANCE.check_demands([0, 4, 4, 8]))[0] == [[1, 2], [3]]
    assert history.best_fits(INSTANCE.check_demands([0, 8, 4, 4]))[0] == [[1], [2, 3]]


@pytest.mark.parametrize("day", [7, ([0, 1], [[1]]), ([0, 1, 1, 1], [[9]]), (1, 2, 3)])
def test_a_bad_day_of_a_history_is_named(day):
    with pytest.raises(rg.InputError, match="History, day 1"):
        History(INSTANCE, [(INSTANCE.demands, [[1], [2], [3]]), day])
