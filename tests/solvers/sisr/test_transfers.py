from dataclasses import replace
from itertools import product

import numba
import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.problem.solution import routes_cost
from reopt_gnn.solvers.base import Budget, Result
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.sisr.construction.greedy import completed
from reopt_gnn.solvers.sisr.model.conversion import items_of, projected
from reopt_gnn.solvers.sisr.model.tours import as_visits, num_routes
from reopt_gnn.solvers.sisr.runtime.clock import Clock
from reopt_gnn.solvers.sisr.transfers.moves import apply_path
from reopt_gnn.solvers.sisr.transfers.paths import FINISHED, find_path
from reopt_gnn.solvers.sisr.transfers.search import Transfers
from reopt_gnn.solvers.sisr.tuning import Tuning
from tests.solvers.cases import checked_cost, optimum, random_problem
from tests.solvers.sisr.test_search import partly_fixed

THOROUGH = Tuning(margin=1e3, ceiling=1e3)


def ample():
    return Clock(Budget(iterations=10**9))


def transfers_of(problem, routes, tuning=THOROUGH, **options):
    items = items_of(problem)
    return Transfers(items, completed(items, projected(problem, routes)), tuning, **options)


def test_load_passes_through_full_routes_to_the_one_with_room():
    coords = [(35, -500), *((10 * place, 0) for place in range(8))]
    instance = rg.Instance([0] + [1] * 8, 2, coords)
    problem = ContractedProblem.whole(instance, instance.demands)
    transfers = transfers_of(problem, [[1, 2, 3], [4, 5], [6, 7], [8]])
    assert transfers.repair(ample(), 1.0)
    routes = problem.expand(as_visits(transfers.tour()))
    assert sorted(map(sorted, routes)) == [[1, 2], [3, 4], [5, 6], [7, 8]]


def relocations(routes, source, target):
    for place, gap in product(range(len(routes[source])), range(len(routes[target]) + 1)):
        moved = [list(route) for route in routes]
        moved[target].insert(gap, moved[source].pop(place))
        yield moved


@pytest.mark.parametrize("seed", range(30))
def test_a_repair_is_between_the_optimum_and_the_best_single_relocation(seed):
    rng = np.random.default_rng(seed)
    instance = rg.Instance([0] + [1] * 7, 3, rng.uniform(0, 100, (8, 2)))
    problem, old = ContractedProblem.whole(instance, instance.demands), [[1, 2, 3, 4], [5, 6], [7]]
    transfers = transfers_of(problem, old)
    assert transfers.repair(ample(), 1.0)
    single = [plan for target in (1, 2, 3) for plan in relocations([*old, []], 0, target)]
    cost = checked_cost(problem, Result(as_visits(transfers.tour())))
    assert optimum(problem) - 1e-6 <= cost <= min(routes_cost(instance, p) for p in single) + 1e-4


@pytest.mark.parametrize("seed", range(40))
def test_transfers_keep_fixed_edges_ties_and_skips(seed):
    problem = random_problem(seed)
    transfers = transfers_of(problem, [[7, 6, 5, 4, 3, 2, 1]], replace(THOROUGH, ceiling=1e15))
    assert transfers.repair(ample(), 1.0)
    repaired = checked_cost(problem, Result(as_visits(transfers.tour())))
    transfers.shorten(ample(), 1.0)
    shortened = checked_cost(problem, Result(as_visits(transfers.tour())))
    assert optimum(problem) * (1 - 1e-9) <= shortened <= repaired * (1 + 1e-6)


def test_a_transfer_gains_exactly_what_its_search_claims():
    assert sum(map(transfers_checked, range(8))) >= 5


def transfers_checked(seed):
    problem, old = partly_fixed(120, seed)
    transfers = transfers_of(problem, old, Tuning())
    transfers.repair(ample(), 1.0)
    state, applied = (transfers.state, transfers.layout, transfers.items), 0
    for route in np.flatnonzero(transfers.layout.routes["size"]):
        before = checked_cost(problem, Result(as_visits(transfers.tour())))
        if transfers.layout.routes["size"][route] and (claimed := one_transfer(*state, route)):
            after = checked_cost(problem, Result(as_visits(transfers.tour())))
            assert after - before == pytest.approx(claimed)
            applied += 1
    return applied


@numba.njit(_nrt=False)
def one_transfer(state, layout, items, route):
    if not find_path(state, layout, items, route, -1e-6):
        return 0.0
    apply_path(state, layout, items)
    return state.labels[FINISHED].cost


def test_a_repair_stops_at_the_fleet_and_at_the_budget():
    problem, old = partly_fixed(600, 0)
    problem = ContractedProblem.whole(problem.instance, np.minimum(2 * problem.demands, 100))
    limited = transfers_of(problem, old, Tuning(), max_routes=len(old))
    assert not limited.repair(ample(), 1.0)
    assert num_routes(limited.tour()) <= len(old)
    hurried, clock = transfers_of(problem, old, Tuning()), Clock(Budget(iterations=2000))
    assert not hurried.repair(clock, 0.5)
    assert 0.5 <= clock.progress() < 1
