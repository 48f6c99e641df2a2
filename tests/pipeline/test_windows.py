"""Time windows and longest routes, against brute force."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.models.baselines import Everything
from tests.brute_force import best_under_orders, is_in_time

OLD = [[1, 2, 3], [4, 5]]
solvers = pytest.mark.parametrize(("solver", "iterations"), [("sisr", 15_000), ("pyvrp", 600)])


def tiny(seed):
    """The instance, its matrix, and whether a route is allowed. Every stop can be served alone."""
    rng = np.random.default_rng(seed)
    points = rng.integers(-10, 10, (7, 2))
    matrix = np.abs(points[:, None] - points).sum(axis=2)
    travel = matrix + rng.integers(0, 2, 7) * (matrix > 0)
    opens, service = np.append(5, rng.integers(20, 110, 6)), np.append(0, rng.integers(0, 9, 6))
    closes = np.maximum(opens + np.append(195, rng.integers(0, 60, 6)), 50)
    windows = np.column_stack([opens, closes])
    longest = max(70, (travel[0] + service + travel[:, 0]).max()) if seed % 2 else math.inf
    farthest = max(50, 2 * matrix[0].max()) if seed % 3 == 0 else math.inf
    instance = rg.Instance(
        [0, *rng.integers(1, 6, 6)],
        14,
        distances=matrix,
        durations=travel,
        windows=windows,
        service=service,
        max_duration=longest,
        max_distance=farthest,
    )
    lists = travel.tolist(), windows.tolist(), service.tolist()

    def allows(route):
        length = sum(matrix[leg] for leg in pairwise([0, *route, 0]))
        return length <= farthest and is_in_time(route, *lists, longest)

    return instance, matrix.tolist(), allows


@pytest.mark.parametrize("seed", range(6))
def test_the_checker_passes_just_the_routes_that_are_in_time(seed):
    instance, _, allows = tiny(seed)

    def passes(route):
        try:
            return bool(rg.check_solution(instance, [route], [0] * 7, allow_missing=True))
        except rg.InputError:
            return False

    routes = list(permutations(range(1, 7), 3))
    assert [passes(route) for route in routes] == [allows(route) for route in routes]


@pytest.mark.parametrize("seed", range(24))
@solvers
def test_contracted_chains_give_the_optimum_with_those_edges(seed, solver, iterations):
    instance, matrix, allows = tiny(seed)
    fixing = rg.Fixing.paper()
    plan = rg.Reoptimizer(instance, OLD, None, Everything(), solver, fixing=fixing).solve(
        instance.demands, iterations=iterations
    )
    problem = plan.contracted
    paths = [*problem.chains, *([0, *route, 0] for route in problem.closed)]
    keep = [edge for path in paths for edge in pairwise(path)]
    keep += [
        (c, 0) if end & 1 else (0, c) for end, c in enumerate(problem.ends) if problem.tied[end]
    ]
    assert plan.cost == best_under_orders(matrix, instance.demands, 14, keep=keep, allows=allows)


@pytest.mark.parametrize("seed", range(24))
@solvers
def test_orders_give_the_optimum_or_an_error(seed, solver, iterations):
    instance, matrix, allows = tiny(seed)
    first, second, third = (1 + np.argsort(instance.windows[1:, 0])[:3]).tolist()
    orders = [
        {},
        {"keep": [(first, second), (second, third)]},
        {"driven": [[first], [second, third]]},
        {"max_vehicles": 2, "skip": [6], "keep": [(first, third)] * (6 not in (first, third))},
    ][seed % 4]
    best = best_under_orders(matrix, instance.demands, 14, allows=allows, **orders)
    reopt = rg.Reoptimizer(instance, OLD, [(instance.demands, [[6, 1]])], solver=solver)
    if best == math.inf:
        with pytest.raises(rg.InputError):
            reopt.solve(instance.demands, iterations=400, **orders)
    else:
        assert reopt.solve(instance.demands, iterations=iterations, **orders).cost == best


@pytest.mark.parametrize("seed", range(6))
def test_no_time_still_gives_a_plan_in_time(seed):
    instance, _, allows = tiny(seed)
    for old in (OLD, None):
        assert all(map(allows, rg.Reoptimizer(instance, old).solve(instance.demands, 0).routes))


LINE = [[0, 0], [10, 0], [20, 0]]


def test_a_day_may_change_the_windows_and_the_plan_tells_the_times():
    instance = rg.Instance([0, 1, 1], 5, LINE, service=2, speed=2)
    windows = [[0, 99], [40, 50], [0, 20]]
    plan = rg.Reoptimizer(instance, [[1, 2]]).solve([0, 1, 1], iterations=50, windows=windows)
    assert plan.schedule == [[(0, 10, 0, 10), (2, 20, 0, 22), (1, 27, 13, 42), (0, 47, 0, 47)]]
    with pytest.raises(rg.InputError, match="reaches client 2 at 47, but it closes at 20"):
        rg.check_solution(instance, [[1, 2]], windows=windows)


@pytest.mark.parametrize(
    ("times", "options", "orders", "message"),
    [
        ({"windows": [[0, 99], [0, 99], [0, 15]]}, {}, {}, "Client 2 cannot be reached before 20"),
        ({"windows": [[0, 35], [0, 99], [0, 99]]}, {}, {}, "the depot closes at 35"),
        ({"max_duration": 45, "service": 6}, {}, {}, "Client 2 takes 46 to serve alone"),
        ({"max_distance": 39}, {}, {}, "Client 2 is a round trip of 40"),
        ({"max_duration": 45, "service": 3}, {}, {"keep": [(1, 2)]}, "1-2 make a route that takes"),
        ({"max_duration": 99}, {"solver": "hgs"}, {}, "HGS cannot honour time windows"),
        ({"max_duration": 99}, {"solver": "pyvrp"}, {"move_cost": 1}, "PyVRP cannot honour a cost"),
    ],
)
def test_an_impossible_day_is_named_before_any_search(times, options, orders, message):
    reopt = rg.Reoptimizer(rg.Instance([0, 1, 1], 5, LINE, **times), [[1, 2]], **options)
    with pytest.raises(rg.InputError, match=message):
        reopt.solve([0, 1, 1], time_limit=600, **orders)
