"""A solver is treated as it declares, in `abilities` or in attributes of its own."""

import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.problem.solution import route_edges
from reopt_gnn.solvers.abilities import Abilities, abilities_of
from reopt_gnn.solvers.base import Result
from reopt_gnn.solvers.sisr import SISR
from tests.pipeline.test_chains import Given


class Recorder:
    def __init__(self):
        self.calls = []

    def solve(self, problem, starts, budget, seed):
        self.calls.append((problem, budget))
        return Result([[2 * chain] for chain in range(len(problem.chains))])


@pytest.fixture(params=["abilities", "attributes"])
def declaring(request):
    def solver(**stated):
        recorder = Recorder()
        is_declared = request.param == "abilities"
        vars(recorder).update({"abilities": Abilities(**stated)} if is_declared else stated)
        return recorder

    return solver


def sure_of(depot):
    return Given(np.ones(len(route_edges(depot.old.routes))))


def test_a_solver_gets_only_the_days_that_it_honours(depot, today, declaring):
    solver = declaring(honours=("fleet", "move_cost"))
    reopt = rg.Reoptimizer(depot.instance, depot.old, model=None, solver=solver)
    reopt.solve(today, max_vehicles=40, move_cost=2)
    with pytest.raises(rg.InputError, match="Recorder cannot honour distances that differ"):
        reopt.solve(today, driven=[[1]])
    ((problem, _),) = solver.calls
    assert (problem.max_routes, problem.move_cost, problem.directed) == (40, 2, False)


@pytest.mark.parametrize("ability", ["keeps_edges", "gains_from_fixing"])
def test_the_default_model_fixes_nothing_for_a_solver_that_says_so(depot, declaring, ability):
    def fixed(value):
        reopt = rg.Reoptimizer(depot.instance, depot.old, solver=declaring(**{ability: value}))
        return reopt.solve(depot.instance.demands, iterations=1).fixed_edges

    assert fixed(False) == 0 < fixed(True)


def test_a_solver_sets_the_load_of_its_chains_and_its_release(depot, today, declaring):
    solver = declaring(chain_load=0.5, fixing_share=lambda clients, starts, budget: clients / 400)
    rg.Reoptimizer(depot.instance, depot.old, None, sure_of(depot), solver).solve(today, None, 1000)
    (problem, first), (_, second) = solver.calls
    heaviest = max(today[chain].sum() for chain in problem.chains if len(chain) > 1)
    assert 0.3 < heaviest / depot.instance.capacity <= 0.5
    assert (first.iterations, second.iterations) == (100, 900)


@pytest.mark.filterwarnings("error")
def test_threads_and_firmness_reach_a_solver_that_uses_them(depot, today, declaring):
    solver, hold = declaring(uses_threads=True, uses_firmness=True), rg.Fixing(1.0, hold=True)
    reopt = rg.Reoptimizer(depot.instance, depot.old, None, sure_of(depot), solver, fixing=hold)
    reopt.solve(today, threads=2)
    ((problem, budget),) = solver.calls
    assert (budget.threads, problem.firmness[1:].tolist()) == (2, [1] * 40)


def test_warming_up_is_not_charged_to_the_day(depot, today, declaring, monkeypatch):
    now = [0.0]
    monkeypatch.setattr("reopt_gnn.pipeline.timer.perf_counter", lambda: now[-1])
    solver = declaring(warm_up=lambda problem: now.append(60.0))
    plan = rg.Reoptimizer(depot.instance, None, solver=solver).solve(today, time_limit=2)
    ((_, budget),) = solver.calls
    assert (now[-1], plan.seconds, budget.seconds) == (60, 0, pytest.approx(2, abs=1e-3))


def test_a_subclass_overrides_one_ability_and_inherits_the_others():
    class Heavy(SISR):
        chain_load = 0.9

    abilities = abilities_of(Heavy())
    assert (abilities.chain_load, abilities.honours) == (0.9, SISR.abilities.honours)
