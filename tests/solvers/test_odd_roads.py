"""Closed roads, outliers and crowded addresses leave the solvers' scales alone."""

import numpy as np
import pytest

import reopt_gnn as rg

INSTANCE = rg.generate_instance(50, seed=5)
NODES = np.arange(INSTANCE.num_nodes)
BUDGETS = {"sisr": 40_000, "pyvrp": 1500}


def solved(instance, solver):
    reopt = rg.Reoptimizer(instance, None, solver=solver)
    return reopt.solve(instance.demands, iterations=BUDGETS[solver])


@pytest.fixture(scope="module")
def best():
    return solved(INSTANCE, "sisr")


@pytest.mark.parametrize("solver", BUDGETS)
@pytest.mark.parametrize("unit", [1, 0.37])
def test_a_closed_depot_leg_that_no_good_plan_drives_changes_nothing(best, solver, unit):
    matrix, inner = INSTANCE.distance(NODES[:, None], NODES) * unit, max(best.routes, key=len)[2]
    matrix[0, inner] = matrix[inner, 0] = 2147483647
    instance = rg.Instance(INSTANCE.demands, INSTANCE.capacity, distances=matrix)
    assert solved(instance, solver).cost <= 1.003 * best.cost * unit


@pytest.mark.parametrize("solver", BUDGETS)
def test_a_far_outlier_leaves_the_rest_well_planned(best, solver):
    coords = np.vstack([INSTANCE.coords, INSTANCE.coords[0] + [1e8, 0]])
    demands = [*INSTANCE.demands, INSTANCE.capacity]
    instance = rg.Instance(demands, INSTANCE.capacity, coords, rounding="nearest")
    assert solved(instance, solver).cost - 2e8 <= 1.003 * best.cost


@pytest.mark.parametrize("solver", BUDGETS)
def test_many_parcels_at_one_address_cost_no_more_than_one_order_there(solver):
    coords = np.random.default_rng(0).integers(0, 500, (13, 2))
    orders = rg.Instance([0] + [40] * 12, 2000, coords, rounding="nearest")
    parcels = np.vstack([coords[0], np.tile(coords[1:], (40, 1))])
    instance = rg.Instance([0] + [1] * 480, 2000, parcels, rounding="nearest")
    assert len({tuple(instance.coords[n]) for n in instance.neighbours[1]}) > 9
    assert solved(instance, solver).cost <= solved(orders, solver).cost


@pytest.mark.parametrize("others", [0, 1, 5])
@pytest.mark.parametrize("solver", ["sisr", "pyvrp"])
def test_a_crowd_at_the_farthest_address_is_served(others, solver):
    coords = [(0, 0), *((10 * (i + 1), 0) for i in range(others)), *[(100, 0)] * 12]
    instance = rg.Instance([0] + [1] * (others + 12), 20, coords=coords)
    for node, near in enumerate(instance.neighbours.tolist()):
        assert len(set(near) - {0, node}) == instance.num_clients - 1
    reoptimizer = rg.Reoptimizer(instance, None, solver=solver)
    assert reoptimizer.solve(instance.demands, iterations=200).cost == 200
