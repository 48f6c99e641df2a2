"""Neither our rounding nor a detour costs a vehicle, or has a day refused that can be served."""

import itertools

import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.problem.day import check_day

LINE = [[0, 0], [10, 0], [11, 0], [12, 0]]


def solved(instance, demands=None, **orders):
    demands = instance.demands if demands is None else demands
    return rg.Reoptimizer(instance, None).solve(demands, iterations=100, **orders)


@pytest.mark.parametrize("parts", [(1, 1, 1), (10, 13, 7), (1, 2, 4), (1e-3, np.pi, np.e)])
@pytest.mark.parametrize("capacity", [1, 0.07, 2000 / 3])
def test_shares_of_a_vehicle_fill_one(parts, capacity):
    shares = np.array([0, *parts]) / sum(parts) * capacity
    for base in (shares, [0, 0.01, 0.01, 0.01]):
        instance = rg.Instance(base, capacity, LINE)
        plan = solved(instance, shares)
        assert len(rg.check_solution(instance, plan.routes, shares).routes) == 1
    assert len(solved(rg.Instance(shares * (1 + 1e-7), capacity, LINE)).routes) == 2


@pytest.mark.parametrize("part", [60, 600, 7, 35])
def test_a_route_that_is_just_in_time_is_found(part):
    first, second = 100 / part, 200 / part
    durations = [[0, first, first + second], [first, 0, second], [first + second, second, 0]]
    windows = [(480, 1020), (480, 480 + first), (480, 480 + first + second)]
    instance = rg.Instance([0, 1, 1], 5, LINE[:3], durations=durations, windows=windows)
    assert solved(instance).routes == [[1, 2]]


def test_a_road_that_only_the_durations_close_is_avoided():
    durations = np.ones((4, 4))
    durations[1, 2] = durations[2, 1] = durations[0, 3] = np.nan
    plan = solved(rg.Instance([0, 1, 1, 1], 5, LINE, durations=durations))
    assert plan.routes in ([[1, 3, 2]], [[2, 3, 1]])


def test_rounded_distances_may_be_shorter_by_way_of_another_stop():
    points = [[0, 0], [1.4, 0], [2.8, 0]]
    windows = [(0, 99), (0, 99), (0, 2)]
    instance = rg.Instance([0, 1, 1], 5, points, rounding="nearest", windows=windows)
    assert solved(instance).routes == [[1, 2]]


@pytest.mark.parametrize("seed", range(30))
def test_a_day_with_a_valid_plan_is_never_refused(seed):
    rng = np.random.default_rng(seed)
    lengths, durations = rng.choice([1.0, 2, 60], (2, 6, 6))
    route = [0, *rng.permutation(range(1, 6)).tolist(), 0]
    legs = list(itertools.pairwise(route))
    arrivals = np.cumsum([durations[leg] for leg in legs])
    windows = np.zeros((6, 2))
    windows[route[1:], 1] = arrivals
    limits = {"max_duration": arrivals[-1], "max_distance": sum(lengths[leg] for leg in legs)}
    instance = rg.Instance(
        [0, 1, 1, 1, 1, 1], 5, None, lengths, durations=durations, windows=windows, **limits
    )
    for leg in legs:
        check_day(instance, instance.demands, keep=[leg], driven=[route[1 : 1 + seed % 3]])


def test_a_kept_edge_that_no_detour_saves_is_refused():
    windows = [(0, 99), (0, 99), (15, 99), (0, 15)]
    with pytest.raises(rg.InputError, match="kept edges 2-3 make a route that is 1 too late"):
        solved(rg.Instance([0, 1, 1, 1], 5, LINE, windows=windows), keep=[(2, 3)])


@pytest.mark.parametrize(("name", "most"), [("30S", 0.025), ("30L", 0.07), ("more3", 0.01)])
def test_scenarios_change_decimal_demands_by_a_fitting_amount(name, most):
    rng = np.random.default_rng(0)
    instance = rg.Instance([0, *rng.integers(3, 14, 20) / 30], 1, rng.random((21, 2)))
    for one in (instance, instance.integral):
        days = [rg.Scenario.named(name).draw(one, rng) for _ in range(30)]
        changes = np.abs([one.check_demands(day) - one.demands for day in days]) / one.load_scale
        assert most / 2 < changes.max() < most * 1.001
        assert (changes > 0).sum(axis=1).max() <= 6
