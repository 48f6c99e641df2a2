import json
import sys
import time

import pytest

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.generator import generate_instance
from reopt_gnn.solvers.adapting import feasible_start
from reopt_gnn.solvers.base import Budget, Result
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.exact import VRPSolver
from reopt_gnn.solvers.exact import solver as exact
from tests.solvers.cases import checked_cost, contracted, optimum, random_instance, random_problem

pytest.importorskip("VRPSolverEasy")

PROBLEM = contracted(random_instance(0), [[1, 2], [3], [4], [5], [6]], [0], closed=[[7]])


def solve(problem=PROBLEM, seconds=30):
    return VRPSolver(max_heuristic_seconds=0.01).solve(problem, [], Budget(seconds=seconds), 0)


def replace_child(monkeypatch, code):
    monkeypatch.setattr(exact, "WORKER", (sys.executable, "-c", code))


def fake_answer(monkeypatch, **fields):
    """A child that gives this answer, with a bound `below` the cutoff."""
    answer = {"message": "trouble", "in_time": True, "nodes": 1, "routes": [], "below": 0} | fields
    replace_child(
        monkeypatch,
        f"import json; a = json.loads({json.dumps(answer)!r});"
        "a['bound'] = json.load(open('model.json'))['cutoff'] - a['below'];"
        "json.dump(a, open('answer.json', 'w'))",
    )


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 9])
def test_a_poor_incumbent_is_beaten(monkeypatch, seed):
    problem = random_problem(seed)
    one_route_each = Result([[2 * i] for i in range(len(problem.chains))])
    monkeypatch.setattr(exact.SISR, "solve", lambda *_: one_route_each)
    result = solve(problem)
    assert result.status == "optimal"
    assert checked_cost(problem, result) == pytest.approx(optimum(problem))
    assert checked_cost(problem, result) < checked_cost(problem, one_route_each)


def test_nothing_is_left_in_the_working_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert solve().status == "optimal"
    assert not list(tmp_path.iterdir())


def test_a_crash_returns_the_incumbent(monkeypatch, caplog):
    replace_child(monkeypatch, "import os; print('out of memory', flush=True); os._exit(134)")
    result = solve()
    checked_cost(PROBLEM, result)
    assert (result.status, result.lower_bound) == ("failed", None)
    assert "out of memory" in caplog.text


def test_an_overrun_returns_the_incumbent_on_time(monkeypatch):
    replace_child(monkeypatch, "import time; time.sleep(60)")
    feasible_start(PROBLEM, [], 0)  # Loads the compiled kernel.
    began = time.perf_counter()
    result = solve(seconds=0.3)
    assert time.perf_counter() - began < 2
    checked_cost(PROBLEM, result)
    assert result.status == "timeout"


@pytest.mark.parametrize(
    ("answer", "status"),
    [
        ({"code": exact.NONE_BETTER}, "optimal"),
        ({"code": exact.NONE_BETTER, "nodes": 0, "in_time": False}, "timeout"),
        ({"code": exact.NONE_BETTER, "nodes": 0}, "failed"),
        ({"code": exact.NONE_BETTER, "below": 5}, "failed"),
        ({"code": exact.OPTIMAL, "routes": [[1, 3, 2], [4, 5], [6]]}, "failed"),
        ({"code": -1}, "failed"),
    ],
)
def test_optimal_needs_a_proof(monkeypatch, answer, status):
    fake_answer(monkeypatch, **answer)
    result = solve()
    checked_cost(PROBLEM, result)
    assert result.status == status


def test_the_bound_at_a_timeout_is_on_the_true_cost(monkeypatch):
    fake_answer(monkeypatch, code=exact.NONE_FOUND, below=10, in_time=False)
    result = solve()
    assert result.status == "timeout"
    assert result.lower_bound == checked_cost(PROBLEM, result) - 10


def test_an_iteration_budget_is_refused():
    with pytest.raises(InputError, match="time limit"):
        VRPSolver().solve(PROBLEM, [], Budget(iterations=10), 0)


def test_too_many_points_are_refused():
    instance = generate_instance(1022)
    with pytest.raises(InputError, match="at most 1,021"):
        solve(ContractedProblem.whole(instance, instance.demands))


def test_a_missing_library_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "VRPSolverEasy", None)
    with pytest.raises(InputError, match=r"extra \[exact\]"):
        solve()
