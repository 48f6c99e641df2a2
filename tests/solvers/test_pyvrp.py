import time

import numpy as np
import pytest

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.generator import generate_instance
from reopt_gnn.problem.instance import Instance
from reopt_gnn.solvers.adapting import feasible_start
from reopt_gnn.solvers.base import Budget
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.pyvrp import PyVRP
from reopt_gnn.solvers.pyvrp import model as pyvrp_model
from reopt_gnn.solvers.pyvrp.fleet_model import FleetModel
from reopt_gnn.solvers.pyvrp.model import PyVRPModel
from tests.solvers.cases import checked_cost, contracted, random_instance

INSTANCE = generate_instance(60)
WHOLE = ContractedProblem.whole(INSTANCE, INSTANCE.demands)


def test_the_same_seed_and_iterations_give_the_same_routes():
    first, again, other = (PyVRP().solve(WHOLE, [], Budget(iterations=5), s) for s in (0, 0, 1))
    assert first == again != other


def test_a_good_start_is_not_lost():
    good = PyVRP().solve(WHOLE, [], Budget(iterations=300), 0)
    result = PyVRP().solve(WHOLE, [WHOLE.expand(good.visits)], Budget(iterations=1), 1)
    assert checked_cost(WHOLE, result) <= checked_cost(WHOLE, good)


def test_the_time_limit_covers_the_set_up(monkeypatch):
    def slow_model(problem):
        time.sleep(0.5)
        return PyVRPModel(problem)

    feasible_start(WHOLE, [], 0)  # Loads the compiled kernel.
    monkeypatch.setattr("reopt_gnn.solvers.pyvrp.solver.PyVRPModel", slow_model)
    began = time.perf_counter()
    PyVRP().solve(WHOLE, [], Budget(seconds=0.6), 0)
    assert 0.6 <= time.perf_counter() - began < 1.05


@pytest.mark.parametrize("tuned", [True, False])
def test_many_ties_hold_after_one_iteration_from_scratch(tuned):
    problem = contracted(INSTANCE, [[c, c + 1] for c in range(1, 60, 2)], range(0, 60, 6))
    checked_cost(problem, PyVRP(tuned).solve(problem, [], Budget(iterations=1), 0))


def test_a_route_that_breaks_a_tie_is_split_there():
    model = PyVRPModel(contracted(random_instance(0), [[1], [2, 3], [4]], tied_ends=[2]))
    assert model.decode(model.encode([[0, 2, 4]])) == [[0], [2, 4]]
    assert model.decode(model.encode([[0, 3, 4]])) == [[0, 3], [4]]


def test_a_problem_too_large_for_a_matrix_is_refused(monkeypatch):
    monkeypatch.setattr(pyvrp_model, "MAX_CLIENTS", 59)
    with pytest.raises(InputError, match="60 nodes are more than the limit"):
        PyVRP().solve(WHOLE, [], Budget(iterations=1), 0)


@pytest.mark.parametrize("limit", [{}, {"max_distance": 3e7}])
def test_no_penalty_overflows_on_a_closed_road_from_the_depot(limit):
    points = np.random.default_rng(0).uniform(0, 100, (401, 2))
    minutes = np.rint(np.linalg.norm(points[:, None] - points, axis=2))
    minutes[0, 1:51] = np.inf
    windows = [(0, 900)] * 401
    instance = Instance(
        [0] + [1] * 400, 20, None, 2e4 * minutes, durations=minutes, windows=windows, **limit
    )
    model = FleetModel(ContractedProblem.whole(instance, instance.demands))
    penalties = PyVRP()._penalties(model)

    def price(closed):
        """Of routes of two stops, of which the first `closed` begin on a closed road."""
        pairs = [[2 * (200 + i), 2 * i] for i in range(200)]
        plan = model.encode([pair[::-1] if i < closed else pair for i, pair in enumerate(pairs)])
        assert plan.has_time_warp() == bool(closed)
        return penalties.max_cost_evaluator().penalised_cost(plan)

    prices = [price(closed) for closed in (0, 1, 2, 10, 50)]
    assert prices == sorted(set(prices)) and prices[0] > 0
    assert penalties.penalties()[0] == [5 * model.usual]  # Overload is as dear as on other days.
