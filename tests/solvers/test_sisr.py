import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.pipeline.chains import contract, fixed_paths, repair
from reopt_gnn.problem.solution import giant_tour
from reopt_gnn.solvers.base import Budget, Result
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.sisr import SISR
from reopt_gnn.solvers.sisr.savings import savings_routes
from reopt_gnn.solvers.sisr.search import Search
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
    return contract(instance, demands, fixed_paths(tour, fixed)), old


@pytest.mark.parametrize("size", [60, 500, 2000])
def test_search_keeps_fixed_edges_and_improves_on_the_repaired_start(size):
    problem, old = partly_fixed(size, seed=size)
    start, found = (SISR().solve(problem, [old], Budget(iterations=n), 0) for n in (0, 60_000))
    assert checked_cost(problem, found) < checked_cost(problem, start)


@pytest.mark.parametrize("seed", range(5))
def test_the_kernels_running_cost_follows_the_routes(seed):
    problem, _ = partly_fixed(80, seed)
    search = Search(problem, savings_routes(problem), seed, temperature=50)
    offset = checked_cost(problem, Result(search.visits(best=True))) - search.best_cost
    search.run(20_000)
    assert search.best_cost + offset == checked_cost(problem, Result(search.visits(best=True)))
    assert search.now["cost"] + offset == checked_cost(problem, Result(search.visits(best=False)))


def test_savings_join_the_clients_that_lie_on_one_side():
    instance = rg.Instance([0, 1, 1, 1, 1], 2, [[0, 0], [9, 1], [-9, 1], [9, -1], [-9, -1]])
    problem = ContractedProblem.whole(instance, instance.demands)
    assert sorted(map(sorted, problem.expand(savings_routes(problem)))) == [[1, 3], [2, 4]]


def test_a_real_instance_comes_close_to_its_best_known_cost(cvrplib):
    instance = rg.read_instance(cvrplib / "X-n110-k13.vrp")
    plan = rg.Reoptimizer(instance, None).solve(instance.demands, iterations=400_000)
    assert plan.cost <= 1.005 * rg.read_solution(cvrplib / "X-n110-k13.sol", instance).cost
