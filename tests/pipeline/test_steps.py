"""What each step hands to the next, as a solver sees it."""

import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.solvers.abilities import Abilities
from reopt_gnn.solvers.base import Result
from tests.pipeline.test_chains import Given

COORDS = [(0, 0), (10, 0), (10, 1), (10, 2), (-10, 0), (-10, 1), (-10, 2)]
INSTANCE = rg.Instance([0] + [1] * 6, 4, COORDS)
OLD, ALONE = [[1, 2, 3], [4, 5, 6]], [[client] for client in range(1, 7)]
SURE = Given([0, 1, 1, 0] * 2)  # Of the edges between clients.


class Scripted:
    """Answers with the given routes in turn, and then with a route for each chain."""

    abilities = Abilities(honours=("direction", "fleet", "move_cost"))

    def __init__(self, *answers):
        self.answers, self.problems, self.starts, self.budgets = list(answers), [], [], []

    def solve(self, problem, starts, budget, seed):
        self.problems.append(problem)
        self.starts.append(starts)
        self.budgets.append(budget)
        return Result(problem.project(self.answers.pop(0) if self.answers else problem.chains))


def planned(solver, scorer=SURE, instance=INSTANCE, history=None, fixing=None, **options):
    reopt = rg.Reoptimizer(instance, OLD, history, scorer, solver, fixing=fixing)
    return reopt.solve(instance.demands, **options)


def test_a_closed_road_is_not_fixed_however_sure_the_model_is():
    matrix = INSTANCE.distance(np.arange(7)[:, None], np.arange(7))
    matrix[2, 3] = matrix[3, 2] = np.inf
    plan = planned(Scripted(), instance=rg.Instance(INSTANCE.demands, 4, distances=matrix))
    assert plan.contracted.chains == [[1, 2], [3], [4, 5, 6]]


@pytest.mark.parametrize(
    ("options", "chains"),
    [
        ({"skip": [2]}, [[1], [3], [4, 5, 6]]),
        ({"keep": [(3, 4)]}, [[1, 2], [5, 6], [3, 4]]),
    ],
)
def test_the_model_fixes_no_edge_to_or_from_a_client_that_the_caller_names(options, chains):
    assert planned(Scripted(), **options).contracted.chains == chains


def test_the_release_goes_on_from_what_was_found_and_decides_the_scope():
    solver = Scripted([[3, 2, 1], [4, 5, 6]])
    assert planned(solver).scope == "whole"
    assert solver.starts == [[OLD], [[[3, 2, 1], [4, 5, 6]], OLD]]
    assert planned(Scripted(), fixing=rg.Fixing(release=0)).scope == "contracted"


@pytest.mark.parametrize(("past_starts", "starts"), [(True, [OLD, ALONE]), (False, [OLD])])
def test_past_days_are_starts_only_if_the_fixing_says_so(past_starts, starts):
    solver, history = Scripted(), [(INSTANCE.demands, ALONE)]
    planned(solver, history=history, fixing=rg.Fixing(past_starts=past_starts))
    assert solver.starts[0] == starts


def test_a_route_that_is_set_aside_takes_a_vehicle_of_the_fleet():
    solver = Scripted()
    planned(solver, Given([1] * 4 + [0] * 4), max_vehicles=6)
    assert [(one.closed, one.max_routes) for one in solver.problems] == [([OLD[0]], 5), ([], 6)]


@pytest.mark.parametrize(("move_cost", "moved"), [(1, [2]), (100, [])])
def test_a_shorter_plan_wins_only_if_it_pays_for_the_clients_that_it_moves(move_cost, moved):
    reopt = rg.Reoptimizer(INSTANCE, [[1, 3], [4, 5, 6, 2]], None, None, Scripted(OLD))
    assert reopt.solve(INSTANCE.demands, move_cost=move_cost).moved == moved


def test_the_time_that_scoring_takes_comes_out_of_the_solvers_budget(monkeypatch):
    class Slow:
        def prepare(self, instance, old, history):
            return lambda demands: now.append(now[-1] + 2) or SURE.scores

    now, solver = [0.0], Scripted()
    monkeypatch.setattr("reopt_gnn.pipeline.timer.perf_counter", lambda: now[-1])
    assert planned(solver, Slow(), time_limit=10).seconds == 2
    assert [budget.seconds for budget in solver.budgets] == pytest.approx([5, 8], abs=1e-3)
