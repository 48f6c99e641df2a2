import sys

import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.pipeline.chains import contract, fixed_paths, repair
from reopt_gnn.problem.day import DayProblem
from reopt_gnn.problem.solution import edges_kept, giant_tour, route_edges
from reopt_gnn.solvers.base import Budget, Result
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.sisr import SISR
from reopt_gnn.solvers.sisr.annealing.annealer import Annealer
from reopt_gnn.solvers.sisr.construction.savings import savings_routes
from reopt_gnn.solvers.sisr.model.conversion import items_of
from reopt_gnn.solvers.sisr.model.items import tour_cost
from reopt_gnn.solvers.sisr.model.tours import NOWHERE, as_tour, as_visits
from reopt_gnn.solvers.sisr.population.partition_crossover import merged
from reopt_gnn.solvers.sisr.runtime.clock import Clock
from reopt_gnn.solvers.sisr.tuning import Tuning
from tests.solvers.cases import checked_cost, optimum, random_problem


@pytest.mark.parametrize("seed", range(40))
def test_it_finds_the_optimum_from_scratch(seed):
    problem = random_problem(seed)
    result = SISR().solve(problem, [], Budget(iterations=5000), seed)
    assert checked_cost(problem, result) == pytest.approx(optimum(problem))


def partly_fixed(size, seed):
    instance, rng = rg.generate_instance(size, seed=seed), np.random.default_rng(seed)
    whole = ContractedProblem.whole(instance, instance.demands)
    old = whole.expand(savings_routes(whole))
    demands, tour = rg.Scenario.named("30L").draw(instance, rng), giant_tour(old)
    scores = rng.random(len(tour) - 1)
    fixed = repair(tour, scores > 0.6, scores, demands, instance.capacity)
    return contract(DayProblem.plain(instance, demands), fixed_paths(tour, fixed), []), old


@pytest.mark.parametrize("size", [60, 500, 2000])
def test_search_keeps_fixed_edges_and_improves_on_the_repaired_start(size):
    problem, old = partly_fixed(size, seed=size)
    start, found = (SISR().solve(problem, [old], Budget(iterations=n), 0) for n in (0, 60_000))
    assert checked_cost(problem, found) < checked_cost(problem, start)


@pytest.mark.parametrize("seed", range(5))
def test_the_kernels_running_cost_follows_the_routes(seed):
    problem, _ = partly_fixed(80, seed)
    items = items_of(problem)
    annealer = Annealer(items, Tuning(), seed)
    annealer.start(as_tour(savings_routes(problem)))
    first = annealer.now["cost"]
    offset = first - tour_cost(items, annealer.best())
    list(annealer.cool(Clock(Budget(iterations=20_000)), 1.0, 3.0, NOWHERE))
    assert tour_cost(items, annealer.best()) + offset == annealer.now["best_cost"] < first


def test_savings_join_the_clients_that_lie_on_one_side():
    instance = rg.Instance([0, 1, 1, 1, 1], 2, [[0, 0], [9, 1], [-9, 1], [9, -1], [-9, -1]])
    problem = ContractedProblem.whole(instance, instance.demands)
    assert sorted(map(sorted, problem.expand(savings_routes(problem)))) == [[1, 3], [2, 4]]


def test_a_real_instance_comes_close_to_its_best_known_cost(cvrplib):
    instance = rg.read_instance(cvrplib / "X-n110-k13.vrp")
    plan = rg.Reoptimizer(instance, None).solve(instance.demands, iterations=400_000)
    assert plan.cost <= 1.005 * rg.read_solution(cvrplib / "X-n110-k13.sol", instance).cost


@pytest.mark.parametrize("seed", range(10))
def test_merging_two_plans_is_feasible_and_never_worse(seed):
    problem, old = partly_fixed(150, seed)
    items = items_of(problem)
    plans = [SISR().solve(problem, [old], Budget(iterations=1500), s).visits for s in (0, 1)]
    one, other = map(as_tour, plans)
    joint = checked_cost(problem, Result(as_visits(merged(items, one, other))))
    assert joint <= min(problem.cost(plans[0]), problem.cost(plans[1]))


@pytest.mark.parametrize("size", [50, 400, 1500])
@pytest.mark.parametrize("threads", [2, 5])
def test_a_seed_and_a_thread_count_give_one_plan(size, threads):
    problem, old = partly_fixed(size, 0)
    budget = Budget(iterations=10_000, threads=threads)
    first, *again = (SISR().solve(problem, [old], budget, 3) for _ in range(3))
    assert again == [first, first]
    checked_cost(problem, first)


def test_a_good_plan_changes_little_and_a_poor_one_everywhere(cvrplib):
    instance = rg.read_instance(cvrplib / "Leuven1.vrp")
    good = rg.read_solution(cvrplib / "Leuven1.sol", instance).routes
    demands = rg.Scenario.named("more3").draw(instance, np.random.default_rng(0))

    def kept(old):
        plan = rg.Reoptimizer(instance, old).solve(demands, iterations=150_000)
        return [edges_kept(route_edges([route]), plan.routes, 3001).mean() for route in old]

    assert np.mean(kept(good)) > 0.96
    assert np.quantile(kept([sorted(route) for route in good]), 0.95) < 0.75


def test_among_equal_plans_the_old_one_is_returned():
    grid = [(x, y) for x in range(6) for y in range(6)]
    instance = rg.Instance([0] + [1] * 35, 7, grid, rounding="nearest")
    old = rg.Reoptimizer(instance, None).solve(instance.demands, iterations=100_000)
    demands = instance.demands.copy()
    demands[9] = 0
    for seed in range(3):
        plan = rg.Reoptimizer(instance, old).solve(demands, iterations=5000, seed=seed)
        assert plan.cost < old.cost or edges_kept(route_edges(old.routes), plan.routes, 36).all()


def test_a_vehicle_is_saved_where_the_load_just_fits_one_fewer():
    rng = np.random.default_rng(0)
    coords = np.vstack([[0, 0], 1000 + rng.uniform(0, 50, (24, 2))])
    instance = rg.Instance([0, *[5, 7, 8, 11, 3, 6] * 4], 20, coords)
    old = [list(range(first, min(first + 2, 25))) for first in range(1, 25, 2)]
    plan = rg.Reoptimizer(instance, old).solve(instance.demands, iterations=10_000)
    assert len(plan.routes) == 8


def test_the_constructor_leaves_nothing_to_compile():
    problem, old = partly_fixed(1400, 0)
    rg.Reoptimizer(problem.instance, old)
    modules = [module for name, module in sys.modules.items() if "solvers.sisr." in name]
    entries = [v for module in modules for v in vars(module).values() if hasattr(v, "signatures")]
    before = [len(entry.signatures) for entry in entries]
    for starts in ([old], [], [old[1:]]):
        SISR().solve(problem, starts, Budget(iterations=30_000), 0)
    assert [len(entry.signatures) for entry in entries] == before


def test_changes_that_gain_nothing_are_undone_and_the_others_stay(monkeypatch):
    sides = [(x, y) for x in (10, -10) for y in (0, 5, 10)]
    instance, old = rg.Instance([0] + [1] * 6, 3, [(0, 0), *sides]), [[1, 2, 3], [4, 6, 5]]
    problem = ContractedProblem.whole(instance, instance.demands).but(old=old)
    found = as_tour(problem.project([[2, 1, 3], [4, 5, 6]]))
    monkeypatch.setattr("reopt_gnn.solvers.sisr.phases.Search.run", lambda *_: found)
    routes = problem.expand(SISR().solve(problem, [old], Budget(iterations=9), 0).visits)
    assert sorted(min(route, route[::-1]) for route in routes) == [[1, 2, 3], [4, 5, 6]]


def test_a_route_that_runs_against_the_cheap_direction_is_turned_round():
    ahead = (np.arange(41) - np.arange(41)[:, None]) % 41  # On a ring road.
    instance = rg.Instance([0] + [1] * 40, 40, distances=np.minimum(10 * ahead, 11 * (41 - ahead)))
    problem, backwards = ContractedProblem.whole(instance, instance.demands), [[*range(40, 0, -1)]]
    assert problem.cost(SISR().solve(problem, [backwards], Budget(iterations=20), 0).visits) == 410
