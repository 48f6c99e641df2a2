"""One-way and closed roads, driven stops, move costs and a limited fleet."""

import math
from itertools import product

import numpy as np
import pytest

import reopt_gnn as rg
from tests.brute_force import best_under_orders, fewest_moved

OLD = [[1, 2], [3, 4], [5]]  # Client 6 is new.
BUDGETS = {"sisr": 12_000, "pyvrp": 600}


def tiny(seed, directed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(-50, 50, (7, 2))
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    if directed:
        matrix *= rng.uniform(1, 2, matrix.shape)
        matrix[2, 5] = matrix[0, 4] = math.inf
    return rg.Instance([0, *rng.integers(2, 8, 6)], 14, distances=matrix), matrix.tolist()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("solver", "directed", "driven", "fleet", "move_cost"),
    [
        *product(["sisr"], [False, True], [False, True], [False, True], [0, 12, 60]),
        *product(["pyvrp"], [False, True], [False, True], [False, True], [0]),
    ],
)
def test_orders_alone_and_together_give_the_optimum(
    seed, solver, directed, driven, fleet, move_cost
):
    instance, matrix = tiny(seed, directed)
    orders = {"driven": [[2, 1], [3]] if driven else [], "move_cost": move_cost}
    orders["max_vehicles"] = max(math.ceil(instance.demands.sum() / 14), 2) if fleet else None
    best = best_under_orders(matrix, instance.demands, 14, OLD, **orders)
    reopt = rg.Reoptimizer(instance, OLD, solver=solver)
    if best == math.inf:
        with pytest.raises(rg.InputError, match="No valid plan was found"):
            reopt.solve(instance.demands, iterations=BUDGETS[solver], **orders)
        return
    plan = reopt.solve(instance.demands, iterations=BUDGETS[solver], **orders)
    assert len(plan.moved) == fewest_moved(OLD, plan.routes)
    assert plan.cost + move_cost * len(plan.moved) == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_kept_and_fixed_edges_follow_their_direction(seed):
    instance, matrix = tiny(seed, True)
    orders = {"keep": [(6, 3), (1, 0)], "skip": [5]}
    best = best_under_orders(matrix, instance.demands, 14, **orders)
    reopt = rg.Reoptimizer(instance, OLD, fixing=rg.Fixing(share=0.3, release=0.8))
    assert reopt.solve(instance.demands, iterations=9000, **orders).cost == pytest.approx(best)


@pytest.fixture(scope="module")
def large():
    base, rng = rg.generate_instance(400, route_size=12, seed=1), np.random.default_rng(0)
    old = rg.Reoptimizer(base, None).solve(base.demands, iterations=60_000).routes
    nodes = np.arange(401)
    matrix = base.distance(nodes[:, None], nodes) * rng.uniform(1, 1.3, (401, 401))
    instance = rg.Instance(base.demands, base.capacity, distances=matrix)
    return rg.Reoptimizer(instance, old), rg.Scenario.named("20M").draw(base, rng)


def test_a_higher_move_cost_moves_fewer_stops_and_vehicles_keep_their_numbers(large):
    reopt, demands = large
    free, low, high = (reopt.solve(demands, iterations=40_000, move_cost=c) for c in (0, 10, 1e4))
    assert len(free.moved) > len(low.moved) > len(high.moved) > 0
    assert low.cost + 10 * len(low.moved) < free.cost + 10 * len(free.moved)
    for vehicle, route in zip(high.vehicles, high.routes, strict=True):
        stayed = set(route) - set(high.moved)
        assert not stayed or stayed <= set(reopt.old.routes[vehicle - 1])


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("move_cost", [0, 20])
def test_a_large_day_obeys_all_orders_at_once(large, threads, move_cost):
    reopt, demands = large
    driven = [route[:3] for route in reopt.old.routes[:20]]
    fleet = math.ceil(demands.sum() / reopt.instance.capacity)
    orders = {"driven": driven, "max_vehicles": fleet, "move_cost": move_cost}
    plan = reopt.solve(demands, iterations=40_000, threads=threads, **orders)
    assert len(plan.routes) == fleet
    assert all(stops in [route[:3] for route in plan.routes] for stops in driven)


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ({"max_vehicles": 1}, "in all, and 1 vehicles carry only 14"),
        ({"max_vehicles": 0}, "whole number from 1"),
        ({"driven": [[1], [2], [3], [5]], "max_vehicles": 3}, "need 4 vehicles"),
        ({"driven": [[1, 2], [2]]}, "Client 2 is listed as driven twice"),
        ({"driven": [[1]], "skip": [1]}, "driven and also skipped"),
        ({"driven": [[1, 2, 3, 4, 5, 6]]}, "driven edges 0-1, 1-2, .* more than the capacity"),
        ({"driven": [1, 2]}, "must be a list"),
        ({"keep": [(2, 5)]}, "road is closed"),
        ({"keep": [(1, 2), (3, 2)]}, "run against each other"),
        ({"move_cost": -1}, "move cost"),
    ],
)
def test_impossible_orders_are_named_before_any_search(orders, message):
    instance, _ = tiny(0, True)
    with pytest.raises(rg.InputError, match=message):
        rg.Reoptimizer(instance, OLD).solve(instance.demands, time_limit=600, **orders)


@pytest.mark.parametrize(
    ("value", "message"), [(None, "no open road to it"), (2147483647, "placeholder 2147483647")]
)
def test_a_stop_that_no_road_leads_to_is_named_unless_it_is_skipped(value, message):
    matrix = [[0, 1, 2, value], [1, 0, 1, value], [2, 1, 0, value], [3, 2, 1, 0]]
    instance = rg.Instance([0, 1, 1, 1], 5, distances=matrix, ids=["D", "a", "b", "far"])
    with pytest.raises(rg.InputError, match=f"Stop 'far' has .*{message}"):
        rg.Reoptimizer(instance, None).solve(instance.demands)
    assert rg.Reoptimizer(instance, None).solve(instance.demands, 0, skip=["far"]).cost == 4


@pytest.mark.parametrize("solver", ["hgs", "vrpsolver"])
def test_a_solver_that_cannot_take_one_way_roads_says_so(solver):
    instance, _ = tiny(0, True)
    with pytest.raises(rg.InputError, match="cannot honour distances that differ by direction"):
        rg.Reoptimizer(instance, OLD, solver=solver).solve(instance.demands)


@pytest.mark.parametrize("solver", BUDGETS)
@pytest.mark.parametrize("old", [[[1, 2, 3], [4]], [[3, 2, 1], [4]]])
def test_a_route_keeps_its_direction_where_both_cost_the_same(solver, old):
    instance = rg.Instance([0, 1, 1, 1, 1], 4, [[0, 0], [9, 0], [9, 9], [0, 9], [5, 11]])
    (route,) = rg.Reoptimizer(instance, old, solver=solver).solve([0, 1, 1, 1, 1], None, 300).routes
    assert [client for client in route if client != 4] == old[0]
