"""Every solver against brute force, and on the inputs at the protocol's edges."""

import math
import pickle
from importlib.util import find_spec

import pytest

from reopt_gnn.problem.instance import Instance
from reopt_gnn.solvers.base import Budget, Solver
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.exact import VRPSolver
from reopt_gnn.solvers.hgs import HGS
from reopt_gnn.solvers.pyvrp import PyVRP
from reopt_gnn.solvers.sisr import SISR
from tests.brute_force import brute_force
from tests.solvers.cases import checked_cost, contracted, optimum, random_instance, random_problem

needs_hgs = pytest.mark.skipif(not find_spec("hygese"), reason="needs the extra hgs")
needs_exact = pytest.mark.skipif(not find_spec("VRPSolverEasy"), reason="needs the extra exact")
WITH_CHAINS = [
    pytest.param(SISR(), Budget(iterations=5000), id="sisr"),
    pytest.param(PyVRP(), Budget(iterations=500), id="pyvrp"),
    pytest.param(PyVRP(tuned=False), Budget(iterations=500), id="pyvrp-default"),
    pytest.param(PyVRP(contract=False), Budget(iterations=1000), id="pyvrp-uncontracted"),
    pytest.param(VRPSolver(heuristic_share=0), Budget(seconds=60), id="exact", marks=needs_exact),
]
ALL = [*WITH_CHAINS, pytest.param(HGS(), Budget(iterations=50), id="hgs", marks=needs_hgs)]


def test_brute_force_counts_a_depot_edge_given_twice_as_a_route():
    line = Instance([0, 1, 1, 1], 3, [(0, 0), (1, 0), (2, 0), (3, 0)])
    assert brute_force(line, line.demands) == 6
    assert brute_force(line, line.demands, [(0, 2)]) == 6
    assert brute_force(line, line.demands, [(0, 2), (0, 2)]) == 10
    assert brute_force(line, line.demands, skip=[3]) == 4
    assert brute_force(line, [0, 2, 2, 2], [(1, 2)]) == math.inf


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize(("solver", "budget"), WITH_CHAINS)
def test_the_optimum_with_forced_edges_is_found(solver, budget, seed):
    problem = random_problem(seed)
    overloaded_and_incomplete = [[7, 6, 5, 4, 3, 2]]
    starts = [overloaded_and_incomplete] if seed % 7 < 4 else []
    result, best = solver.solve(problem, starts, budget, seed), optimum(problem)
    assert checked_cost(problem, result) == pytest.approx(best, rel=1e-6)
    if isinstance(solver, VRPSolver):
        assert result.status == "optimal"
        assert best * (1 - 2e-6) <= result.lower_bound <= best * (1 + 1e-9)


@needs_hgs
@pytest.mark.parametrize("seed", range(0, 20, 4))
def test_hgs_finds_the_optimum_with_nothing_fixed(seed):
    problem = random_problem(seed)
    result = HGS().solve(problem, [], Budget(iterations=50), seed)
    assert checked_cost(problem, result) == pytest.approx(optimum(problem))


@pytest.mark.parametrize(
    ("chains", "tied", "closed"),
    [([], [], []), ([], [], [[1, 2]]), ([[3, 4]], [1], [[1]]), ([[3], [4]], [0, 3], [])],
)
@pytest.mark.parametrize(("solver", "budget"), WITH_CHAINS)
def test_little_or_nothing_left_to_decide(solver, budget, chains, tied, closed):
    problem = contracted(random_instance(0), chains, tied, closed)
    assert checked_cost(problem, solver.solve(problem, [], budget, 0)) == optimum(problem)


@pytest.mark.parametrize(
    "instance",
    [
        Instance([0, 0, 0, 0], 1, [(0, 0), (1, 0), (1, 1), (0, 1)]),
        Instance([0, 2, 2, 2], 3, [(5, 5)] * 4),
        Instance([0, 6e11, 4e11, 5e11, 5e11], 1e12, [(0, 0), (9, 0), (0, 9), (9, 1), (1, 9)]),
    ],
    ids=["no-demand", "one-location", "huge-demands"],
)
@pytest.mark.parametrize(("solver", "budget"), ALL)
def test_degenerate_instances(solver, budget, instance):
    problem = ContractedProblem.whole(instance, instance.demands)
    cost = checked_cost(problem, solver.solve(problem, [], budget, 0))
    assert cost == pytest.approx(optimum(problem))


@pytest.mark.parametrize("seconds", [0, 1e-6])
@pytest.mark.parametrize(("solver", "budget"), ALL)
def test_no_time_still_gives_feasible_routes(solver, budget, seconds):
    problem = random_problem(0)
    result = solver.solve(problem, [[[1, 2, 3, 4, 5, 6, 7]]], Budget(seconds=seconds), 0)
    assert checked_cost(problem, result) >= optimum(problem)
    assert result.status != "optimal"


@pytest.mark.parametrize(("solver", "budget"), ALL)
def test_solvers_can_be_sent_to_workers(solver, budget):
    assert isinstance(solver, Solver)
    assert repr(pickle.loads(pickle.dumps(solver))) == repr(solver)
