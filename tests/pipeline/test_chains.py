from itertools import pairwise

import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.pipeline.chains import contract, fixed_paths, most_likely, repair
from reopt_gnn.problem.day import DayProblem
from reopt_gnn.problem.solution import giant_tour, route_edges
from reopt_gnn.problem.vehicles import match_vehicles
from tests.brute_force import brute_force
from tests.solvers.cases import random_instance


def repaired(routes, scores, demands, capacity):
    tour, scores = giant_tour(routes), np.array(scores)
    return fixed_paths(tour, repair(tour, scores > 0.5, scores, np.array(demands), capacity))


def test_repair_cuts_an_overloaded_chain_at_its_least_likely_edge():
    assert repaired([[1, 2, 3]], [0, 0.9, 0.6, 0], [0, 4, 4, 4], 10) == [[1, 2], [3]]


def test_repair_cuts_again_and_leaves_depot_edges_which_carry_no_load():
    scores = [0.51, 0.6, 0.9, 0.7, 0.95, 0.52]
    assert repaired([[1, 2, 3, 4, 5]], scores, [0, *[4] * 5], 8) == [[0, 1], [2, 3], [4, 5, 0]]


def test_a_chain_that_just_fits_stays_whole():
    assert repaired([[1, 2], [3]], [1] * 5, [0, 5, 5, 9], 10) == [[0, 1, 2, 0], [0, 3, 0]]


@pytest.mark.parametrize(
    ("count", "paths"),
    [
        (0, [[1], [2], [3], [4]]),
        (1, [[1, 2], [3], [4]]),
        (2, [[1, 2], [3], [4, 0]]),  # Repair cuts the second and third likeliest.
        (5, [[1, 2], [3], [4, 0]]),
    ],
)
def test_a_count_of_edges_is_met_after_repair(count, paths):
    tour, scores = giant_tour([[1, 2, 3, 4]]), np.array([0, 0.9, 0.8, 0.7, 0.1])
    assert fixed_paths(tour, most_likely(tour, count, scores, np.array([0, *[4] * 4]), 8)) == paths


def test_contraction_keeps_only_the_ends_of_chains():
    instance = random_instance(0)
    day = DayProblem.plain(instance, instance.demands)
    problem = contract(day, [[0, 1, 2, 3], [4], [0, 5, 6, 0], [7, 0]], [])
    assert problem.chains == [[1, 2, 3], [4], [7]]
    assert problem.tied.tolist() == [True, False, False, False, False, True]
    assert (problem.closed, problem.num_nodes, problem.num_fixed) == ([[5, 6]], 5, 7)


class Given:
    def __init__(self, scores):
        self.scores = scores

    def prepare(self, instance, old, history):
        return lambda demands: self.scores


def paper_algorithm(routes, scores, demands, capacity):
    """The fixed edges by Algorithm 1, written out on lists."""
    edges = [tuple(edge) for edge in route_edges(routes).tolist()]
    fixed = [i for i, score in enumerate(scores) if score > 0.5]
    while True:
        inner = [i for i in fixed if 0 not in edges[i]]
        cuts = [0, *(k + 1 for k, (a, b) in enumerate(pairwise(inner)) if b > a + 1), len(inner)]
        runs = [inner[a:b] for a, b in pairwise(cuts)]
        heavy = [
            r for r in runs if sum(demands[c] for c in {c for i in r for c in edges[i]}) > capacity
        ]
        if not heavy:
            return [edges[i] for i in fixed]
        fixed.remove(min(heavy[0], key=lambda i: scores[i]))


OLD = ([[1, 2, 3, 4, 5, 6, 7]], [[1], [2, 3, 4], [5, 6, 7]], [[3, 1], [7], [2], [6, 4, 5]])


@pytest.mark.parametrize("solver", ["sisr", "pyvrp"])
@pytest.mark.parametrize("seed", range(24))
def test_the_line_finds_the_optimum_with_the_fixed_edges_forced(solver, seed):
    instance, rng, old = random_instance(seed), np.random.default_rng(seed), OLD[seed % 3]
    # Nothing fixed, a random half, most edges, and every edge, which takes several cuts.
    low, high = [(0, 0.5), (0, 1), (0.4, 1), (0.6, 1)][seed % 4]
    scores, demands = rng.uniform(low, high, 7 + len(old)), [0, *rng.integers(3, 10, 7)]
    forced = paper_algorithm(old, scores, demands, instance.capacity)
    reopt = rg.Reoptimizer(instance, old, None, Given(scores), solver, fixing=rg.Fixing.paper())
    plan = reopt.solve(demands, iterations=3000 if solver == "sisr" else 400)
    assert plan.fixed_edges == len(forced)
    assert plan.cost == brute_force(instance, demands, forced)
    assert rg.check_solution(instance, plan.routes, demands, keep=forced).cost == plan.cost


@pytest.mark.parametrize(
    ("new", "moved"),
    [([[5, 4], [3, 2, 1]], 0), ([[1, 2], [3, 4, 5]], 1), ([[1, 2, 3, 4, 5]], 2), ([[1], [2]], 1)],
)
def test_clients_moved_is_counted_after_matching_the_vehicles(new, moved):
    assert len(match_vehicles([[1, 2, 3], [4, 5]], new)[1]) == moved
