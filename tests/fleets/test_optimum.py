"""Each feature of a fleet, alone and mixed, against brute force."""

import math
from dataclasses import replace

import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.models.baselines import AtRandom
from reopt_gnn.problem.fleet import Fleet, Kind
from reopt_gnn.problem.solution import Route
from tests.fleets.tiny import FEATURES, Tiny

OLD = [[1, 2, 3], [], [4, 5]]
MIXES = [(name,) for name in FEATURES] + [FEATURES, FEATURES[::2], FEATURES[1::2], FEATURES[:2]]
ITERATIONS = {"sisr": 12_000, "pyvrp": 300}
mixes = pytest.mark.parametrize("features", MIXES, ids="+".join)


def solved(tiny, best, solver="sisr", old=OLD, **orders):
    reopt = rg.Reoptimizer(tiny.instance, old, solver=solver)
    if best == math.inf:
        with pytest.raises(rg.InputError, match=r"(?i)client \d"):
            reopt.solve(tiny.instance.demands, iterations=200, **orders)
        return None
    return reopt.solve(tiny.instance.demands, iterations=ITERATIONS[solver], **orders)


@mixes
@pytest.mark.parametrize("solver", ITERATIONS)
def test_the_optimum_is_found(features, solver):
    for seed in range(3):
        tiny = Tiny.random(seed, features)
        if plan := solved(tiny, best := tiny.optimum(), solver, OLD if seed else None):
            assert plan.cost == best == sum(plan.costs)


@mixes
def test_the_checker_passes_just_the_routes_that_a_vehicle_can_drive(features):
    tiny = Tiny.random(0, features)
    for vehicle, kind in enumerate(tiny.instance.fleet.vehicles):
        for route in ([1], [2, 5], [5, 2], [3, 1, 4], [4, 3, 2], [5, 1, 2, 3]):
            skip = {1, 2, 3, 4, 5} - set(route)
            try:
                cost = rg.check_solution(tiny.instance, [Route(route, vehicle)], skip=skip).cost
            except rg.InputError:
                cost = math.inf
            assert cost == tiny.cost(kind, route)


@mixes
@pytest.mark.filterwarnings("ignore:The fleet could not serve")
def test_contracted_chains_give_the_optimum_with_those_edges(features):
    for seed in range(2):
        tiny, fixing = Tiny.random(seed, features), replace(rg.Fixing.paper(), threshold=0.4)
        if tiny.optimum() == math.inf:
            continue
        reopt = rg.Reoptimizer(tiny.instance, OLD, model=AtRandom(seed), fixing=fixing)
        plan = reopt.solve(tiny.instance.demands, iterations=20_000)
        problem = plan.contracted
        ties = problem.tied.reshape(-1, 2).tolist()
        chains = [
            [0] * a + chain + [0] * b for chain, (a, b) in zip(problem.chains, ties, strict=True)
        ]
        assert plan.cost == tiny.optimum(chains)


@mixes
@pytest.mark.filterwarnings("ignore:The plan moves")
def test_a_days_orders_give_the_optimum(features):
    tiny, homes = Tiny.random(5, features), {1: 0, 2: 0, 3: 0, 4: 2, 5: 2}
    best = tiny.optimum(homes=homes, move_cost=7)
    if plan := solved(tiny, best, move_cost=7):
        assert plan.cost + 7 * len(plan.moved) == best
    best = tiny.optimum([[3, 5]], skip=[2], most=2)
    if plan := solved(tiny, best, keep=[(3, 5)], skip=[2], max_vehicles=2, threads=2):
        assert plan.cost == best and 2 not in plan.unserved
    best = tiny.optimum([[0, 4]], pinned={4: 1})
    if plan := solved(tiny, best, driven={"B": [4]}):
        assert plan.cost == best and plan.routes[plan.vehicles.index("B")][0] == 4


def test_equal_vehicles_keep_their_names_from_day_to_day():
    plain = rg.generate_instance(30, route_size=6)
    instance = plain.with_fleet(Fleet.of([Kind((plain.capacity,))] * 9, 31, "abcdefghi"))
    routes = rg.Reoptimizer(plain, None).solve(plain.demands, iterations=50_000).routes
    old = [Route(route, 8 - index) for index, route in enumerate(routes)]
    today = plain.demands.copy()
    today[routes[0][0]] += 30
    plan = rg.Reoptimizer(instance, old).solve(today, iterations=20_000)
    unnamed = rg.Reoptimizer(plain, routes).solve(today, iterations=0)
    assert len(plan.moved) == len(replace(unnamed, routes=plan.routes).moved) < 15


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_a_large_mixed_day_repeats_and_gains_from_its_search(threads):
    plain, rng = rg.generate_instance(500, route_size=12), np.random.default_rng(0)
    opens = np.append(0, rng.integers(0, 4000, 500))
    timed = plain.with_windows(np.column_stack([opens, opens + 2500 + 9000 * (opens == 0)]))
    kinds = [Kind((plain.capacity // 2,), fixed_cost=100)] * 40 + [
        Kind((plain.capacity,), fixed_cost=300)
    ] * 30
    prizes = np.where(np.arange(501) % 5 == 1, 40.0, np.inf)
    instance = timed.with_fleet(replace(Fleet.of(kinds, 501, range(1, 71)), prizes=prizes))
    reopt = rg.Reoptimizer(instance, None)
    first, one, other = (
        reopt.solve(plain.demands, iterations=n, threads=threads) for n in (0, 30_000, 30_000)
    )
    assert one.routes == other.routes and one.cost < 0.9 * first.cost and one.unserved


def test_a_move_cost_keeps_drivers_stops_on_a_day_with_windows(solomon):
    instance = rg.read_instance(solomon / "RC101.txt")
    old = rg.Reoptimizer(instance, None).solve(instance.demands, iterations=0)
    free, dear = (
        rg.Reoptimizer(instance, old).solve(instance.demands, iterations=20_000, move_cost=cost)
        for cost in (0, 1000)
    )
    assert free.cost < dear.cost <= old.cost and len(free.moved) > 20 and dear.moved == []


@pytest.mark.parametrize("solver", ITERATIONS)
def test_a_closed_road_from_the_depot_does_no_harm_to_a_large_day_with_windows(solver):
    plain, nodes = rg.generate_instance(400), np.arange(401)
    opens = np.append(0, np.random.default_rng(0).integers(2000, 6000, 400))
    windows, costs = np.column_stack([opens, opens + 1500 + 20_000 * (opens == 0)]), []
    for is_closed in (False, True):
        matrix = plain.distance(nodes[:, None], nodes)
        matrix[0, 7] = np.nan if is_closed else matrix[0, 7]
        instance = rg.Instance(plain.demands, plain.capacity, distances=matrix, windows=windows)
        reopt = rg.Reoptimizer(instance, [[1]], solver=solver)
        costs.append(reopt.solve(plain.demands, iterations=ITERATIONS[solver] // 3).cost)
    assert costs[1] < 1.1 * costs[0]
